//! Writes the outputs of any kernel past the caches, wherever they start.
//!
//! Only whole, aligned lines can be written so. The kernel therefore puts a few blocks at a time into
//! tiles in L1. From there they go out, shifted by the output's distance from a line.

use super::scratch::Scratch;
use super::{Kernels, Mode, PLANE_LEN, Shards};
use crate::vector::Vector;
use arrayvec::ArrayVec;
use core::ptr;

const MOST_OUTPUTS: usize = 24;

/// [`run`], with the target features switched on.
pub type Entry = unsafe fn(&Shards, &Tile);

/// For each output in turn, the scratch has the last line of its tile before, and then its tile.
pub struct Tile {
    scratch: *mut u8,
    /// Where it is in the shards.
    start: usize,
    len: usize,
    is_last: bool,
}

/// The whole tiles of some shards, one after another.
pub(crate) struct Streamer<'a> {
    /// With the scratch that the tiles leave.
    shards: Shards<'a>,
    write_out: Entry,
    next: Tile,
    places: ArrayVec<*mut [u8], MOST_OUTPUTS>,
}

impl<'a> Streamer<'a> {
    /// What tiles of `len` bytes take, or `None` if these kernels or shards cannot be streamed.
    pub fn scratch_len(kernels: Kernels, shards: &Shards, len: usize) -> Option<usize> {
        let suits = shards.mode == Mode::Overwrite && shards.start == 0 && len <= shards.len;
        (suits && kernels.common.stream.is_some() && shards.outputs() <= MOST_OUTPUTS)
            .then(|| shards.outputs() * (PLANE_LEN + len))
    }

    /// Takes its part of the scratch of `shards`.
    ///
    /// # Panics
    ///
    /// If that is too small, or `len` is not whole lines.
    pub fn new(kernels: Kernels, shards: &Shards<'a>, len: usize) -> Option<Self> {
        assert!(len > 0 && len.is_multiple_of(PLANE_LEN));
        let (own, rest): (Scratch, _) =
            shards.scratch.split_at(Self::scratch_len(kernels, shards, len)?);
        // SAFETY: they are the scratch's bytes.
        unsafe { own.start().write_bytes(0, own.len()) };
        Some(Streamer {
            shards: shards.with_scratch(rest),
            write_out: kernels.common.stream?,
            next: Tile { scratch: own.start(), start: 0, len, is_last: false },
            places: shards.outputs.iter().copied().collect(),
        })
    }

    /// The next tile, whose outputs are in L1. `None` once no whole one is left.
    pub fn next_tile(&mut self) -> Option<Shards<'_>> {
        let Tile { scratch, start, len, is_last: false } = self.next else { return None };
        // Kernels use one offset for all shards, so each tile poses as a shard that starts earlier.
        for (output, place) in self.places.iter_mut().enumerate() {
            let tile = scratch.wrapping_add(output * (PLANE_LEN + len) + PLANE_LEN);
            *place = ptr::slice_from_raw_parts_mut(tile.wrapping_sub(start), start + len);
        }
        let mut tile = Shards { outputs: &self.places, ..self.shards.piece(start..start + len) };
        tile.prefetch.outputs = false;
        Some(tile)
    }

    /// Writes that tile out, if there is one.
    pub fn write_out(&mut self) {
        if !self.next.is_last {
            self.next.is_last = self.shards.len - self.next.start < 2 * self.next.len;
            // SAFETY: `Kernels` proved the CPU. The outputs may be written and have these bytes, and the
            // tiles come in order.
            unsafe { (self.write_out)(&self.shards, &self.next) };
            self.next.start += self.next.len;
        }
    }
}

/// Writes out each line that ends in the tiles. After the last tiles, the outputs are complete up to
/// their end, and other threads can see them.
///
/// # Safety
///
/// The CPU can run `V`. The tiles are for these shards, and follow those of the call before.
#[inline(always)]
pub unsafe fn run<V: Vector>(shards: &Shards, &Tile { scratch, start, len, is_last }: &Tile) {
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
