//! For a matrix of ones: the plain XOR of the inputs, which knows nothing of planes.

use super::sweep::{self, Pass};
use super::window::Part;
use super::{Kernels, Shards, Window};
use crate::vector::Vector;
use core::marker::PhantomData;

/// A multiple of the step on every backend.
pub(crate) const LONGEST_STEP: usize = 256;

/// Gives every output the XOR of the inputs.
#[inline]
pub(crate) fn apply(kernels: Kernels, shards: &Shards) {
    // SAFETY: `Kernels` proves the CPU, and the start is the shards'.
    unsafe { (kernels.common.xor)(shards, &(), shards.start) };
}

/// Sums `X` vectors of each of `W` lines.
struct Xor<V, const W: usize, const X: usize>(PhantomData<V>);

impl<V: Vector, const W: usize, const X: usize> Pass for Xor<V, W, X> {
    type Vector = V;
    type Arguments = ();
    const PLANES: usize = W;
    const VECTORS: usize = X;

    #[inline(always)]
    unsafe fn run(shards: &Shards, _: &(), window: impl Window) {
        // SAFETY: the caller vouches for the CPU and the window, and the indices are in range.
        unsafe {
            let mut sums = [[V::zero(); W]; X];
            for input in 0..shards.inputs() {
                shards.prefetch_input::<V, W, X>(shards.input(input), window);
                for line in 0..W {
                    for (vector, sums) in sums.iter_mut().enumerate() {
                        V::add(&mut sums[line], &window.load(shards.input(input), vector, line));
                    }
                }
            }
            for output in 0..shards.outputs() {
                shards.emit(output, window, sums);
            }
        }
    }
}

/// The loop, which takes `W` cache lines of `X` vectors at a time.
///
/// # Safety
///
/// The CPU can run `V`, and `start` is within the shards.
#[inline(always)]
pub unsafe fn run<V: Vector, const W: usize, const X: usize>(
    shards: &Shards,
    start: usize,
) -> usize {
    // SAFETY: the caller vouches for the CPU, and every window ends within the shards.
    unsafe {
        let split = sweep::whole_blocks::<Xor<V, W, X>>(shards, &(), start);
        for offset in (split..shards.len).step_by(V::BYTES) {
            let part = Part { offset, stride: 0, len: V::BYTES.min(shards.len - offset) };
            Xor::<V, 1, 1>::run(shards, &(), part);
        }
    }
    shards.len
}
