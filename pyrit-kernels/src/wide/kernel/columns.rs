//! Where a column's low and high bytes lie in a shard. `at` is the column's place in the row.

use super::super::Layout;
use super::Edge;
use crate::vector::{Interleave, Vector};
use core::mem::zeroed;

/// The bytes of [`Layout::Apart`] that are all low, or all high.
const HALF: usize = 32;

#[inline(always)]
pub(super) unsafe fn load_row<V: Vector>(from: *const u8) -> [V; 2] {
    [V::load(from), V::load(from.add(V::BYTES))]
}

#[inline(always)]
pub(super) unsafe fn store_row<V: Vector>(to: *mut u8, column: &[V; 2]) {
    V::store(to, &column[0]);
    V::store(to.add(V::BYTES), &column[1]);
}

/// Starts to fetch the column.
#[inline(always)]
pub(super) unsafe fn prefetch<V: Vector>(strip: *const u8, at: usize) {
    V::prefetch_near(strip.wrapping_add(at));
    if V::BYTES > HALF {
        V::prefetch_near(strip.wrapping_add(at + V::BYTES));
    }
}

/// Where its low bytes are, for vectors of no more than [`HALF`].
#[inline(always)]
fn low_bytes<V: Vector>(at: usize) -> usize {
    if V::BYTES == HALF { at } else { at - at % (2 * HALF) / 2 }
}

#[inline(always)]
pub(super) unsafe fn load<V: Interleave>(layout: Layout, strip: *const u8, at: usize) -> [V; 2] {
    match layout {
        Layout::Apart if V::BYTES > HALF => V::swap_halves(&load_row(strip.add(at))),
        Layout::Apart => {
            let low = strip.add(low_bytes::<V>(at));
            [V::load(low), V::load(low.add(HALF))]
        }
        Layout::LittleEndian => V::unzip(&load_row(strip.add(at))),
        Layout::Bytes => load_row(strip.add(at)),
    }
}

#[inline(always)]
pub(super) unsafe fn store<V: Interleave>(
    layout: Layout,
    strip: *mut u8,
    at: usize,
    column: &[V; 2],
) {
    match layout {
        Layout::Apart if V::BYTES > HALF => store_row(strip.add(at), &V::swap_halves(column)),
        Layout::Apart => {
            let low = strip.add(low_bytes::<V>(at));
            V::store(low, &column[0]);
            V::store(low.add(HALF), &column[1]);
        }
        Layout::LittleEndian => store_row(strip.add(at), &V::zip(column)),
        Layout::Bytes => store_row(strip.add(at), column),
    }
}

/// A column among the last bytes of a shard, which are fewer than a column or a line.
#[derive(Clone, Copy)]
pub(super) struct Tail {
    is_zipped: bool,
    /// Where a whole line of [`Layout::Apart`] is that shares the column with the parts.
    line: Option<usize>,
    /// Of its two parts, in the strip.
    starts: [usize; 2],
    lens: [usize; 2],
}

impl Tail {
    #[inline(always)]
    pub fn new<V: Vector>(&Edge { layout, whole, tail, .. }: &Edge, at: usize) -> Tail {
        let (is_zipped, before) = (matches!(layout, Layout::LittleEndian), at - whole);
        if let Layout::Apart = layout {
            let line = if V::BYTES > HALF && tail >= 2 * HALF { Some(whole) } else { None };
            let first = whole + if line.is_some() { 2 * HALF } else { before / 2 };
            let half = tail % (2 * HALF) / 2;
            let len = (half - before / 2).min(V::BYTES);
            Tail { is_zipped, line, starts: [first, first + half], lens: [len, len] }
        } else {
            let first = (tail - before).min(V::BYTES);
            let lens = [first, (tail - before - first).min(V::BYTES)];
            Tail { is_zipped, line: None, starts: [at, at + first], lens }
        }
    }

    #[inline(always)]
    pub unsafe fn load<V: Interleave>(&self, strip: *const u8) -> [V; 2] {
        let mut parts: [V; 2] = zeroed();
        unrolled!(I < 2, up to 4 => if self.lens[I % 2] > 0 {
            parts[I % 2] = V::load_part(strip.add(self.starts[I % 2]), self.lens[I % 2]);
        });
        match self.line {
            Some(line) if V::BYTES > HALF => {
                V::swap_halves(&[V::load(strip.add(line)), V::swap_halves(&parts)[0]])
            }
            _ if self.is_zipped => V::unzip(&parts),
            _ => parts,
        }
    }

    #[inline(always)]
    pub unsafe fn store<V: Interleave>(&self, strip: *mut u8, column: &[V; 2]) {
        let parts = match self.line {
            Some(line) if V::BYTES > HALF => {
                let [first, rest] = V::swap_halves(column);
                V::store(strip.add(line), &first);
                V::swap_halves(&[rest, rest])
            }
            _ if self.is_zipped => V::zip(column),
            _ => *column,
        };
        unrolled!(I < 2, up to 4 => if self.lens[I % 2] > 0 {
            V::store_part(strip.add(self.starts[I % 2]), self.lens[I % 2], &parts[I % 2]);
        });
    }
}
