//! The seeded search for a Cauchy matrix with few ring terms on the common shapes.
//!
//! Its result is part of the byte format. Nothing here may change in a way that alters it, which
//! is why it has its own random numbers and no floating point.

use crate::math::{cauchy::Cauchy, field::Field, ring::Ring};

/// The rows that the common shapes use.
const HEAD_ROWS: usize = 4;

/// The shapes `(k, r)` whose mean weights are added up, and the number of random starts.
fn goal(field: Field) -> (&'static [(usize, usize)], usize) {
    match field {
        Field::Gf16 => (&[(4, 2), (6, 3), (8, 4), (10, 4), (12, 4)], 20_000),
        Field::Gf64 => (&[(17, 3), (16, 4), (28, 4)], 40_000),
        Field::Gf256 | Field::Bytes => (&[(64, 3), (64, 4), (96, 4)], 2_000),
    }
}

/// The ordering of the field and the row scales of one matrix.
pub struct Found {
    pub points: Vec<u8>,
    pub row_scales: Vec<u8>,
}

impl Found {
    pub fn cauchy(&self, field: Field) -> Cauchy<'_> {
        Cauchy { field, points: &self.points, row_scales: &self.row_scales }
    }
}

pub fn search(field: Field) -> Found {
    let (shapes, starts) = goal(field);
    let weights: Vec<u32> =
        (0..field.size()).map(|a| Ring(field).sparse(a as u8).count_ones()).collect();
    let importance = importance(shapes);
    let mut random = Lcg(field.size() as u64);

    let (mut best_cost, mut best) = (u32::MAX, random.start(field));
    for _ in 0..starts {
        let mut candidate = random.start(field);
        let cost = order_columns(field, &mut candidate, &weights, &importance);
        if cost < best_cost {
            (best_cost, best) = (cost, candidate);
        }
    }
    for row in HEAD_ROWS..field.size() - 1 {
        best.row_scales[row] = lightest_scale(best.cauchy(field), row, &weights);
    }
    best
}

/// For each column, what a term in each head row adds to the sum of mean weights, in millionths.
fn importance(shapes: &[(usize, usize)]) -> Vec<[u32; HEAD_ROWS]> {
    let mut columns = Vec::new();
    for &(k, r) in shapes {
        columns.resize(columns.len().max(k), [0; HEAD_ROWS]);
        for column in &mut columns[..k] {
            column[..r].iter_mut().for_each(|share| *share += (1_000_000 / (k * r)) as u32);
        }
    }
    columns
}

/// Keeps the head rows, gives each column in turn the cheapest point left, and returns the cost.
fn order_columns(
    field: Field,
    matrix: &mut Found,
    weights: &[u32],
    importance: &[[u32; HEAD_ROWS]],
) -> u32 {
    let cauchy = matrix.cauchy(field);
    let weight = |row, column| weights[usize::from(cauchy.coefficient(row, column))];
    let mut columns: Vec<(u8, [u32; HEAD_ROWS])> = (0..field.size() - HEAD_ROWS)
        .map(|column| (cauchy.points[column], std::array::from_fn(|row| weight(row, column))))
        .collect();

    let mut total = 0;
    for (place, shares) in importance.iter().enumerate() {
        let cost = |column: usize| -> u32 {
            shares.iter().zip(columns[column].1).map(|(a, b)| a * b).sum()
        };
        // A tie goes to the point that is lighter in the rows that other shapes use.
        let rank = |&column: &usize| (cost(column), columns[column].1.iter().sum::<u32>());
        let cheapest = (place..columns.len()).min_by_key(rank).unwrap_or(place);
        total += cost(cheapest);
        columns.swap(place, cheapest);
    }
    for (point, (chosen, _)) in matrix.points.iter_mut().zip(columns) {
        *point = chosen;
    }
    total
}

/// The scale that makes the start of `row` lightest.
fn lightest_scale(cauchy: Cauchy, row: usize, weights: &[u32]) -> u8 {
    let (size, logs) = (cauchy.field.size(), cauchy.field.logs());
    let unscaled: Vec<u8> = (0..(size - 1 - row).min(size / 2))
        .map(|column| logs.div(cauchy.coefficient(row, column), cauchy.row_scales[row]))
        .collect();
    let weight = |&scale: &u8| -> u32 {
        unscaled.iter().map(|&a| weights[usize::from(logs.mul(a, scale))]).sum()
    };
    (1..=(size - 1) as u8).min_by_key(weight).unwrap_or(1)
}

/// A linear congruential generator.
struct Lcg(u64);

impl Lcg {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    fn start(&mut self, field: Field) -> Found {
        let mut points: Vec<u8> = (0..field.size()).map(|point| point as u8).collect();
        for last in (1..points.len()).rev() {
            points.swap(last, self.below(last + 1));
        }
        let mut row_scales = vec![1; field.size() - 1];
        row_scales[1..HEAD_ROWS].fill_with(|| 1 + self.below(field.size() - 1) as u8);
        Found { points, row_scales }
    }
}
