//! The Fourier construction: a generalized Cauchy matrix whose points are cosets of a subspace.

use super::code::{Code, Position};
use super::field::Field;

/// With `m` the length of a run and `z = x[i] + y[j]`, the matrix is the product of `(z + t) / t` over
/// `t` in `1..m`. That is `s(z) / z` times a constant, where `s` is zero on `0..m` and linear. The side
/// with fewer shards lies in `0..m`, so `s(z)` is a scale of the other side.
pub struct Fourier {
    field: Field,
    pub run_len: usize,
    /// Whether the parity is the side in `0..m`.
    pub has_more_data: bool,
    /// For each coset of `0..m`.
    log_scales: [u8; 256],
}

/// `m`.
pub fn run_len(k: usize, r: usize) -> usize {
    k.min(r).checked_next_power_of_two().unwrap_or(usize::MAX)
}

/// The elements that the field must have.
pub fn points(k: usize, r: usize) -> usize {
    run_len(k, r).saturating_add(k.max(r))
}

impl Fourier {
    /// The field has enough [`points`].
    pub fn new(field: Field, k: usize, r: usize) -> Fourier {
        let (logs, run_len) = (field.logs(), run_len(k, r));
        let log_product = |start: usize| {
            (start..start + run_len).map(|point| logs.log(point as u8)).sum::<usize>() % logs.order
        };
        let (divisor, mut log_scales) = (log_product(0), [0; 256]);
        for (start, log_scale) in (0..points(k, r)).step_by(run_len).zip(&mut log_scales) {
            *log_scale = ((log_product(start) + logs.order - divisor) % logs.order) as u8;
        }
        Fourier { field, run_len, has_more_data: k >= r, log_scales }
    }
}

impl Code for Fourier {
    fn field(&self) -> Field {
        self.field
    }

    fn position(&self, k: usize, shard: usize) -> Position {
        let (is_data, index) = (shard < k, shard.checked_sub(k).unwrap_or(shard));
        let point = index + if is_data == self.has_more_data { self.run_len } else { 0 };
        let log = usize::from(self.log_scales[point >> self.run_len.trailing_zeros()]);
        Position {
            point: point as u8,
            log_scale: if is_data { log } else { self.field.logs().order - log },
        }
    }
}
