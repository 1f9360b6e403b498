//! The generalized Reed-Solomon codes over bytes that other libraries write.

use super::code::{Code, Decoding, Position};
use super::field::Field;

/// A code whose shards are the values of one polynomial, at a point each.
#[derive(Clone, Copy)]
pub enum Evaluation {
    /// Shard `n` is at the element `n`.
    Vandermonde,
    /// Shard 0 is at zero, and shard `n` at xⁿ⁻¹.
    Zfec,
}

impl Evaluation {
    fn point(self, shard: usize) -> u8 {
        match (self, shard.checked_sub(1)) {
            (Evaluation::Zfec, Some(exponent)) => Field::Bytes.logs().power(exponent),
            _ => shard as u8,
        }
    }

    /// By Lagrange's formula, the scale of a point is one over its distances to the known ones.
    fn position_among(self, shard: usize, known: impl Iterator<Item = u8>) -> Position {
        let (logs, point) = (Field::Bytes.logs(), self.point(shard));
        let distances: usize = known.map(|other| logs.log(point ^ other)).sum();
        Position { point, log_scale: 255 - distances % 255 }
    }
}

impl Code for Evaluation {
    fn field(&self) -> Field {
        Field::Bytes
    }

    fn position(&self, k: usize, shard: usize) -> Position {
        self.position_among(shard, (0..k).map(|data| self.point(data)))
    }

    /// Any `k` shards are as good as the data, so it need not start from the encoder's scales.
    fn decoding(&self, sources: &[usize], wanted: &[usize]) -> Decoding {
        let mut known = [0; 256];
        known.iter_mut().zip(sources).for_each(|(point, &shard)| *point = self.point(shard));
        let position =
            |&shard: &usize| self.position_among(shard, known[..sources.len()].iter().copied());
        Decoding::new(
            Field::Bytes,
            sources.iter().chain(wanted).map(position).collect(),
            sources.len(),
        )
    }
}

/// The plain Cauchy matrix on the shards' numbers.
pub struct IsalCauchy;

impl Code for IsalCauchy {
    fn field(&self) -> Field {
        Field::Bytes
    }

    fn position(&self, _: usize, shard: usize) -> Position {
        Position { point: shard as u8, log_scale: 0 }
    }
}

/// A Cauchy matrix on the shards' numbers, but with the last shard at infinity, and scaled so that its
/// first row and its first column are ones.
pub struct Jerasure {
    pub parity: usize,
}

impl Code for Jerasure {
    fn field(&self) -> Field {
        Field::Bytes
    }

    /// Only the last shard can have the number 255, so x → 1 / (x + 255) makes every point finite. With
    /// x' and y' the new points, 1 / (x + y) is x' · y' / (x' + y'), and the scales take up x' and y'.
    fn position(&self, k: usize, shard: usize) -> Position {
        if shard + 1 == k + self.parity {
            return Position { point: 0, log_scale: 0 };
        }
        let logs = Field::Bytes.logs();
        let log = |number: usize| logs.log(number as u8);
        let log_point = 255 - log(shard ^ 255);
        let log_scale = match (shard < k, self.parity) {
            // The row at infinity is the first row too, and so is ones already.
            (true, ..=1) => log_point,
            (true, _) => log_point + log(k ^ shard) + 255 - log(k),
            (false, _) => 2 * 255 - log_point - log(shard),
        };
        Position { point: logs.power(log_point), log_scale: log_scale % 255 }
    }
}
