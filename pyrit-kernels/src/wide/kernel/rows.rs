//! Kernels that take one shard at a time, of any length: to a row, from a row, or into a matrix's sums.

use super::super::Layout;
use super::super::field::Factor;
use super::super::tuning::SHARDS_AHEAD;
use super::arithmetic::{Arithmetic, Column, Constant, Operands, add, twist};
use super::columns::{self, Tail, load_row, store_row};
use super::{Edge, Leaf};
use crate::vector::Vector;

/// Runs `$body` with each `$column` of the strip at `$strip`, and its place `$at` in the row.
macro_rules! for_each_column {
    ($edge:ident, $strip:ident, $ahead:ident, |$column:ident, $at:ident| $body:block) => {
        let mut $at = 0;
        while $at < $edge.row_len {
            columns::prefetch::<M::Vector>($ahead, $at);
            let mut $column: Column<M> = if $at < $edge.whole {
                columns::load($edge.layout, $strip, $at)
            } else {
                let tail = Tail::new::<M::Vector>($edge.layout, $edge.tail, $at - $edge.whole);
                tail.load($strip.add($edge.whole))
            };
            if $edge.layout != Layout::Bytes {
                twist::<M>($edge.field, &mut $column);
            }
            $body
            $at += size_of::<Column<M>>();
        }
    };
}

/// Fills the leaf's rows from its shards, and with zeros where it has none.
#[inline(always)]
pub unsafe fn read<M: Arithmetic>(edge: &Edge, leaf: &Leaf, rows: *mut u8) {
    let mut missing = (1u32 << leaf.points) - 1;
    for number in 0..leaf.count {
        let (row, strip, ahead) = leaf.shard(edge, number);
        let factor = Constant::<M>::new(edge.field, leaf.rows.get_unchecked(number).factor);
        missing ^= 1 << row;
        let row = rows.add(row * edge.row_len);
        for_each_column!(edge, strip, ahead, |column, at| {
            if leaf.is_scaled {
                if leaf.adds {
                    add(&mut column, &load_row(row.add(at)));
                }
                column = factor.times(&column);
            }
            store_row(row.add(at), &column);
        });
    }
    while missing != 0 {
        let (row, mut at) = (rows.add(missing.trailing_zeros() as usize * edge.row_len), 0);
        while at < edge.row_len {
            // This keeps the compiler from calling `memset`, which takes longer for so few bytes.
            let mut zero = M::Vector::zero();
            M::Vector::add(&mut zero, &M::Vector::zero());
            store_row(row.add(at), &[zero; 2]);
            at += size_of::<Column<M>>();
        }
        missing &= missing - 1;
    }
}

/// Overwrites the leaf's shards from its rows, or compares them.
#[inline(always)]
pub unsafe fn write<M: Arithmetic>(edge: &Edge, leaf: &Leaf, rows: *mut u8) {
    if let Some(differs) = edge.differs {
        return differs.set(differs.get() | !are_equal::<M>(edge, leaf, rows));
    }
    for number in 0..leaf.count {
        let (row, strip, ahead) = leaf.shard(edge, number);
        let factor = Constant::<M>::new(edge.field, leaf.rows.get_unchecked(number).factor);
        let (row, mut at) = (rows.add(row * edge.row_len), 0);
        while at < edge.row_len {
            columns::prefetch::<M::Vector>(ahead, at);
            let mut column = load_row(row.add(at));
            if leaf.is_scaled {
                column = factor.times(&column);
            }
            if edge.layout != Layout::Bytes {
                twist::<M>(edge.field, &mut column);
            }
            if at < edge.whole {
                columns::store(edge.layout, strip, at, &column);
            } else {
                let tail = Tail::new::<M::Vector>(edge.layout, edge.tail, at - edge.whole);
                tail.store(strip.add(edge.whole), &column);
            }
            at += size_of::<Column<M>>();
        }
    }
}

/// For a leaf that is not scaled. The lanes of a tail that no byte fills are zero on both sides.
#[inline(always)]
unsafe fn are_equal<M: Arithmetic>(edge: &Edge, leaf: &Leaf, rows: *mut u8) -> bool {
    let mut differences = M::Vector::zero();
    for number in 0..leaf.count {
        let (row, strip, ahead) = leaf.shard(edge, number);
        for_each_column!(edge, strip, ahead, |column, at| {
            add(&mut column, &load_row(rows.add(row * edge.row_len + at)));
            differences = M::Vector::or(&differences, &M::Vector::or(&column[0], &column[1]));
        });
    }
    M::Vector::is_zero(&differences)
}

/// Adds the shards of the first slots to the `ROWS` rows at `sums`. Each has `ROWS` of the factors.
#[inline(always)]
pub unsafe fn add_products<M: Arithmetic, const ROWS: usize>(
    edge: &Edge,
    factors: &[Factor],
    sums: *mut u8,
) {
    let count = factors.len() / ROWS;
    for slot in 0..count {
        let (strip, ahead) = (edge.start(slot), edge.start((slot + SHARDS_AHEAD).min(count - 1)));
        let factors = factors.as_ptr().add(slot * ROWS);
        let mut constants = [Constant::<M>::new(edge.field, *factors); ROWS];
        unrolled!(ROW < ROWS, up to 4 => constants[ROW % ROWS] = Constant::new(edge.field, *factors.add(ROW)));
        for_each_column!(edge, strip, ahead, |column, at| {
            let operands = Operands::<M>::new(&column);
            unrolled!(ROW < ROWS, up to 4 => {
                let place = sums.add(ROW * edge.row_len + at);
                let mut sum = load_row(place);
                constants[ROW % ROWS].add_product(&mut sum, &operands);
                store_row(place, &sum);
            });
        });
    }
}
