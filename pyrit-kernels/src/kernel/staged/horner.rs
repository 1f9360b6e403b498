//! The pass of the staged kernel.

use super::Arguments;
use super::rings::{Ring, Terms};
use super::schedule::{LAST_BIT, Layout};
use crate::kernel::{Shards, Window, sweep::Pass};
use crate::thresholds::STAGED_INPUTS_LEN;
use crate::vector::Vector;
use core::marker::PhantomData;

/// The pass, on `X` vectors of each plane. Scratch is laid out for `MOST`, so that passes of several
/// widths can follow one schedule.
pub struct Horner<V, R, const W: usize, const S: usize, const MOST: usize, const X: usize>(
    PhantomData<(V, R)>,
);

impl<V: Vector, R: Ring<W, S>, const W: usize, const S: usize, const MOST: usize, const X: usize>
    Horner<V, R, W, S, MOST, X>
{
    const SLOT_LEN: usize = R::STAGED_PLANES * MOST * V::BYTES;

    /// What a schedule has to know of this pass.
    pub const LAYOUT: Layout = {
        let (by_scratch, by_control) =
            (STAGED_INPUTS_LEN / Self::SLOT_LEN, 63 - R::ORBITS * R::CLASSES);
        Layout {
            plane_len: MOST * V::BYTES,
            slot_len: Self::SLOT_LEN,
            most_inputs: if by_scratch < by_control { by_scratch } else { by_control },
            sums_len: size_of::<[[V; S]; MOST]>(),
            classes: R::CLASSES,
            orbit_forms: R::ORBIT_FORMS,
        }
    };

    /// # Safety
    ///
    /// As for [`Pass::run`]. The input exists, and `slot` has room for it.
    #[inline(always)]
    unsafe fn stage<T: Window>(shards: &Shards, input: usize, window: T, slot: *mut V) {
        // SAFETY: as the caller guarantees.
        unsafe {
            let input = shards.input(input);
            shards.prefetch_input::<V, W, X>(input, window);
            for vector in 0..X {
                R::stage::<V, MOST>(window, input, vector, slot.add(vector));
            }
        }
    }

    /// Sums one row of the schedule.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`, and `row` is at the start of a row whose inputs are staged or are staged
    /// by it.
    #[inline(always)]
    unsafe fn sum<T: Window, const STAGES: bool>(row: &mut Row<Self, T, STAGES>) -> [[V; S]; X] {
        // SAFETY: as the caller guarantees, and a row has whole orbits before its last bit.
        unsafe {
            let mut sums = [[V::zero(); S]; X];
            loop {
                R::add_orbit::<V, MOST, X>(&mut sums, row);
                sums.iter_mut().for_each(V::settle);
                if row.control == LAST_BIT {
                    return sums;
                }
                for sums in &mut sums {
                    *sums = R::next_orbit(*sums);
                }
            }
        }
    }

    /// # Safety
    ///
    /// As for [`Pass::run`].
    #[inline(always)]
    unsafe fn run_groups<T: Window>(shards: &Shards, arguments: Arguments, window: T) {
        let Arguments { mut controls, mut offsets, input_group, output_group, is_dense } =
            arguments;
        let scratch = shards.scratch.start();
        let unfinished = scratch.wrapping_add(input_group * Self::SLOT_LEN).cast::<[[V; S]; X]>();
        let first_row_stages = T::IS_WHOLE && is_dense && !R::HAS_OFFSETS;

        // SAFETY: the caller vouches for the CPU and the window. These are the loops that made the
        // schedule, so each row finds its inputs staged, and a group fits the scratch. Unfinished
        // sums are written by the first group of inputs before a later one reads them.
        unsafe {
            let mut first_output = 0;
            while first_output < shards.outputs() {
                let rows = output_group.min(shards.outputs() - first_output);
                let mut first_input = 0;
                while first_input < shards.inputs() {
                    let end_input = shards.inputs().min(first_input + input_group);
                    if !first_row_stages {
                        for input in first_input..end_input {
                            let slot = scratch.add((input - first_input) * Self::SLOT_LEN);
                            Self::stage(shards, input, window, slot.cast());
                        }
                    }
                    for index in 0..rows {
                        let (control, pass) = (controls.read(), PhantomData);
                        controls = controls.add(1);
                        let mut sums;
                        if first_row_stages && index == 0 {
                            let mut row = Row {
                                control,
                                offsets,
                                scratch,
                                shards,
                                first_input,
                                window,
                                pass,
                            };
                            sums = Self::sum::<T, true>(&mut row);
                            offsets = row.offsets;
                        } else {
                            let mut row = Row {
                                control,
                                offsets,
                                scratch,
                                shards,
                                first_input,
                                window,
                                pass,
                            };
                            sums = Self::sum::<T, false>(&mut row);
                            offsets = row.offsets;
                        }
                        if first_input > 0 {
                            let earlier = (*unfinished.add(index)).as_flattened();
                            for (sum, earlier) in sums.as_flattened_mut().iter_mut().zip(earlier) {
                                V::add(sum, earlier);
                            }
                        }
                        if end_input < shards.inputs() {
                            unfinished.add(index).write(sums);
                            continue;
                        }
                        let mut planes = [[V::zero(); W]; X];
                        for (planes, sums) in planes.iter_mut().zip(sums) {
                            *planes = R::lower(sums);
                        }
                        shards.emit(first_output + index, window, planes);
                    }
                    first_input = end_input;
                }
                first_output += rows;
            }
        }
    }
}

/// A place in a row of the schedule. With `STAGES`, each input is staged as its term comes up, which
/// spreads the reading and the stores among the XORs.
struct Row<'a, P, T, const STAGES: bool> {
    control: u64,
    offsets: *const u16,
    scratch: *mut u8,
    shards: &'a Shards<'a>,
    first_input: usize,
    window: T,
    pass: PhantomData<P>,
}

impl<
    V: Vector,
    R: Ring<W, S>,
    T: Window,
    const W: usize,
    const S: usize,
    const MOST: usize,
    const X: usize,
    const STAGES: bool,
> Terms<V> for Row<'_, Horner<V, R, W, S, MOST, X>, T, STAGES>
{
    #[inline(always)]
    unsafe fn next(&mut self) -> Option<*const V> {
        let is_term;
        (self.control, is_term) = self.control.overflowing_add(self.control);
        if !is_term {
            return None;
        }
        // SAFETY: there is an offset for each term, and it lies in the slot of an input of the group.
        unsafe {
            let offset = usize::from(self.offsets.read());
            self.offsets = self.offsets.add(1);
            let term = V::in_one_register(self.scratch.add(offset)).cast_mut().cast();
            if STAGES {
                let input = self.first_input + offset / Horner::<V, R, W, S, MOST, X>::SLOT_LEN;
                Horner::<V, R, W, S, MOST, X>::stage(self.shards, input, self.window, term);
            }
            Some(term)
        }
    }
}

impl<V: Vector, R: Ring<W, S>, const W: usize, const S: usize, const MOST: usize, const X: usize>
    Pass for Horner<V, R, W, S, MOST, X>
{
    type Vector = V;
    type Arguments = Arguments;
    const PLANES: usize = W;
    const VECTORS: usize = X;

    #[inline(always)]
    unsafe fn run(shards: &Shards, arguments: &Arguments, window: impl Window) {
        // SAFETY: as the caller guarantees.
        unsafe { Self::run_groups(shards, *arguments, window) }
    }
}
