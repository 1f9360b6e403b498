//! What a kernel is asked to do, and how it reads its inputs.

use crate::{PLANE_LEN, Vector, Window};
use core::cell::Cell;
use core::ops::Range;

/// What becomes of the products.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    Overwrite,
    /// Overwrite past the caches. Only for whole blocks of outputs aligned to [`PLANE_LEN`].
    Stream,
    Add,
    /// Write nothing, and note whether the outputs differ from the products.
    Compare,
}

/// One matrix times shards.
///
/// A kernel relies on all of this: there is at least one input and one output; all shards have the
/// bytes of the kernel's range; the outputs overlap nothing and, unless compared, are writable; and `columns` and
/// `schedule` were made for this number of inputs and outputs.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub(crate) inputs: &'a [*const [u8]],
    pub(crate) outputs: &'a [*mut [u8]],
    /// For [`crate::WholeMatrix::lean`] only: shards to add to the first products.
    pub(crate) addends: &'a [*const [u8]],
    /// The matrix, column after column, then [`PLANE_LEN`] bytes that a vector may read.
    pub(crate) columns: &'a [u8],
    /// From one input's constants to the next's. It is 0 if they share a column.
    pub(crate) column_stride: usize,
    /// For the staged kernel only.
    pub(crate) schedule: &'a [u16],
    pub(crate) mode: Mode,
    /// For an encoder that serves both transforms: see [`crate::WholeMatrix::swaps_halves`].
    pub(crate) swaps_halves: bool,
    /// The shards to prefetch for each output row. May be 0.
    pub(crate) prefetch_share: usize,
    pub(crate) differs: &'a Cell<bool>,
}

impl Job<'_> {
    /// The number of inputs.
    #[inline(always)]
    pub fn inputs(&self) -> usize {
        self.inputs.len()
    }

    /// The number of outputs.
    #[inline(always)]
    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// The start of an input.
    ///
    /// # Safety
    ///
    /// `index` is below [`Job::inputs`].
    #[inline(always)]
    pub unsafe fn input(&self, index: usize) -> *const u8 {
        // SAFETY: the caller vouches for the index.
        unsafe { *self.inputs.as_ptr().add(index) }.cast()
    }

    /// # Safety
    ///
    /// `index` is below [`Job::outputs`].
    #[inline(always)]
    pub(crate) unsafe fn output(&self, index: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the index.
        unsafe { *self.outputs.as_ptr().add(index) }.cast()
    }

    /// The constants of an input, from `row` on.
    #[inline(always)]
    pub fn constants(&self, input: usize, row: usize) -> *const u8 {
        self.columns.as_ptr().wrapping_add(input * self.column_stride + row)
    }

    /// `window`, moved to the half of the `W` planes where the kernel's `plane` is stored.
    #[inline(always)]
    pub fn half<const W: usize>(&self, window: Window, plane: usize) -> Window {
        let is_second = (plane >= W / 2) != self.swaps_halves;
        Window {
            offset: window.offset + usize::from(is_second) * (W / 2) * window.stride,
            ..window
        }
    }

    /// From the kernel's order of planes to the shard's.
    #[inline(always)]
    pub fn in_stored_order<V: Copy, const W: usize>(&self, planes: [V; W]) -> [V; W] {
        if self.swaps_halves {
            core::array::from_fn(|plane| planes[(plane + W / 2) % W])
        } else {
            planes
        }
    }

    /// Starts to fetch the `lines` cache lines that follow as many from the window on, for a share
    /// of the shards. Each output row has its share, so that the arithmetic hides the wait.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`.
    #[inline(always)]
    pub unsafe fn prefetch<V: Vector>(&self, rows: Range<usize>, window: Window, lines: usize) {
        if self.prefetch_share == 0 || !window.offset.is_multiple_of(PLANE_LEN) {
            return;
        }
        let outputs = if self.mode == Mode::Stream { 0 } else { self.outputs() };
        for shard in rows.start * self.prefetch_share
            ..(self.inputs() + outputs).min(rows.end * self.prefetch_share)
        {
            // SAFETY: the caller vouches for the CPU, the index is in range, and any address may be
            // prefetched.
            unsafe {
                let start = match shard.checked_sub(self.inputs()) {
                    None => self.input(shard),
                    Some(output) => self.output(output),
                };
                for line in lines..2 * lines {
                    V::prefetch(start.wrapping_add(window.offset + line * PLANE_LEN));
                }
            }
        }
    }

    /// The planes that a column kernel multiplies.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`, and the window lies within the shards.
    #[inline(always)]
    pub unsafe fn sum_of_inputs<V: Vector, const W: usize>(&self, window: Window) -> [V; W] {
        // SAFETY: as the caller guarantees, and a job has an input.
        unsafe {
            let mut planes = window.load::<V, W>(self.input(0));
            if self.inputs() > 1 {
                for (plane, other) in planes.iter_mut().zip(window.load::<V, W>(self.input(1))) {
                    *plane = V::xor(plane, &other);
                }
            }
            planes
        }
    }
}
