//! Writes the outputs of any kernel past the caches, wherever they start.
//!
//! Only whole, aligned lines can be written so. The kernel therefore puts a few blocks at a time into
//! tiles in L1. From there they go out, shifted by the output's distance from a line.

use super::scratch::{self, with_frame};
use super::{Kernels, Mode, PLANE_LEN, Shards};
use crate::vector::Vector;
use arrayvec::ArrayVec;
use core::ptr;

const FRAME_LEN: usize = scratch::LARGE - scratch::MEDIUM;
const MOST_OUTPUTS: usize = 48;

/// Short, so that memory does not idle while the loads and the stores take turns.
const LEAST_TILE_LEN: usize = 768;

/// [`run`], with the target features switched on.
pub type Entry = unsafe fn(&Shards, &Tiles);

/// For each output in turn: the last line of its tile before, and then its tile.
pub struct Tiles {
    scratch: *mut u8,
    /// Where they are in the shards.
    start: usize,
    len: usize,
    is_last: bool,
}

/// The length of a tile for a kernel with this step, if that many fit.
pub(crate) fn tile_len(step: usize, outputs: usize) -> Option<usize> {
    let len = LEAST_TILE_LEN.next_multiple_of(step);
    (outputs <= MOST_OUTPUTS && outputs * (PLANE_LEN + len) <= FRAME_LEN).then_some(len)
}

/// Has `multiply` do one tile after another, and leaves in `shards` the bytes after the last. That is
/// all of them if these shards or kernels cannot be streamed.
///
/// # Panics
///
/// If `len` is not from [`tile_len`].
pub(crate) fn apply(kernels: Kernels, shards: &mut Shards, len: usize, multiply: impl Fn(&Shards)) {
    let (slot_len, end) = (PLANE_LEN + len, shards.len - shards.len % len);
    let can_stream = shards.mode == Mode::Overwrite && shards.start == 0 && end > 0;
    let Some(write_out) = kernels.table.stream.filter(|_| can_stream) else { return };
    assert!(len.is_multiple_of(PLANE_LEN) && shards.outputs() * slot_len <= FRAME_LEN);
    with_frame::<FRAME_LEN, _>(|scratch| {
        // SAFETY: the slots fit the frame.
        unsafe { scratch.write_bytes(0, shards.outputs() * slot_len) };
        let mut outputs: ArrayVec<_, MOST_OUTPUTS> = shards.outputs.iter().copied().collect();
        for start in (0..end).step_by(len) {
            // Kernels use one offset for all shards, so each tile poses as a shard that starts earlier.
            for (output, place) in outputs.iter_mut().enumerate() {
                let tile = scratch.wrapping_add(output * slot_len + PLANE_LEN);
                *place = ptr::slice_from_raw_parts_mut(tile.wrapping_sub(start), start + len);
            }
            let mut tile = Shards { outputs: &outputs, start, len: start + len, ..*shards };
            tile.prefetch.outputs = false;
            multiply(&tile);
            // SAFETY: `Kernels` proves the CPU. The outputs may be written, and have these bytes.
            unsafe { write_out(shards, &Tiles { scratch, start, len, is_last: tile.len == end }) };
        }
    });
    shards.start = end;
}

/// Writes out each line that ends in the tiles. After the last tiles, the outputs are complete up to
/// their end, and other threads can see them.
///
/// # Safety
///
/// The CPU can run `V`. The tiles are for these shards, and follow those of the call before.
#[inline(always)]
pub unsafe fn run<V: Vector>(shards: &Shards, &Tiles { scratch, start, len, is_last }: &Tiles) {
    // SAFETY: as the caller guarantees. Only the first tile's first line starts before the output.
    unsafe {
        for output in 0..shards.outputs() {
            let (to, tile) = (
                shards.output(output).add(start),
                scratch.add(output * (PLANE_LEN + len) + PLANE_LEN),
            );
            let skew = to.addr() % PLANE_LEN;
            let mut line = 0;
            if start == 0 && skew > 0 {
                to.copy_from_nonoverlapping(tile, PLANE_LEN - skew);
                line = PLANE_LEN;
            }
            while line < len {
                for lane in (0..PLANE_LEN).step_by(V::BYTES) {
                    V::stream(
                        to.add(line).sub(skew).add(lane),
                        &V::load(tile.sub(skew).add(line + lane)),
                    );
                }
                line += PLANE_LEN;
            }
            if is_last {
                to.add(len - skew).copy_from_nonoverlapping(tile.add(len - skew), skew);
            }
            tile.sub(PLANE_LEN).copy_from_nonoverlapping(tile.add(len - PLANE_LEN), PLANE_LEN);
        }
        if is_last {
            V::fence();
        }
    }
}
