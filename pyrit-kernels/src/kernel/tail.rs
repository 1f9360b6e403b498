//! The two kernels that know nothing of planes.

use crate::rings::BYTE_PRODUCTS;
use crate::vector::look_up_byte;
use crate::{Job, PLANE_LEN, Vector, Window};
use core::ops::Range;

/// Sums `N` vectors of every input, and gives the sum to every output.
///
/// # Safety
///
/// The CPU can run `V`, and the window lies within the shards.
#[inline(always)]
unsafe fn xor_window<V: Vector, const N: usize>(job: &Job, window: Window) {
    // SAFETY: the caller vouches for the CPU and the window, and the indices are the job's.
    unsafe {
        job.prefetch::<V>(0..job.outputs(), window, N * V::BYTES / PLANE_LEN);
        let mut sums = [V::zero(); N];
        for input in 0..job.inputs() {
            for (index, sum) in sums.iter_mut().enumerate() {
                V::add(sum, &V::load(window.plane(job.input(input), index)));
            }
        }
        for output in 0..job.outputs() {
            job.emit(output, window, sums);
        }
    }
}

/// For a matrix of ones: the plain XOR of the inputs, which is the same in every field.
///
/// # Safety
///
/// The CPU can run `V`, and `bytes` lies within the shards.
#[inline(always)]
pub unsafe fn xor_bytes<V: Vector>(job: &Job, bytes: Range<usize>) {
    const UNROLL: usize = 4;
    let job = &{ *job };
    let mut done = bytes.start;
    // SAFETY: every window ends within `bytes`, and the last starts at most a vector before its end.
    unsafe {
        while done + UNROLL * V::BYTES <= bytes.end {
            xor_window::<V, UNROLL>(job, Window { offset: done, stride: V::BYTES, skip: 0 });
            done += UNROLL * V::BYTES;
        }
        if bytes.end < V::BYTES {
            for offset in bytes {
                let sum =
                    (0..job.inputs()).fold(0, |sum, input| sum ^ *job.input(input).add(offset));
                (0..job.outputs()).for_each(|output| job.emit_byte(output, offset, sum));
            }
            return;
        }
        while done < bytes.end {
            let end = bytes.end.min(done + V::BYTES);
            let window =
                Window { offset: end - V::BYTES, stride: V::BYTES, skip: done + V::BYTES - end };
            xor_window::<V, 1>(job, window);
            done = end;
        }
    }
}

/// For the bytes after the last plane: each is an element of `Gf256`, multiplied in the field.
///
/// They are few and the outputs may be many, so a vector runs down a column of the matrix.
///
/// # Safety
///
/// The CPU can run `V`, and `bytes` lies within the shards.
#[inline(always)]
pub unsafe fn multiply_bytes<V: Vector>(job: &Job, bytes: Range<usize>) {
    let job = &{ *job };
    for first_row in (0..job.outputs()).step_by(V::BYTES) {
        let rows = V::BYTES.min(job.outputs() - first_row);
        for offset in bytes.clone() {
            let mut products = [0; PLANE_LEN];
            // SAFETY: the offset and the indices are in range, and the matrix is followed by room
            // for one vector. Outputs are written only in the modes that allow it.
            unsafe {
                let mut sum = V::zero();
                for input in 0..job.inputs() {
                    let tables = &BYTE_PRODUCTS[usize::from(*job.input(input).add(offset))];
                    let column = job.constants(input, first_row);
                    if V::HAS_SHUFFLE {
                        V::add(&mut sum, &V::look_up(&V::load(column), tables));
                    } else {
                        for (row, product) in products[..rows].iter_mut().enumerate() {
                            *product ^= look_up_byte(*column.add(row), tables);
                        }
                    }
                }
                if V::HAS_SHUFFLE {
                    V::store(products.as_mut_ptr(), &sum);
                }
                for (row, &product) in products[..rows].iter().enumerate() {
                    job.emit_byte(first_row + row, offset, product);
                }
            }
        }
    }
}
