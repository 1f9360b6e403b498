//! The three codes over bytes that other libraries write.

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
