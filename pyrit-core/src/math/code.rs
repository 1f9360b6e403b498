//! What every construction has in common: it is a generalized Reed-Solomon code, and so each matrix
//! between its shards is a generalized Cauchy matrix.

use super::field::Field;
use alloc::vec::Vec;
use arrayvec::ArrayVec;

/// Where a shard sits in the code.
///
/// There is one polynomial f of degree below `k` such that for every shard
/// `symbol · scale = f(point) / P(point)`, where P is the product of `point + x[i]` over the data
/// shards, leaving out a zero factor.
#[derive(Clone, Copy)]
pub struct Position {
    pub point: u8,
    pub log_scale: usize,
}

pub trait Code {
    fn field(&self) -> Field;

    /// The position of `shard` in a code with `k` data shards and at least one parity shard.
    fn position(&self, k: usize, shard: usize) -> Position;

    /// The element by which a data shard is multiplied in a parity shard.
    fn element(&self, k: usize, row: usize, column: usize) -> u8 {
        element(self.field(), self.position(k, k + row), self.position(k, column))
    }

    /// The matrix that turns the `k` shards `sources`, in ascending order, into the shards `wanted`.
    ///
    /// By Lagrange interpolation, its scales differ from the encoder's only by the shards that were
    /// swapped, so the cost is `k` times their number.
    fn decoding(&self, sources: &[usize], wanted: &[usize]) -> Decoding {
        let (k, logs) = (sources.len(), self.field().logs());
        let (data, parity) = sources.split_at(sources.partition_point(|&shard| shard < k));
        let mut kept = data.iter().copied().peekable();
        let lost = (0..k).filter(|shard| kept.next_if_eq(shard).is_none());
        let mut swaps = ArrayVec::<(u8, u8), 256>::new();
        swaps.extend(
            lost.zip(parity)
                .map(|(lost, &used)| (self.position(k, lost).point, self.position(k, used).point)),
        );
        let rescaled = |&shard: &usize| {
            let Position { point, mut log_scale } = self.position(k, shard);
            for &(lost, used) in &swaps {
                log_scale += logs.order + logs.log(point ^ lost) - logs.log(point ^ used);
            }
            let log_scale = (log_scale as u32 % logs.order as u32) as usize;
            Position { point, log_scale }
        };
        let mut positions = Vec::with_capacity(k + wanted.len());
        positions.extend(sources.iter().chain(wanted).map(rescaled));
        Decoding { field: self.field(), positions, k }
    }
}

/// A matrix whose elements are the scale of the column over that of the row and the sum of their points.
pub struct Decoding {
    pub field: Field,
    positions: Vec<Position>,
    k: usize,
}

#[inline]
fn element(field: Field, row: Position, column: Position) -> u8 {
    let logs = field.logs();
    logs.power(
        column.log_scale + 2 * logs.order - row.log_scale - logs.log(row.point ^ column.point),
    )
}

impl Decoding {
    /// `positions` has those of the `k` columns, and then those of the rows.
    pub fn new(field: Field, positions: Vec<Position>, k: usize) -> Decoding {
        Decoding { field, positions, k }
    }

    pub fn columns(&self) -> &[Position] {
        &self.positions[..self.k]
    }

    pub fn rows(&self) -> &[Position] {
        &self.positions[self.k..]
    }

    /// Writes it column after column. `sources` and `wanted` are what it was made from.
    pub fn fill(&self, sources: &[usize], wanted: &[usize], elements: &mut [u8]) {
        let rows = self.rows();
        for (&source, column) in
            self.columns().iter().zip(elements.chunks_exact_mut(rows.len().max(1)))
        {
            for (place, &row) in column.iter_mut().zip(rows) {
                *place = element(self.field, row, source);
            }
        }
        // A shard that is itself a source is only copied.
        for (row, shard) in wanted.iter().enumerate() {
            if let Ok(own) = sources.binary_search(shard) {
                for column in 0..self.k {
                    elements[column * rows.len() + row] = u8::from(column == own);
                }
            }
        }
    }
}
