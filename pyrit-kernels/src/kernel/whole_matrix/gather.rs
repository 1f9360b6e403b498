//! The first row of an encoder that takes several passes.
//!
//! That row is all ones, and so has registers and time to spare. It copies each input into scratch as it
//! adds it. The other rows read the copies, which are aligned and cannot evict each other.

use crate::kernel::{Shards, Window};
use crate::vector::Vector;

/// The copy of one input: up to two vectors of each plane.
pub type Slot<V, const W: usize> = [[V; 2]; W];

/// The slots, as seen from one of their vectors: each plane then starts with that.
#[inline(always)]
pub fn slots<V, const W: usize>(shards: &Shards, vector: usize) -> *mut Slot<V, W> {
    shards.scratch.start().cast::<V>().wrapping_add(vector).cast()
}

/// Fills a slot from each of the first `inputs`, and returns their sum.
///
/// # Safety
///
/// As for [`crate::kernel::sweep::Pass::run`]. There are that many inputs, and slots.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "the indices are also addresses")]
pub unsafe fn first_row<V: Vector, const W: usize, const X: usize>(
    shards: &Shards,
    window: impl Window,
    inputs: usize,
) -> [[V; W]; X] {
    // SAFETY: as the caller guarantees.
    unsafe {
        let mut sums = [[V::zero(); W]; X];
        for index in 0..inputs {
            let (input, slot) = (shards.input(index), slots::<V, W>(shards, 0).add(index));
            shards.prefetch_input::<V, W, X>(input, window);
            for plane in 0..W {
                for vector in 0..X {
                    let bytes = window.load(input, vector, plane);
                    V::add(&mut sums[vector][plane], &bytes);
                    (&raw mut (*slot)[plane][vector]).write(bytes);
                }
            }
        }
        sums
    }
}
