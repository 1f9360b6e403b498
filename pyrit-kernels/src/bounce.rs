//! Codes shards whose planes are shorter than a vector, on a copy.
//!
//! The kernels reach a short block with windows that start before it. These shards have nothing
//! there, so they are packed one after the other behind some padding.

use crate::job::Mode;
use crate::{Job, Kernel, MAX_SHARDS, PLANE_LEN};
use arrayvec::ArrayVec;
use core::mem::MaybeUninit;
use core::ptr;

const BUFFER_LEN: usize = 16 * 1024;

/// Runs `kernel` on the `planes` planes of `plane_len` bytes that each shard starts with.
///
/// # Safety
///
/// The kernel takes any length and suits the CPU and the job. The planes lie within the shards, and
/// `plane_len` is below [`PLANE_LEN`].
#[inline(never)]
pub(crate) unsafe fn run(kernel: Kernel, job: &Job, planes: usize, plane_len: usize) {
    let mut buffer = MaybeUninit::<[u8; PLANE_LEN + BUFFER_LEN]>::uninit();
    let buffer = buffer.as_mut_ptr().cast::<u8>();
    // Lanes never mix, so what does not fit at once is taken as strips of every plane.
    let widest = BUFFER_LEN / ((job.inputs() + job.outputs()) * planes);

    for start in (0..plane_len).step_by(widest) {
        let width = widest.min(plane_len - start);
        let len = planes * width;
        let mut inputs = ArrayVec::<*const [u8], MAX_SHARDS>::new();
        let mut outputs = ArrayVec::<*mut [u8], MAX_SHARDS>::new();

        // SAFETY: `widest` makes all the copies fit. Each is written, as the padding is, before the
        // kernel reads it. It starts `PLANE_LEN` into its slice, so a window that reaches back
        // finds the copy before and leaves its values as they are.
        unsafe {
            buffer.write_bytes(0, PLANE_LEN);
            let mut next = buffer;
            let mut pack = |shard: *const u8| {
                copy_planes(shard.add(start), plane_len, next.add(PLANE_LEN), width, planes);
                let slice = ptr::slice_from_raw_parts_mut(next, PLANE_LEN + len);
                next = next.add(len);
                slice
            };
            inputs.extend(job.inputs.iter().map(|shard| pack(shard.cast()).cast_const()));
            outputs.extend(job.outputs.iter().map(|shard| pack(shard.cast())));

            (kernel.run)(
                &Job { inputs: &inputs, outputs: &outputs, ..*job },
                PLANE_LEN..PLANE_LEN + len,
            );

            if job.mode != Mode::Compare {
                for (copy, shard) in outputs.iter().zip(job.outputs) {
                    copy_planes(
                        copy.cast::<u8>().add(PLANE_LEN),
                        width,
                        shard.cast::<u8>().add(start),
                        plane_len,
                        planes,
                    );
                }
            }
        }
    }
}

/// Copies as much of each plane as the narrower side holds.
///
/// # Safety
///
/// Both sides are valid for that much of `planes` planes, and do not overlap.
unsafe fn copy_planes(
    from: *const u8,
    from_stride: usize,
    to: *mut u8,
    to_stride: usize,
    planes: usize,
) {
    // SAFETY: as the caller guarantees.
    unsafe {
        if from_stride == to_stride {
            return ptr::copy_nonoverlapping(from, to, planes * to_stride);
        }
        for plane in 0..planes {
            ptr::copy_nonoverlapping(
                from.add(plane * from_stride),
                to.add(plane * to_stride),
                from_stride.min(to_stride),
            );
        }
    }
}
