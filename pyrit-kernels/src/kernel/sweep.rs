//! The loops that walk a pass along the shards.

use super::window::{Overlapping, Part, Whole};
use super::{Mode, PLANE_LEN, Shards, Window};
use crate::vector::Vector;

/// The work of a kernel on one window of every shard.
pub trait Pass {
    /// The register that it works with.
    type Vector: Vector;

    /// What it takes beside the shards.
    type Arguments: Copy;

    /// `w`.
    const PLANES: usize;

    /// The vectors of each plane that it takes at once.
    const VECTORS: usize;

    /// The bytes of each plane that it takes at once. More than a plane means several blocks.
    const WIDTH: usize = Self::VECTORS * Self::Vector::BYTES;

    /// The bytes of each shard in the blocks that it touches.
    const STEP: usize = Self::PLANES * PLANE_LEN * Self::WIDTH.div_ceil(PLANE_LEN);

    /// # Safety
    ///
    /// The CPU can run the pass, the arguments are for these shards, and the window lies within them.
    unsafe fn run(shards: &Shards, arguments: &Self::Arguments, window: impl Window);
}

/// Whole steps. Returns where they end.
///
/// # Safety
///
/// As for [`Pass::run`]. `start` is a multiple of [`PLANE_LEN`] within the shards.
#[inline(always)]
pub unsafe fn whole_blocks<P: Pass>(
    shards: &Shards,
    arguments: &P::Arguments,
    start: usize,
) -> usize {
    let (mut offset, end) = (start, shards.len - (shards.len - start) % P::STEP);
    while offset < end {
        // SAFETY: the caller vouches for the CPU, and each window is inside a step inside the shards.
        unsafe { P::run(shards, arguments, Whole { offset, planes: P::PLANES }) };
        offset += P::WIDTH.min(PLANE_LEN);
        if P::WIDTH >= PLANE_LEN || offset.is_multiple_of(PLANE_LEN) {
            offset += P::STEP - PLANE_LEN;
        }
    }
    end
}

/// Any blocks, the short one included. `P` takes one vector at a time. `Wide` is the same kernel, and
/// takes the stretches that are longer than that if it has more vectors. Returns where the planes end.
///
/// # Safety
///
/// As for [`whole_blocks`].
#[inline(always)]
pub unsafe fn any_length<P: Pass, Wide: Pass<Arguments = P::Arguments>>(
    shards: &Shards,
    arguments: &P::Arguments,
    start: usize,
) -> usize {
    const { assert!(P::VECTORS == 1 && Wide::WIDTH <= PLANE_LEN) };
    let mut block = start;
    while shards.len - block >= P::PLANES {
        let stride = PLANE_LEN.min((shards.len - block) / P::PLANES);
        let mut done = 0;
        while done < stride {
            let part = Part { offset: block + done, stride, len: Wide::WIDTH.min(stride - done) };
            // SAFETY: the part lies within its plane, and suits the pass that gets it.
            unsafe {
                if const { Wide::VECTORS > 1 } && part.len > P::WIDTH {
                    Wide::run(shards, arguments, Overlapping(part));
                } else {
                    P::run(shards, arguments, part);
                }
            }
            done += Wide::WIDTH;
        }
        block += stride * P::PLANES;
    }
    block
}

/// The short block alone, in whole vectors of which the last may overlap the one before. It spares
/// large unrolled code the branches of [`Vector::load_part`]. Returns where it stopped, which is `start`
/// if the planes are shorter than a vector, or the products are added.
///
/// # Safety
///
/// As for [`whole_blocks`].
#[inline(always)]
pub unsafe fn short_block<P: Pass>(
    shards: &Shards,
    arguments: &P::Arguments,
    start: usize,
) -> usize {
    const { assert!(P::VECTORS == 1) };
    let (stride, len) = ((shards.len - start) / P::PLANES, P::WIDTH);
    if stride < len || shards.mode == Mode::Add {
        return start;
    }
    let mut done = 0;
    while done < stride {
        let part = Part { offset: start + done.min(stride - len), stride, len };
        // SAFETY: the part lies within its plane.
        unsafe { P::run(shards, arguments, Overlapping(part)) };
        done += len;
    }
    start + stride * P::PLANES
}
