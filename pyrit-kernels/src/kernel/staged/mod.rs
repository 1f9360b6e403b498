//! The staged kernel, for any matrix. It reads each input once, into aligned scratch.
//!
//! Every constant is (1+x)ᵒ times a rotation. So each output is summed by Horner's rule over `o`, with
//! one load and XOR a plane for each constant. Short loops take the place of indirect jumps.

mod horner;
pub mod rings;
mod schedule;

use super::{Kernel, Matrix, Shards};
pub use horner::Horner;
use schedule::{Layout, Schedule};

/// The kernel of one field and transform.
pub struct Shape {
    /// Its entry points.
    pub kernel: Kernel<Arguments>,
    /// [`Horner::LAYOUT`].
    pub layout: Layout,
}

/// A schedule for these shards and this kernel. Their scratch has a slot for each input of a group, and
/// with several groups then the unfinished sums.
#[derive(Clone, Copy)]
pub struct Arguments {
    controls: *const u64,
    offsets: *const u16,
    input_group: usize,
    output_group: usize,
    is_dense: bool,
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
        let waiting = if schedule.input_group == matrix.inputs { 0 } else { schedule.output_group };
        let scratch_len = schedule.input_group * layout.slot_len + waiting * layout.sums_len;
        Staged { shape, schedule, size, scratch_len }
    }

    pub(crate) fn step(&self) -> usize {
        self.shape.kernel.step
    }

    /// Whether the shards have any planes from `start` on.
    #[inline(always)]
    pub(crate) fn has_work(&self, shards: &Shards, start: usize) -> bool {
        self.shape.kernel.has_work(shards, start)
    }

    /// Does the planes from `start` on, and returns where they end.
    ///
    /// # Panics
    ///
    /// If the number of shards or their scratch does not fit the matrix.
    #[inline]
    pub(crate) fn apply(&self, shards: &Shards, start: usize) -> usize {
        assert_eq!((shards.inputs(), shards.outputs()), self.size);
        shards.require_scratch(self.scratch_len);
        let Schedule { ref controls, ref offsets, input_group, output_group, is_dense } =
            self.schedule;
        let (controls, offsets) = (controls.as_ptr(), offsets.as_ptr());
        let arguments = Arguments { controls, offsets, input_group, output_group, is_dense };
        // SAFETY: the table proves the CPU, and the schedule and the scratch are for this kernel and size.
        unsafe { self.shape.kernel.run(shards, &arguments, start) }
    }
}
