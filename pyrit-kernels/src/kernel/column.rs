//! For one column of a matrix, as updates and incremental coding need: the input, or the sum of two,
//! is lifted once and goes to each output in turn, through a jump to its constant's XORs.

use super::sweep::{self, Pass};
use super::{CodeKernels, Kernel, Mode, Prefetch, Shards, Window};
use crate::vector::Vector;
use core::array;

/// The outputs that take the input together. More at a time outrun hardware prefetch.
const OUTPUT_GROUP: usize = 6;

/// A constant for each output.
#[derive(Clone, Copy)]
pub struct Arguments(pub [u8; OUTPUT_GROUP]);

/// Multiplies the planes of one input, or of the sum of two, by `column`. Returns where they end.
/// `unrolled` is the kernel for just this column, if there is one.
///
/// # Panics
///
/// If there are more inputs, or fewer constants than outputs.
pub(crate) fn apply(
    code: &CodeKernels,
    column: &[u8],
    unrolled: Option<&Kernel<()>>,
    shards: &Shards,
) -> usize {
    assert!(shards.inputs() <= 2 && shards.outputs() <= column.len());
    let start = match unrolled {
        Some(kernel)
            if shards.mode == Mode::Add && (1..=FEW_OUTPUTS).contains(&shards.outputs()) =>
        {
            // SAFETY: the table proves the CPU, and the shards were just checked.
            unsafe { kernel.run(shards, &(), 0) }
        }
        _ => 0,
    };
    let mut end = start;
    for (outputs, constants) in shards.outputs.chunks(OUTPUT_GROUP).zip(column.chunks(OUTPUT_GROUP))
    {
        let arguments = Arguments(array::from_fn(|row| *constants.get(row).unwrap_or(&0)));
        // SAFETY: the table proves the CPU, and each of these outputs has its constant.
        end = unsafe { code.column.run(&Shards { outputs, ..*shards }, &arguments, start) };
    }
    end
}

/// The most outputs of a kernel with one column of the encoder unrolled into it.
pub const FEW_OUTPUTS: usize = 4;

/// [`sweep::whole_blocks`] for those kernels. They only add, and keep the shards' addresses in
/// registers, as any other load would wait behind the stores.
///
/// # Safety
///
/// As for that. There are one or two inputs, and up to [`FEW_OUTPUTS`] to add to.
#[inline(always)]
pub unsafe fn add_to_few<P: Pass>(
    shards: &Shards,
    arguments: &P::Arguments,
    start: usize,
) -> usize {
    let inputs: [_; 2] = array::from_fn(|at| shards.inputs[at.min(shards.inputs() - 1)]);
    let outputs: [_; FEW_OUTPUTS] =
        array::from_fn(|at| shards.outputs[at.min(shards.outputs() - 1)]);
    let (inputs, outputs) = (&inputs[..shards.inputs()], &outputs[..shards.outputs()]);
    let shards =
        Shards { inputs, outputs, mode: Mode::Add, prefetch: Prefetch::default(), ..*shards };
    // SAFETY: they are the same shards.
    unsafe { sweep::whole_blocks::<P>(&shards, arguments, start) }
}

/// One vector of each plane of the input, or of the sum of the two.
///
/// # Safety
///
/// The CPU can run `V`, and the window lies within the shards.
#[inline(always)]
pub unsafe fn sum_of_inputs<V: Vector, const W: usize>(
    shards: &Shards,
    window: impl Window,
    vector: usize,
) -> [V; W] {
    // SAFETY: as the caller guarantees, and there is always an input.
    unsafe {
        let mut planes = [V::zero(); W];
        for (plane, sum) in planes.iter_mut().enumerate() {
            *sum = window.load(shards.input(0), vector, plane);
        }
        if shards.inputs() > 1 {
            for (plane, sum) in planes.iter_mut().enumerate() {
                *sum = V::xor(sum, &window.load(shards.input(1), vector, plane));
            }
        }
        planes
    }
}

/// For each bit of `terms`, adds the `W` planes of `sources` from that one on.
///
/// # Safety
///
/// The CPU can run `V`, and there are those planes.
#[inline(always)]
pub unsafe fn sum_of_rotations<V: Vector, const W: usize>(
    sources: *const V,
    mut terms: u32,
) -> [V; W] {
    // SAFETY: as the caller guarantees.
    unsafe {
        let mut sums = [V::zero(); W];
        while terms != 0 {
            let first = sources.add(terms.trailing_zeros() as usize);
            for (plane, sum) in sums.iter_mut().enumerate() {
                V::add(sum, &*first.add(plane));
            }
            terms &= terms - 1;
        }
        sums
    }
}
