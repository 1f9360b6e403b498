//! The FFT kernel for bytes. It takes a matrix as runs of 8 or 16 points, each of which fits the registers.
//!
//! An inverse FFT turns each run of inputs into a polynomial, in scratch. The polynomial of a run of
//! outputs is a sum of multiples of those, and an FFT gives its values. So each input is read once and
//! stored once, whatever the shape.

mod list;
mod transform;

use super::multiplier::Multiplier;
use super::{ByteKernels, Products};
use crate::kernel::scratch::with_scratch;
use crate::kernel::window::Whole;
use crate::kernel::{Mode, PLANE_LEN, Shards, Window};
use crate::vector::Vector;
pub use list::Runs;
use list::{OutputRun, Run};

/// Shorter than in the other kernels: with this many shards, lines from further ahead evict each other.
const PREFETCH_DISTANCE: usize = 512;

/// Runs that are checked for these shards and this kernel, and scratch for their polynomials.
#[derive(Clone, Copy)]
pub struct Arguments {
    runs: *const Runs,
    scratch: *mut u8,
    /// The vectors of each shard that are taken before going on to the next run.
    vectors: usize,
}

impl Runs {
    /// Whole lines, and a few in a row where L1 has the room.
    fn step(&self) -> usize {
        ((16 << 10) / (self.inputs.len() * self.run_len * PLANE_LEN)).clamp(1, 4) * PLANE_LEN
    }

    pub(crate) fn scratch_len(&self) -> usize {
        self.inputs.len() * self.run_len * self.step()
    }

    /// Does all the bytes or none, and returns where it stopped.
    ///
    /// # Panics
    ///
    /// If the runs were made for another kernel or another number of shards.
    pub(crate) fn apply(&self, kernels: &ByteKernels, shards: &Shards) -> usize {
        assert!(
            self.run_len == kernels.run_len && (shards.inputs(), shards.outputs()) == self.size
        );
        // The last vector overlaps the one before, so it must not be added.
        if shards.len - shards.start < kernels.vector_len || shards.mode == Mode::Add {
            return shards.start;
        }
        with_scratch(self.scratch_len(), |scratch| {
            let arguments =
                Arguments { runs: self, scratch, vectors: self.step() / kernels.vector_len };
            // SAFETY: the table proves the CPU, and all else that the loop needs was just checked.
            unsafe { (kernels.runs)(shards, &arguments, shards.start) }
        })
    }
}

/// The loop.
///
/// # Safety
///
/// The CPU can run `M`, the arguments are for these shards and for runs of `N`, the products are not
/// added, and the shards have at least a vector from `start` on.
#[inline(always)]
pub unsafe fn run<M: Multiplier, const N: usize>(
    shards: &Shards,
    &Arguments { runs, scratch, vectors }: &Arguments,
    start: usize,
) -> usize {
    let (width, products, mut offset) = (M::Vector::BYTES, Products::of_bytes(), start);
    // SAFETY: as the caller guarantees. No window starts later than a vector before the end, and the
    // scratch has a polynomial for each of `vectors` and each run of inputs.
    unsafe {
        let (runs, scratch) = (&*runs, scratch.cast::<[M::Vector; N]>());
        if let ([input], [output]) = (&runs.inputs[..], &runs.outputs[..])
            && output.terms == [(0, 1)]
        {
            // The polynomial is the same on both sides, and never leaves the registers.
            for offset in (start..shards.len).step_by(width) {
                let window = Whole { offset: offset.min(shards.len - width), planes: 1 };
                let mut values = load::<M, N>(shards, input, window, scratch);
                transform::interpolate::<M, N>(&mut values, products, &input.twiddles);
                transform::evaluate::<M, N>(&mut values, products, &output.run.twiddles);
                deliver::<M, N>(shards, &output.run, window, values);
            }
            return shards.len;
        }
        while offset < shards.len {
            let count = vectors.min((shards.len - offset).div_ceil(width));
            let window = |vector: usize| Whole {
                offset: (offset + vector * width).min(shards.len - width),
                planes: 1,
            };
            for (number, run) in runs.inputs.iter().enumerate() {
                for vector in 0..count {
                    let slot = scratch.add(vector * runs.inputs.len() + number);
                    let mut values = load::<M, N>(shards, run, window(vector), slot);
                    transform::interpolate::<M, N>(&mut values, products, &run.twiddles);
                    slot.write(values);
                }
            }
            for output in &runs.outputs {
                for vector in 0..count {
                    let mut sums =
                        sum::<M, N>(runs, output, scratch.add(vector * runs.inputs.len()));
                    transform::evaluate::<M, N>(&mut sums, products, &output.run.twiddles);
                    deliver::<M, N>(shards, &output.run, window(vector), sums);
                }
            }
            offset += count * width;
        }
    }
    shards.len
}

/// # Safety
///
/// The CPU can run `V`.
#[inline(always)]
unsafe fn prefetch<V: Vector>(shard: *const u8, window: Whole) {
    // SAFETY: the caller vouches for the CPU, and any address may be prefetched.
    unsafe { V::prefetch(shard.wrapping_add(window.offset + PREFETCH_DISTANCE)) }
}

/// The scaled inputs of a run, with zeros where it has none. It may use `slot` on the way.
///
/// # Safety
///
/// As for [`run`]. The window lies within the shards, and `slot` may be written.
#[inline(always)]
unsafe fn load<M: Multiplier, const N: usize>(
    shards: &Shards,
    run: &Run,
    window: Whole,
    slot: *mut [M::Vector; N],
) -> [M::Vector; N] {
    // SAFETY: as the caller guarantees, and a run names only inputs that exist and points below `N`.
    unsafe {
        let mut values = [M::Vector::zero(); N];
        if shards.prefetch.inputs {
            for end in &run.ends {
                prefetch::<M::Vector>(shards.input(end.shard.into()), window);
            }
        }
        if let Some(first) = run.first_of_plain {
            for (point, value) in values.iter_mut().enumerate() {
                *value = window.load(shards.input(first + point), 0, 0);
            }
            return values;
        }
        slot.write(values);
        for end in &run.ends {
            let value = window.load(shards.input(end.shard.into()), 0, 0);
            let scaled = M::times(&value, &M::factor(Products::of_bytes(), end.scale));
            slot.cast::<M::Vector>().add(end.point.into()).write(scaled);
        }
        slot.read()
    }
}

/// The polynomial of a run of outputs, from those of the inputs.
///
/// # Safety
///
/// The CPU can run `M`, and `polynomials` has one for each run of inputs.
#[inline(always)]
unsafe fn sum<M: Multiplier, const N: usize>(
    runs: &Runs,
    output: &OutputRun,
    polynomials: *const [M::Vector; N],
) -> [M::Vector; N] {
    let products = Products::of_bytes();
    // SAFETY: as the caller guarantees, and terms name only runs that exist.
    unsafe {
        let (mut sums, mut terms) = ([M::Vector::zero(); N], &output.terms[..]);
        if let [(run, constant), rest @ ..] = terms {
            sums = *polynomials.add(usize::from(*run));
            if *constant != 1 {
                let factor = M::factor(products, *constant);
                for sum in &mut sums {
                    *sum = M::times(sum, &factor);
                }
            }
            terms = rest;
        }
        while M::TAKES_PAIRS
            && let [(first, a), (second, b), rest @ ..] = terms
        {
            let (first, second) =
                (&*polynomials.add(usize::from(*first)), &*polynomials.add(usize::from(*second)));
            let (a, b) = (M::factor(products, *a), M::factor(products, *b));
            for (at, sum) in sums.iter_mut().enumerate() {
                M::Vector::add_two(sum, &M::times(&first[at], &a), &M::times(&second[at], &b));
            }
            terms = rest;
        }
        for &(run, constant) in terms {
            let factor = M::factor(products, constant);
            for (sum, term) in sums.iter_mut().zip(&*polynomials.add(run.into())) {
                M::add_product(sum, &M::operand(term), &factor);
            }
        }
        if let Some(own) = output.own {
            let polynomial = &*polynomials.add(own.into());
            transform::add_derivative::<M, N>(&mut sums, polynomial, products, &runs.slopes);
        }
        sums
    }
}

/// # Safety
///
/// As for [`run`], and the window lies within the shards.
#[inline(always)]
unsafe fn deliver<M: Multiplier, const N: usize>(
    shards: &Shards,
    run: &Run,
    window: Whole,
    values: [M::Vector; N],
) {
    // SAFETY: as the caller guarantees, and a run names only outputs that exist and points below `N`.
    unsafe {
        if let (Some(first), Mode::Overwrite) = (run.first_of_plain, shards.mode) {
            if shards.prefetch.outputs {
                for end in &run.ends {
                    prefetch::<M::Vector>(shards.output(end.shard.into()), window);
                }
            }
            for (point, value) in values.into_iter().enumerate() {
                shards.overwrite(first + point, window, [[value]]);
            }
            return;
        }
        // A copy of its own, so that only this branch takes the values out of the registers.
        let values = core::hint::black_box(values);
        for end in &run.ends {
            let factor = M::factor(Products::of_bytes(), end.scale);
            let scaled = M::times(values.get_unchecked(usize::from(end.point)), &factor);
            shards.emit(end.shard.into(), window, [[scaled]]);
        }
    }
}
