//! Kernels that take one shard at a time, of any length: to a row, from a row, or into a matrix's sums.

use super::super::Layout;
use super::super::field::Factor;
use super::super::tuning;
use super::arithmetic::{Arithmetic, Column, Constant, Operands, add, twisted};
use super::columns::{self, Tail, load_row, store_row};
use super::{Edge, Leaf, MATRIX_ROWS};
use crate::vector::Vector;

/// Runs `$body` with each `$column` of the strip at `$strip`, and its place `$at` in the row.
macro_rules! for_each_column {
    ($edge:ident, $strip:ident, $ahead:ident, |$column:ident, $at:ident| $body:expr) => {{
        with_layout!(LAYOUT = $edge.layout => columns!($at in 0, $edge.whole => {
            columns::prefetch::<M::Vector>($ahead, $at);
            #[allow(unused_mut)]
            let mut $column = twisted::<M>($edge.field, LAYOUT, columns::load(LAYOUT, $strip, $at));
            $body;
        }));
        columns!($at in $edge.whole, $edge.row_len => {
            let bytes = Tail::new::<M::Vector>($edge, $at).load($strip);
            #[allow(unused_mut)]
            let mut $column = twisted::<M>($edge.field, $edge.layout, bytes);
            $body;
        });
    }};
}

/// Fills the leaf's rows from its shards, and with zeros where it has none.
#[inline(always)]
pub unsafe fn read<M: Arithmetic>(edge: &Edge, leaf: &Leaf, rows: *mut u8) {
    let mut missing = (1u32 << leaf.points) - 1;
    for number in 0..leaf.count {
        let (row, strip, ahead) = leaf.shard(edge, number);
        missing ^= 1 << row;
        let row = rows.add(row * edge.row_len);
        if leaf.is_scaled {
            let factor = Constant::<M>::new(edge.field, leaf.rows.get_unchecked(number).factor);
            for_each_column!(edge, strip, ahead, |column, at| {
                if leaf.adds {
                    add(&mut column, &load_row(row.add(at)));
                }
                store_row(row.add(at), &factor.times(&column));
            });
        } else {
            for_each_column!(edge, strip, ahead, |column, at| store_row(row.add(at), &column));
        }
    }
    while missing != 0 {
        let row = rows.add(missing.trailing_zeros() as usize * edge.row_len);
        columns!(at in 0, edge.row_len => {
            // This keeps the compiler from calling `memset`, which takes longer for so few bytes.
            let mut zero = M::Vector::zero();
            M::Vector::add(&mut zero, &M::Vector::zero());
            store_row(row.add(at), &[zero, zero]);
        });
        missing &= missing - 1;
    }
}

/// Overwrites the leaf's shards from its rows, or compares them.
#[inline(always)]
pub unsafe fn write<M: Arithmetic>(edge: &Edge, leaf: &Leaf, rows: *mut u8) {
    if edge.differs.is_some() {
        return compare::<M>(edge, leaf, rows);
    }
    for number in 0..leaf.count {
        let (row, strip, ahead) = leaf.shard(edge, number);
        let row = rows.add(row * edge.row_len);
        macro_rules! write {
            (|$column:ident| $value:expr) => {{
                with_layout!(LAYOUT = edge.layout => columns!(at in 0, edge.whole => {
                    columns::prefetch::<M::Vector>(ahead, at);
                    let $column = load_row(row.add(at));
                    columns::store(LAYOUT, strip, at, &twisted::<M>(edge.field, LAYOUT, $value));
                }));
                columns!(at in edge.whole, edge.row_len => {
                    let $column = load_row(row.add(at));
                    let bytes = twisted::<M>(edge.field, edge.layout, $value);
                    Tail::new::<M::Vector>(edge, at).store(strip, &bytes);
                });
            }};
        }
        if leaf.is_scaled {
            let factor = Constant::<M>::new(edge.field, leaf.rows.get_unchecked(number).factor);
            write!(|column| factor.times(&column));
        } else {
            write!(|column| column);
        }
    }
}

/// For a leaf that is not scaled. The lanes of a tail that no byte fills are zero on both sides.
#[inline(always)]
unsafe fn compare<M: Arithmetic>(edge: &Edge, leaf: &Leaf, rows: *mut u8) {
    let mut differences = M::Vector::zero();
    for number in 0..leaf.count {
        let (row, strip, ahead) = leaf.shard(edge, number);
        for_each_column!(edge, strip, ahead, |column, at| {
            add(&mut column, &load_row(rows.add(row * edge.row_len + at)));
            differences = M::Vector::or(&differences, &M::Vector::or(&column[0], &column[1]));
        });
    }
    edge.note(&differences);
}

/// Adds the shards of the first slots to the `ROWS` rows at `sums`. Each has `ROWS` of the factors.
#[inline(always)]
pub unsafe fn add_products<M: Arithmetic, const ROWS: usize>(
    edge: &Edge,
    factors: &[Factor],
    sums: *mut u8,
) {
    let (count, ahead) = (factors.len() / ROWS, tuning::matrix_shards_ahead(edge.row_len));
    for slot in 0..count {
        let (strip, ahead) = (edge.start(slot), edge.start((slot + ahead).min(count - 1)));
        let factors = factors.as_ptr().add(slot * ROWS);
        let first = Constant::<M>::new(edge.field, *factors);
        let mut constants: [_; MATRIX_ROWS] = [first, first, first];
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
