//! The loops that walk a pass along the shards.

use crate::{Job, PLANE_LEN, Window};
use core::ops::Range;

/// The work of a kernel on one window of every shard.
pub trait Pass {
    /// `w`.
    const PLANES: usize;

    /// The bytes of each plane that one pass covers. More than a plane means several blocks.
    const WIDTH: usize;

    /// The bytes of each shard in the blocks that one pass touches.
    const STEP: usize = Self::PLANES * PLANE_LEN * Self::WIDTH.div_ceil(PLANE_LEN);

    /// # Safety
    ///
    /// The CPU can run the pass, the job suits it, and the window lies within the shards.
    unsafe fn run(job: &Job, window: Window);
}

/// Planes have a constant length here, so every address is a fixed offset from one register.
///
/// # Safety
///
/// As for [`Pass::run`]. `bytes` starts at a block, lies within the shards, and is a multiple of
/// `P::STEP` long.
#[inline(always)]
pub unsafe fn whole_blocks<P: Pass>(job: &Job, bytes: Range<usize>) {
    let job = &{ *job };
    let mut offset = bytes.start;
    while offset < bytes.end {
        // SAFETY: the window is inside a step that is inside `bytes`.
        unsafe { P::run(job, Window { offset, stride: PLANE_LEN, skip: 0 }) };
        offset += P::WIDTH.min(PLANE_LEN);
        if P::WIDTH >= PLANE_LEN || offset.is_multiple_of(PLANE_LEN) {
            offset += P::STEP - PLANE_LEN;
        }
    }
}

/// The most outputs of [`few_shards`].
pub const FEW_OUTPUTS: usize = 4;

/// [`whole_blocks`] for up to two inputs and [`FEW_OUTPUTS`], with their addresses in registers.
///
/// # Safety
///
/// As for [`whole_blocks`].
#[inline(always)]
pub unsafe fn few_shards<P: Pass>(job: &Job, bytes: Range<usize>) {
    let inputs: [_; 2] = core::array::from_fn(|at| job.inputs[at.min(job.inputs() - 1)]);
    let outputs: [_; FEW_OUTPUTS] =
        core::array::from_fn(|at| job.outputs[at.min(job.outputs() - 1)]);
    let job = Job { inputs: &inputs[..job.inputs()], outputs: &outputs[..job.outputs()], ..*job };
    // SAFETY: it is the same job.
    unsafe { whole_blocks::<P>(&job, bytes) }
}

/// Whole blocks, and then a short one.
///
/// # Safety
///
/// As for [`Pass::run`]. `bytes` lies within the shards and is a multiple of `P::PLANES` long. If
/// it ends in a block with planes shorter than `P::WIDTH`, the shards have that many bytes before it.
#[inline(always)]
pub unsafe fn any_length<P: Pass>(job: &Job, bytes: Range<usize>) {
    const { assert!(P::WIDTH <= PLANE_LEN) };
    let job = &{ *job };
    let mut block = bytes.start;
    while block < bytes.end {
        let stride = PLANE_LEN.min((bytes.end - block) / P::PLANES);
        let mut done = 0;
        while done < stride {
            let end = stride.min(done + P::WIDTH);
            let window =
                Window { offset: block + end - P::WIDTH, stride, skip: done + P::WIDTH - end };
            // SAFETY: the window ends within its plane, and starts less than its width before the block.
            unsafe { P::run(job, window) };
            done = end;
        }
        block += P::STEP;
    }
}
