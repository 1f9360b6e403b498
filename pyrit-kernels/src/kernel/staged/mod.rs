//! The staged kernel, for wide codes.
//!
//! Each input is lifted once to scratch, where a rotation is only an offset. Each output is then
//! summed by Horner's rule over the orbits: one load and XOR a plane for each constant, no jumps.

use crate::rings::Ring;
use crate::schedule::{END_OF_ROW, NEXT_ORBIT, OUTPUT_GROUP, SCRATCH_LEN, StageLayout};
use crate::{Job, Pass, Vector, Window};
use core::marker::PhantomData;
use core::mem::MaybeUninit;

/// The pass. Its job needs a schedule made from [`Staged::LAYOUT`].
pub struct Staged<V, R, const W: usize>(PhantomData<(V, R)>);

#[repr(C, align(64))]
struct Scratch([MaybeUninit<u8>; SCRATCH_LEN]);

impl<V: Vector, R: Ring<W>, const W: usize> Staged<V, R, W> {
    /// What a schedule has to know of this pass.
    pub const LAYOUT: StageLayout = StageLayout {
        vector_len: V::BYTES,
        staged_planes: R::STAGED_PLANES,
        orbit_forms: R::ORBIT_FORMS,
    };

    /// Sums one row of the schedule and moves `entries` past it.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`, `entries` is at the start of a row, and that row's inputs are staged.
    #[inline(always)]
    unsafe fn horner(entries: &mut *const u16, scratch: *const V) -> [V; W] {
        // SAFETY: a row ends with its mark, and each offset in it starts `W` staged planes.
        unsafe {
            let mut sums = [V::zero(); W];
            loop {
                let entry = entries.read();
                *entries = entries.add(1);
                if entry < NEXT_ORBIT {
                    let term = scratch.byte_add(entry.into());
                    for (plane, sum) in sums.iter_mut().enumerate() {
                        V::add(sum, &*term.add(plane));
                    }
                } else if entry == END_OF_ROW {
                    return sums;
                } else {
                    sums = R::next_orbit(sums);
                }
            }
        }
    }
}

impl<V: Vector, R: Ring<W>, const W: usize> Pass for Staged<V, R, W> {
    const PLANES: usize = W;
    const WIDTH: usize = V::BYTES;

    #[inline(always)]
    unsafe fn run(job: &Job, window: Window) {
        let mut scratch = MaybeUninit::<Scratch>::uninit();
        let scratch = scratch.as_mut_ptr().cast::<V>();
        let mut unfinished = MaybeUninit::<[[V; W]; OUTPUT_GROUP]>::uninit();
        let unfinished = unfinished.as_mut_ptr().cast::<[V; W]>();
        let mut entries = job.schedule.as_ptr();

        let group = Self::LAYOUT.input_group(job.inputs());
        let mut rows_done = 0;

        // SAFETY: the caller vouches for the CPU and the window. These are the loops that made the
        // schedule, so each row finds its inputs staged, and a group fits the scratch. Unfinished
        // sums are written by the first group of inputs before a later one reads them.
        unsafe {
            for first_output in (0..job.outputs()).step_by(OUTPUT_GROUP) {
                let mut first_input = 0;
                while first_input < job.inputs() {
                    let end_input = job.inputs().min(first_input + group);
                    for input in first_input..end_input {
                        let planes = window.load(job.input(input));
                        R::stage(planes, scratch.add((input - first_input) * R::STAGED_PLANES));
                    }

                    for row in 0..OUTPUT_GROUP.min(job.outputs() - first_output) {
                        job.prefetch::<V>(rows_done..rows_done + 1, window, W);
                        rows_done += 1;

                        let mut sums = Self::horner(&mut entries, scratch);
                        if first_input > 0 {
                            for (sum, earlier) in sums.iter_mut().zip(&*unfinished.add(row)) {
                                V::add(sum, earlier);
                            }
                        }
                        if end_input < job.inputs() {
                            unfinished.add(row).write(sums);
                        } else {
                            job.emit(first_output + row, window, R::lower(sums));
                        }
                    }
                    first_input = end_input;
                }
            }
        }
    }
}
