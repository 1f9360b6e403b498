//! Folds most of a group's rows by bit matrices, as [`super::tables::Spread`] has it.

#![allow(unsafe_op_in_unsafe_fn, reason = "all rests on the guarantees of `Group`")]

use super::GROUP_ROWS;
use super::group::{Four, Group, load_four};
use super::register::Lanes;
use super::tables::{Stride, Tables};
use core::arch::x86_64::{__m512i, _mm512_gf2p8affine_epi64_epi8};

type Row = __m512i;

/// It needs GFNI, and is only for a CRC of 32 bits.
pub struct Matrices {
    rest: Four<Row>,
    matrices: [[Row; 4]; 5],
    kept: [usize; 4],
    dropped: [usize; 4],
}

#[inline(always)]
fn scaled([a, b, c, d]: [u8; 4], len: usize) -> [usize; 4] {
    [a as usize * len, b as usize * len, c as usize * len, d as usize * len]
}

#[inline(always)]
unsafe fn splat_four([a, b, c, d]: &[u64; 4]) -> [Row; 4] {
    [Row::splat(&[*a; 2]), Row::splat(&[*b; 2]), Row::splat(&[*c; 2]), Row::splat(&[*d; 2])]
}

#[inline]
#[target_feature(enable = "avx512f,gfni")]
unsafe fn transform(row: Row, matrix: Row) -> Row {
    _mm512_gf2p8affine_epi64_epi8(row, matrix, 0)
}

/// Adds `row` to the kept ones.
#[inline(always)]
unsafe fn spread([a, b, c, d]: [Row; 4], row: Row, matrices: &[Row; 4]) -> [Row; 4] {
    [
        a.plus(transform(row, matrices[0])),
        b.plus(transform(row, matrices[1])),
        c.plus(transform(row, matrices[2])),
        d.plus(transform(row, matrices[3])),
    ]
}

impl Group for Matrices {
    type Row = Row;

    #[inline(always)]
    unsafe fn new(stride: &Stride, len: usize) -> Self {
        let ([first, second, third, _], last) = (scaled(stride.spread.kept, 1), GROUP_ROWS - 1);
        let [a, b, c, d, e] = &stride.spread.matrices;
        Matrices {
            rest: Four::new(stride, [last - first, last - second, last - third]),
            matrices: [splat_four(a), splat_four(b), splat_four(c), splat_four(d), splat_four(e)],
            kept: scaled(stride.spread.kept, len),
            dropped: scaled(stride.spread.dropped, len),
        }
    }

    #[inline(always)]
    unsafe fn fold(&self, _: &Tables, before: Option<Row>, first: *const u8) -> Row {
        let [a, b, c, d] = load_four(first, self.dropped);
        let mut kept = spread(load_four(first, self.kept), a, &self.matrices[0]);
        kept = spread(kept, b, &self.matrices[1]);
        kept = spread(kept, c, &self.matrices[2]);
        kept = spread(kept, d, &self.matrices[3]);
        if let Some(before) = before {
            kept = spread(kept, before, &self.matrices[4]);
        }
        self.rest.fold(kept)
    }
}
