//! Where a column's low and high bytes lie in a shard. `at` is the column's place in the row.

use super::super::Layout;
use crate::vector::{Interleave, Vector};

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
    V::prefetch(strip.wrapping_add(at));
    if V::BYTES > HALF {
        V::prefetch(strip.wrapping_add(at + V::BYTES));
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

/// The two parts of a column among the last `len` bytes of a shard, which are fewer than a column or a
/// line. `at` counts from the first of them.
#[derive(Clone, Copy)]
pub(super) struct Tail {
    layout: Layout,
    /// Whether a whole line of [`Layout::Apart`] shares the column with the parts.
    has_line: bool,
    starts: [usize; 2],
    lens: [usize; 2],
}

impl Tail {
    #[inline(always)]
    pub fn new<V: Vector>(layout: Layout, len: usize, at: usize) -> Tail {
        if layout == Layout::Apart {
            let has_line = V::BYTES > HALF && len >= 2 * HALF;
            let (first, half) = (if has_line { 2 * HALF } else { at / 2 }, len % (2 * HALF) / 2);
            let lens = [(half - at / 2).min(V::BYTES); 2];
            Tail { layout, has_line, starts: [first, first + half], lens }
        } else {
            let first = (len - at).min(V::BYTES);
            let lens = [first, (len - at - first).min(V::BYTES)];
            Tail { layout, has_line: false, starts: [at, at + first], lens }
        }
    }

    #[inline(always)]
    pub unsafe fn load<V: Interleave>(&self, tail: *const u8) -> [V; 2] {
        let mut parts = [V::zero(); 2];
        unrolled!(I < 2, up to 4 => if self.lens[I % 2] > 0 {
            parts[I % 2] = V::load_part(tail.add(self.starts[I % 2]), self.lens[I % 2]);
        });
        if V::BYTES > HALF && self.has_line {
            V::swap_halves(&[V::load(tail), V::swap_halves(&parts)[0]])
        } else if self.layout == Layout::LittleEndian {
            V::unzip(&parts)
        } else {
            parts
        }
    }

    #[inline(always)]
    pub unsafe fn store<V: Interleave>(&self, tail: *mut u8, column: &[V; 2]) {
        let parts = if V::BYTES > HALF && self.has_line {
            let [line, rest] = V::swap_halves(column);
            V::store(tail, &line);
            V::swap_halves(&[rest, rest])
        } else if self.layout == Layout::LittleEndian {
            V::zip(column)
        } else {
            *column
        };
        unrolled!(I < 2, up to 4 => if self.lens[I % 2] > 0 {
            V::store_part(tail.add(self.starts[I % 2]), self.lens[I % 2], &parts[I % 2]);
        });
    }
}
