//! The nested generalized Cauchy matrix of each field.

use super::code::{Code, Position};
use super::field::Field;
use super::tables;

/// The matrix `a[j][i] = u[j]·v[i] / (x[i] + y[j])`, of which every code is a top-left corner.
///
/// `x` is taken from the front of `points` and `y` from the back. `v[i] = x[i] + y[0]` and
/// `u[0] = 1`, which makes row 0 all ones.
#[derive(Clone, Copy)]
pub struct Cauchy<'a> {
    pub field: Field,
    /// Every element of the field, once.
    pub points: &'a [u8],
    /// `u`.
    pub row_scales: &'a [u8],
}

impl Cauchy<'static> {
    /// The matrix that the format fixes for `field`.
    pub fn of(field: Field) -> Self {
        let (points, row_scales) = tables::POINTS_AND_ROW_SCALES[field as usize];
        Cauchy { field, points, row_scales }
    }
}

impl Cauchy<'_> {
    /// Rows and columns may add up to the size of the field.
    #[allow(dead_code, reason = "the tables are made from it")]
    pub fn coefficient(&self, row: usize, column: usize) -> u8 {
        let logs = self.field.logs();
        let (x, y) = (self.points[column], self.row_point(row));
        logs.div(logs.mul(self.row_scales[row], x ^ self.row_point(0)), x ^ y)
    }

    fn row_point(&self, row: usize) -> u8 {
        self.points[self.points.len() - 1 - row]
    }
}

impl Code for Cauchy<'_> {
    fn field(&self) -> Field {
        self.field
    }

    fn position(&self, k: usize, shard: usize) -> Position {
        let logs = self.field.logs();
        match shard.checked_sub(k) {
            None => Position {
                point: self.points[shard],
                log_scale: logs.log(self.points[shard] ^ self.row_point(0)),
            },
            Some(row) => Position {
                point: self.row_point(row),
                log_scale: logs.order - logs.log(self.row_scales[row]),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::ring::Ring;
    use super::*;

    #[test]
    fn points_are_an_ordering_of_the_field_and_row_0_is_ones() {
        for field in Field::ALL {
            let cauchy = Cauchy::of(field);
            let mut points = cauchy.points.to_vec();
            points.sort_unstable();
            assert!(points.into_iter().map(usize::from).eq(0..field.size()));
            assert!(!cauchy.row_scales.contains(&0));
            assert!((0..field.size() - 1).all(|column| cauchy.coefficient(0, column) == 1));
        }
    }

    #[test]
    fn common_shapes_are_sparse() {
        let targets = [
            (Field::Gf16, 4, 2, 1.00),
            (Field::Gf16, 6, 3, 1.22),
            (Field::Gf16, 8, 4, 1.34),
            (Field::Gf16, 10, 4, 1.38),
            (Field::Gf16, 12, 4, 1.44),
            (Field::Gf64, 17, 3, 1.43),
            (Field::Gf64, 16, 4, 1.53),
            (Field::Gf64, 28, 4, 1.67),
        ];
        for (field, k, r, target) in targets {
            let weight = |at: usize| {
                Ring(field).sparse(Cauchy::of(field).coefficient(at / k, at % k)).count_ones()
            };
            let mean = f64::from((0..k * r).map(weight).sum::<u32>()) / (k * r) as f64;
            assert!(mean <= target * 1.03, "{k}+{r} has mean weight {mean}");
        }
    }
}
