//! The FFT kernel for bytes. It takes a matrix as runs of 8 or 16 points, each of which fits the registers.
//!
//! An inverse FFT turns each run of inputs into a polynomial, in scratch. The polynomial of a run of
//! outputs is a sum of multiples of those, and an FFT gives its values. So each input is read once and
//! stored once, whatever the shape.

mod list;
mod transform;

use super::multiplier::Multiplier;
use super::{ByteKernels, Products};
use crate::kernel::window::Whole;
use crate::kernel::{Mode, PLANE_LEN, Shards, Window};
use crate::thresholds::{self, RUNS_PREFETCH_DISTANCE};
use crate::vector::Vector;
use core::{array, ptr};
pub use list::Runs;
use list::{OutputRun, Run};

/// Runs that are checked for these shards and this kernel. Their scratch has a step of each output of one
/// run, and then for each vector of a step a polynomial for each run of inputs.
#[derive(Clone, Copy)]
pub struct Arguments {
    runs: *const Runs,
    /// The bytes of each shard that are taken before going on to the next run.
    step: usize,
}

/// Runs, ready for the kernel.
#[derive(Clone)]
pub(crate) struct ByRuns {
    kernels: &'static ByteKernels,
    runs: Runs,
    pub step: usize,
    pub scratch_len: usize,
}

impl ByRuns {
    /// # Panics
    ///
    /// If the runs have another length than the kernel's.
    pub fn new(kernels: &'static ByteKernels, runs: Runs, l1_ways: usize) -> ByRuns {
        assert_eq!(runs.run_len, kernels.run_len);
        let points = runs.inputs.len() * runs.run_len;
        let step = thresholds::lines_of_a_run(points, l1_ways) * PLANE_LEN;
        ByRuns { kernels, step, scratch_len: (runs.run_len + points) * step, runs }
    }

    pub fn has_one_output_run(&self) -> bool {
        self.runs.outputs.len() == 1
    }

    pub fn run_len(&self) -> usize {
        self.runs.run_len
    }

    /// Does all the bytes or none, and returns where it stopped.
    ///
    /// # Panics
    ///
    /// If the number of shards or their scratch does not fit the runs.
    pub fn apply(&self, shards: &Shards) -> usize {
        assert_eq!((shards.inputs(), shards.outputs()), self.runs.size);
        shards.require_scratch(self.scratch_len);
        // The last vector overlaps the one before, so it must not be added.
        if shards.len - shards.start < self.kernels.vector_len || shards.mode == Mode::Add {
            return shards.start;
        }
        let arguments = Arguments { runs: &self.runs, step: self.step };
        // SAFETY: the table proves the CPU, and all else that the loop needs was just checked.
        unsafe { (self.kernels.runs)(shards, &arguments, shards.start) }
    }
}

/// Some bytes of each shard: at least a vector. The last vector may overlap the one before.
#[derive(Clone, Copy)]
struct Step {
    start: usize,
    end: usize,
}

impl Step {
    #[inline(always)]
    fn vectors<V: Vector>(self) -> usize {
        (self.end - self.start).div_ceil(V::BYTES)
    }

    #[inline(always)]
    fn window<V: Vector>(self, vector: usize) -> Whole {
        Whole { offset: (self.start + vector * V::BYTES).min(self.end - V::BYTES), planes: 1 }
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
    &Arguments { runs, step: step_len }: &Arguments,
    mut start: usize,
) -> usize {
    let (width, products) = (M::Vector::BYTES, Products::of_bytes());
    // SAFETY: as the caller guarantees. No window starts later than a vector before the end, and the
    // scratch has room for each vector of a step.
    unsafe {
        let (runs, waiting) = (&*runs, shards.scratch.start());
        let polynomials = waiting.add(N * step_len).cast::<[M::Vector; N]>();
        // The polynomial is then the same on both sides, and never leaves the registers.
        let only_input = match (&runs.inputs[..], &runs.outputs[..]) {
            ([input], [output]) if output.terms == [(0, 1)] => Some(input),
            _ => None,
        };
        let in_place = shards.mode == Mode::Overwrite && !shards.is_crowded;
        let takes_no_scratch =
            only_input.is_some() && in_place && runs.outputs[0].run.first_of_plain.is_some();
        let most = if takes_no_scratch { shards.len } else { step_len };
        while start < shards.len {
            let step = Step {
                start: start.min(shards.len - width),
                end: start + most.min(shards.len - start),
            };
            let vectors = step.vectors::<M::Vector>();
            for (number, run) in runs.inputs.iter().enumerate().skip(only_input.iter().len()) {
                for vector in 0..vectors {
                    let slot = polynomials.add(vector * runs.inputs.len() + number);
                    let mut values =
                        load::<M, N>(shards, run, step.window::<M::Vector>(vector), slot);
                    transform::interpolate::<M, N>(&mut values, products, &run.twiddles);
                    slot.write(values);
                }
            }
            for output in &runs.outputs {
                let first_in_place = output.run.first_of_plain.filter(|_| in_place);
                let rows: [*mut [u8]; N];
                let places = match first_in_place {
                    Some(first) => &*shards.outputs.as_ptr().add(first).cast(),
                    None => {
                        // Each row poses as a shard that starts earlier.
                        rows = array::from_fn(|point| {
                            let row = waiting.add(point * step_len).wrapping_sub(step.start);
                            ptr::slice_from_raw_parts_mut(row, step.end)
                        });
                        &rows
                    }
                };
                let prefetches = shards.prefetch.outputs && first_in_place.is_some();
                if let Some(input) = only_input {
                    for vector in 0..vectors {
                        let window = step.window::<M::Vector>(vector);
                        let mut values = load::<M, N>(shards, input, window, polynomials);
                        transform::interpolate::<M, N>(&mut values, products, &input.twiddles);
                        transform::evaluate::<M, N>(&mut values, products, &output.run.twiddles);
                        store(places, prefetches, window, values);
                    }
                } else {
                    for vector in 0..vectors {
                        let mut sums =
                            sum::<M, N>(runs, output, polynomials.add(vector * runs.inputs.len()));
                        transform::evaluate::<M, N>(&mut sums, products, &output.run.twiddles);
                        store(places, prefetches, step.window::<M::Vector>(vector), sums);
                    }
                }
                if first_in_place.is_none() {
                    scatter::<M>(shards, &output.run, step, places);
                }
            }
            start = step.end;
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
    unsafe { V::prefetch(shard.wrapping_add(window.offset + RUNS_PREFETCH_DISTANCE)) }
}

/// # Safety
///
/// The CPU can run `V`, and `list` has that many shards.
#[inline(always)]
unsafe fn prefetch_all<V: Vector>(list: *const *const [u8], count: usize, window: Whole) {
    // Hidden, or the compiler would read all addresses ahead of the test for both uses, and spill them.
    let list = core::hint::black_box(list);
    // SAFETY: as the caller guarantees.
    (0..count).for_each(|at| unsafe { prefetch::<V>(list.add(at).read().cast(), window) });
}

/// One vector of each input from `first` on.
///
/// # Safety
///
/// As for [`run`]. Those inputs exist, and the window lies within them.
#[inline(always)]
unsafe fn load_plain<V: Vector, const N: usize>(
    shards: &Shards,
    first: usize,
    window: Whole,
) -> [V; N] {
    // SAFETY: as the caller guarantees.
    unsafe {
        if shards.prefetch.inputs {
            core::hint::cold_path();
            prefetch_all::<V>(shards.input_list().add(first), N, window);
        }
        let mut values = [V::zero(); N];
        for (point, value) in values.iter_mut().enumerate() {
            *value = window.load(shards.input(first + point), 0, 0);
        }
        values
    }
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
        if let Some(first) = run.first_of_plain {
            return load_plain(shards, first, window);
        }
        slot.write([M::Vector::zero(); N]);
        for end in &run.ends {
            if shards.prefetch.inputs {
                prefetch::<M::Vector>(shards.input(end.shard.into()), window);
            }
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
/// The CPU can run `V`, and the window of each place may be written.
#[inline(always)]
unsafe fn store<V: Vector, const N: usize>(
    places: &[*mut [u8]; N],
    prefetches: bool,
    window: Whole,
    values: [V; N],
) {
    // SAFETY: as the caller guarantees.
    unsafe {
        if prefetches {
            // A call that prefetches waits for memory, and has the time for a jump.
            core::hint::cold_path();
            prefetch_all::<V>(places.as_ptr().cast(), N, window);
        }
        for (place, value) in places.iter().zip(&values) {
            window.store(place.cast(), 0, 0, value);
        }
    }
}

/// Delivers a whole step of one output after another. Stores that take turns among a crowd of shards are
/// half as fast.
///
/// # Safety
///
/// As for [`run`], and `rows` has the values of this step at each point of the run.
#[inline(always)]
unsafe fn scatter<M: Multiplier>(shards: &Shards, run: &Run, step: Step, rows: &[*mut [u8]]) {
    let width = M::Vector::BYTES;
    // SAFETY: as the caller guarantees, and a run names only outputs that exist and its own points.
    unsafe {
        for end in &run.ends {
            let (row, output) =
                (rows.get_unchecked(usize::from(end.point)).cast::<u8>(), end.shard.into());
            let (mut offset, factor) = (step.start, M::factor(Products::of_bytes(), end.scale));
            while step.end - offset >= 4 * width {
                let (window, mut values) = (Whole { offset, planes: 1 }, [[M::Vector::zero()]; 4]);
                for (vector, [value]) in values.iter_mut().enumerate() {
                    *value = window.load(row, vector, 0);
                }
                if end.scale != 1 {
                    for [value] in &mut values {
                        *value = M::times(value, &factor);
                    }
                }
                shards.emit(output, window, values);
                offset += 4 * width;
            }
            while offset < step.end {
                let window = Whole { offset: offset.min(step.end - width), planes: 1 };
                shards.emit(output, window, [[M::times(&window.load(row, 0, 0), &factor)]]);
                offset += width;
            }
        }
    }
}
