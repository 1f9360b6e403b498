//! Turns borrowed shards into a job, and the job into calls of kernels.

use crate::job::Mode;
use crate::{Job, Kernel, PLANE_LEN, bounce};
use core::cell::Cell;
use core::ops::Range;
use core::{ptr, slice};

/// The shards on the result's side of a job.
pub enum Outputs<'a, 'b> {
    /// They become the products.
    Overwrite(&'a mut [&'b mut [u8]]),
    /// The products are added to them.
    Add(&'a mut [&'b mut [u8]]),
    /// They are compared with the products.
    Compare(&'a [&'b [u8]]),
}

/// A job without a matrix, whose shards all have one length.
#[inline]
pub(crate) fn checked_job<'a>(
    inputs: &'a [&[u8]],
    outputs: Outputs<'a, '_>,
    differs: &'a Cell<bool>,
) -> Job<'a> {
    let (mode, first, count): (_, *const *mut [u8], _) = match outputs {
        Outputs::Overwrite(shards) => (Mode::Overwrite, shards.as_mut_ptr().cast(), shards.len()),
        Outputs::Add(shards) => (Mode::Add, shards.as_mut_ptr().cast(), shards.len()),
        Outputs::Compare(shards) => (Mode::Compare, shards.as_ptr().cast(), shards.len()),
    };
    // SAFETY: references and raw pointers to slices have the same layout, and both lists stay
    // borrowed for as long as the job lives.
    let (inputs, outputs) = unsafe {
        (&*(ptr::from_ref(inputs) as *const [*const [u8]]), slice::from_raw_parts(first, count))
    };
    let len = inputs[0].len();
    assert!(
        inputs.iter().all(|shard| shard.len() == len)
            && outputs.iter().all(|shard| shard.len() == len)
    );
    Job {
        inputs,
        outputs,
        addends: &[],
        columns: &[],
        column_stride: 0,
        schedule: &[],
        mode,
        swaps_halves: false,
        prefetch_share: 0,
        differs,
    }
}

/// Gives `main` all of its steps that fit in the range, and `rest` the remainder, which is never
/// streamed.
///
/// # Safety
///
/// Each kernel can do the job on its range.
#[inline(always)]
pub(crate) unsafe fn in_two(
    job: &Job,
    [main, rest]: [Kernel; 2],
    Range { start, end }: Range<usize>,
) {
    let split = if main.step == rest.step && job.mode != Mode::Stream {
        end
    } else {
        end - (end - start) % main.step
    };
    // SAFETY: as the caller guarantees.
    unsafe {
        if split > start {
            (main.run)(job, start..split);
        }
        if split < end {
            match job.mode {
                Mode::Stream => (rest.run)(&Job { mode: Mode::Overwrite, ..*job }, split..end),
                _ => (rest.run)(job, split..end),
            }
        }
    }
}

/// Codes the whole blocks and the short block.
///
/// # Safety
///
/// The kernels suit the CPU and the job, and `rest` takes any length. `bytes` starts at a block and
/// ends where the planes do. The job is streamed only if it has a whole block.
#[inline(always)]
pub(crate) unsafe fn on_planes(
    job: &Job,
    [mut main, rest]: [Kernel; 2],
    planes: usize,
    bytes: Range<usize>,
) {
    let block_len = planes * PLANE_LEN;
    if job.mode == Mode::Stream {
        main.step = main.step.max(block_len);
    }
    // SAFETY: as the caller guarantees. A short block is bounced if a window would start before the
    // shard.
    unsafe {
        if bytes.end >= planes * rest.width {
            in_two(job, [main, rest], bytes);
        } else {
            bounce::run(rest, job, planes, bytes.end / planes);
        }
    }
}
