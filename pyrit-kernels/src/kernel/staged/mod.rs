//! The staged kernel, for any matrix. It reads each input once, into aligned scratch.
//!
//! Every constant is (1+x)ᵒ times a rotation. So each output is summed by Horner's rule over `o`, with
//! one load and XOR a plane for each constant. Short loops take the place of indirect jumps.

mod horner;
pub mod rings;
mod schedule;

use super::scratch::with_scratch;
use super::{Kernel, Matrix, Shards};
pub use horner::Horner;
use schedule::{Layout, Schedule};

/// The scratch for one group of inputs, which has to stay in L1.
const SCRATCH_LEN: usize = 28 * 1024;

/// The room for sums that wait for the next group of inputs.
const UNFINISHED_LEN: usize = 32 * 1024;

/// The kernel of one field and transform.
pub struct Shape {
    /// Its entry points.
    pub kernel: Kernel<Arguments>,
    /// [`Horner::LAYOUT`].
    pub layout: Layout,
    /// The fewest inputs and outputs at which it beats the per-constant kernel.
    pub from: [usize; 2],
}

/// A schedule for these shards and this kernel.
#[derive(Clone, Copy)]
pub struct Arguments {
    controls: *const u64,
    offsets: *const u16,
    input_group: usize,
    is_dense: bool,
    /// A slot for each input. With several groups, [`SCRATCH_LEN`] bytes and then the unfinished sums.
    scratch: *mut u8,
}

/// A matrix, ready for the kernel.
#[derive(Clone)]
pub(crate) struct Staged {
    shape: &'static Shape,
    schedule: Schedule,
    size: (usize, usize),
    pub(crate) scratch_len: usize,
}

impl Staged {
    pub(crate) fn new(shape: &'static Shape, matrix: Matrix) -> Staged {
        assert_eq!(matrix.elements.len(), matrix.inputs * matrix.outputs);
        let (layout, size) = (&shape.layout, (matrix.inputs, matrix.outputs));
        let schedule = layout.schedule(matrix);
        let scratch_len = match schedule.input_group == matrix.inputs {
            true => matrix.inputs * layout.slot_len,
            false => SCRATCH_LEN + matrix.outputs.min(layout.output_group) * layout.sums_len,
        };
        Staged { shape, schedule, size, scratch_len }
    }

    pub(crate) fn step(&self) -> usize {
        self.shape.kernel.step
    }

    /// Does the planes from `start` on, and returns where they end.
    ///
    /// # Panics
    ///
    /// If the number of shards does not fit the matrix.
    #[inline]
    pub(crate) fn apply(&self, shards: &Shards, start: usize) -> usize {
        assert_eq!((shards.inputs(), shards.outputs()), self.size);
        let Schedule { ref controls, ref offsets, input_group, is_dense } = self.schedule;
        let (controls, offsets, kernel) = (controls.as_ptr(), offsets.as_ptr(), &self.shape.kernel);
        let start = start.max(shards.start);
        if !kernel.has_work(shards, start) {
            return start;
        }
        with_scratch(self.scratch_len, |scratch| {
            let arguments = Arguments { controls, offsets, input_group, is_dense, scratch };
            // SAFETY: the table proves the CPU, and the schedule and the scratch are for this kernel
            // and size.
            unsafe { kernel.run(shards, &arguments, start) }
        })
    }
}
