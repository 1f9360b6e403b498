//! Folds a group of rows onto its last.
//!
//! Most CPUs have one slow unit for carry-less products. So where they can, other units take half of the
//! rows. All is written out, as a build for size unrolls no loop.

#![allow(unsafe_op_in_unsafe_fn, reason = "all rests on the guarantees of `Group`")]

use super::register::{Divider, Lanes};
use super::tables::{Stride, Tables};
use core::marker::PhantomData;

/// The constants for a group of [`super::GROUP_ROWS`], in registers as far as those go.
///
/// # Safety
///
/// Each method needs the CPU features of the type, and the tables of a polynomial that it is for.
#[allow(clippy::missing_safety_doc, reason = "the trait states it for all")]
pub trait Group {
    /// A register of 64 bytes.
    type Row: Lanes;

    /// For rows that start `len` bytes apart, which `stride` is for.
    unsafe fn new(stride: &Stride, len: usize) -> Self;

    /// What stands in the place of the last row for the rows from `first` on, all of which can be read, and
    /// for one that comes `before` them.
    unsafe fn fold(
        &self,
        tables: &Tables,
        before: Option<Self::Row>,
        first: *const u8,
    ) -> Self::Row;
}

/// Four rows, by carry-less products alone.
pub struct Four<V> {
    factors: [V; 3],
}

impl<V: Lanes> Four<V> {
    /// The first three are these many rows before the last.
    #[inline(always)]
    pub unsafe fn new(stride: &Stride, [a, b, c]: [usize; 3]) -> Self {
        let ahead = &stride.ahead;
        Four {
            factors: [V::splat(&ahead[a - 1]), V::splat(&ahead[b - 1]), V::splat(&ahead[c - 1])],
        }
    }

    #[inline(always)]
    pub unsafe fn fold(&self, [a, b, c, last]: [V; 4]) -> V {
        let [for_a, for_b, for_c] = self.factors;
        last.plus(a.times(for_a)).plus(b.times(for_b)).plus(c.times(for_c))
    }
}

#[inline(always)]
pub unsafe fn load_four<V: Lanes>(first: *const u8, [a, b, c, d]: [usize; 4]) -> [V; 4] {
    [V::load(first.add(a)), V::load(first.add(b)), V::load(first.add(c)), V::load(first.add(d))]
}

/// Adds the row `before` a group to what stands for the group.
#[inline(always)]
unsafe fn with_before<V: Lanes>(row: V, before: Option<V>, by_group: V) -> V {
    match before {
        Some(before) => row.plus(before.times(by_group)),
        None => row,
    }
}

/// All by carry-less products.
pub struct Products<V> {
    half: Four<V>,
    by_half: V,
    by_group: V,
    len: usize,
}

impl<V: Lanes> Group for Products<V> {
    type Row = V;

    #[inline(always)]
    unsafe fn new(stride: &Stride, len: usize) -> Self {
        let (by_half, by_group) = (V::splat(&stride.ahead[3]), V::splat(&stride.ahead[7]));
        Products { half: Four::new(stride, [3, 2, 1]), by_half, by_group, len }
    }

    #[inline(always)]
    unsafe fn fold(&self, _: &Tables, before: Option<V>, first: *const u8) -> V {
        let offsets = [0, self.len, 2 * self.len, 3 * self.len];
        let front = self.half.fold(load_four(first, offsets)).times(self.by_half);
        let back = self.half.fold(load_four(first.add(4 * self.len), offsets));
        with_before(back.plus(front), before, self.by_group)
    }
}

/// The first half by the CPU's CRC instruction, which leaves one word of each row.
pub struct Instructions<V, D> {
    half: Four<V>,
    by_group: V,
    after_row: [u64; 4],
    len: usize,
    divider: PhantomData<D>,
}

impl<V: Lanes, D: Divider> Instructions<V, D> {
    #[inline(always)]
    unsafe fn divide(&self, tables: &Tables, first: *const u8, row: usize) -> V {
        let (words, mut register) = (first.add(row * self.len).cast::<u64>(), 0);
        macro_rules! steps {
            ($($word:literal)*) => {
                $(register = D::step(tables, register, words.add($word).read_unaligned());)*
            };
        }
        steps!(0 1 2 3 4 5 6 7);
        V::product(register, self.after_row[row])
    }
}

impl<V: Lanes, D: Divider> Group for Instructions<V, D> {
    type Row = V;

    #[inline(always)]
    unsafe fn new(stride: &Stride, len: usize) -> Self {
        let (half, by_group) = (Four::new(stride, [3, 2, 1]), V::splat(&stride.ahead[7]));
        Instructions { half, by_group, after_row: stride.after_row, len, divider: PhantomData }
    }

    #[inline(always)]
    unsafe fn fold(&self, tables: &Tables, before: Option<V>, first: *const u8) -> V {
        let front = self.divide(tables, first, 0).plus(self.divide(tables, first, 1));
        let front = front.plus(self.divide(tables, first, 2)).plus(self.divide(tables, first, 3));
        let offsets = [0, self.len, 2 * self.len, 3 * self.len];
        let back = self.half.fold(load_four(first.add(4 * self.len), offsets));
        with_before(back.plus(front), before, self.by_group)
    }
}
