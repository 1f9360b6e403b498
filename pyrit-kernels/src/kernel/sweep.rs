//! The loops that walk a pass along the shards.

use super::window::{Overlapping, Part, Whole};
use super::{PLANE_LEN, Shards, Window};
use crate::vector::Vector;
use core::ops::Range;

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

/// Whole blocks.
///
/// # Safety
///
/// As for [`Pass::run`]. `bytes` starts at a block, lies within the shards, and is a multiple of
/// `P::STEP` long.
#[inline(always)]
pub unsafe fn whole_blocks<P: Pass>(
    shards: &Shards,
    arguments: &P::Arguments,
    bytes: Range<usize>,
) {
    let mut offset = bytes.start;
    // SAFETY: the caller vouches for the CPU, and each window is inside a step inside `bytes`.
    unsafe {
        while offset < bytes.end {
            P::run(shards, arguments, Whole { offset, planes: P::PLANES });
            offset += P::WIDTH.min(PLANE_LEN);
            if P::WIDTH >= PLANE_LEN || offset.is_multiple_of(PLANE_LEN) {
                offset += P::STEP - PLANE_LEN;
            }
        }
        shards.finish::<P::Vector>();
    }
}

/// Any blocks, the short one included. `P` takes one vector at a time. `Wide` is the same kernel, and
/// takes the stretches that are longer than that if it has more vectors.
///
/// # Safety
///
/// As for [`Pass::run`]. `bytes` starts at a block, lies within the shards, and is a multiple of
/// `P::PLANES` long.
#[inline(always)]
pub unsafe fn any_length<P: Pass, Wide: Pass<Arguments = P::Arguments>>(
    shards: &Shards,
    arguments: &P::Arguments,
    bytes: Range<usize>,
) {
    const { assert!(P::VECTORS == 1 && Wide::WIDTH <= PLANE_LEN) };
    let mut block = bytes.start;
    while block < bytes.end {
        let stride = PLANE_LEN.min((bytes.end - block) / P::PLANES);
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
            done += part.len;
        }
        block += P::STEP;
    }
    // SAFETY: the caller vouches for the CPU.
    unsafe { shards.finish::<P::Vector>() }
}

/// The short block alone, in whole vectors of which the last may overlap the one before. It spares
/// large unrolled code the branches of [`Vector::load_part`].
///
/// # Safety
///
/// As for [`any_length`]. The planes are at least a vector long, and the products are not added.
#[inline(always)]
pub unsafe fn short_block<P: Pass>(shards: &Shards, arguments: &P::Arguments, bytes: Range<usize>) {
    const { assert!(P::VECTORS == 1) };
    let (stride, len) = (bytes.len() / P::PLANES, P::WIDTH);
    let mut done = 0;
    while done < stride {
        let part = Part { offset: bytes.start + done.min(stride - len), stride, len };
        // SAFETY: the part lies within its plane.
        unsafe { P::run(shards, arguments, Overlapping(part)) };
        done += len;
    }
}
