//! What a kernel is asked to do, and how it reaches the shards.

use crate::{PLANE_LEN, Vector};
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
/// A kernel relies on all of this: there is at least one input and one output; all shards have one
/// length; the outputs overlap nothing and, unless compared, are writable; and `columns` and
/// `schedule` were made for this number of inputs and outputs.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub(crate) inputs: &'a [*const [u8]],
    pub(crate) outputs: &'a [*mut [u8]],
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

/// The same vector of each plane of one block.
///
/// In a short block, the last window of a plane ends where the plane does, and so starts on bytes
/// that are not its own. It reads them, as lanes never mix, but leaves them as they are.
#[derive(Clone, Copy)]
pub struct Window {
    /// From the start of the shard to the vector of plane 0.
    pub(crate) offset: usize,
    /// The length of a plane.
    pub(crate) stride: usize,
    /// The leading bytes that are not the window's own.
    pub(crate) skip: usize,
}

impl Window {
    /// The address of the vector in one plane of a shard.
    #[inline(always)]
    pub fn plane(self, shard: *const u8, plane: usize) -> *const u8 {
        shard.wrapping_add(self.offset).wrapping_add(plane * self.stride)
    }

    /// The vector of each plane.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`, and the window lies within the shard.
    #[inline(always)]
    pub(crate) unsafe fn load<V: Vector, const W: usize>(self, shard: *const u8) -> [V; W] {
        // SAFETY: as the caller guarantees.
        unsafe {
            let mut planes = [V::zero(); W];
            for (plane, vector) in planes.iter_mut().enumerate() {
                *vector = V::load(self.plane(shard, plane));
            }
            planes
        }
    }

    /// The window `vectors` further on, for a pass that takes several vectors of whole blocks.
    #[inline(always)]
    pub fn later<V: Vector, const W: usize>(self, vectors: usize) -> Window {
        let bytes = vectors * V::BYTES;
        let offset = self.offset + bytes / PLANE_LEN * W * PLANE_LEN + bytes % PLANE_LEN;
        Window { offset, ..self }
    }
}

/// A vector read from here `skip` bytes before the middle is the mask of a window's own bytes.
static LANE_MASKS: [[u8; PLANE_LEN]; 2] = [[0; PLANE_LEN], [0xff; PLANE_LEN]];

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

    /// What the products of a window are to be added to. A kernel that starts its sums from this
    /// emits them [`Job::without_adding`].
    ///
    /// # Safety
    ///
    /// As for [`Job::emit`].
    #[inline(always)]
    pub unsafe fn addend<V: Vector, const W: usize>(
        &self,
        output: usize,
        window: Window,
    ) -> [V; W] {
        // SAFETY: as the caller guarantees.
        unsafe {
            if self.mode == Mode::Add { window.load(self.output(output)) } else { [V::zero(); W] }
        }
    }

    /// The same job, overwriting where this one adds.
    #[inline(always)]
    pub fn without_adding(&self) -> Self {
        if self.mode == Mode::Add { Job { mode: Mode::Overwrite, ..*self } } else { *self }
    }

    /// The same job, for a kernel that is only ever asked to add. It then has no other paths.
    #[inline(always)]
    pub fn known_to_add(&self) -> Self {
        debug_assert!(self.mode == Mode::Add);
        Job { mode: Mode::Add, ..*self }
    }

    /// Delivers the products of one window of an output.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`, the output exists, and all `W` vectors of the window lie within it.
    #[inline(always)]
    pub unsafe fn emit<V: Vector, const W: usize>(
        &self,
        output: usize,
        window: Window,
        mut planes: [V; W],
    ) {
        // SAFETY: only the window is touched. It is written only in the modes that allow it, and
        // streamed only in whole blocks of aligned outputs.
        unsafe {
            let shard = self.output(output);
            let at = |plane| window.plane(shard, plane).cast_mut();

            if window.skip != 0 || matches!(self.mode, Mode::Add | Mode::Compare) {
                let own = V::load(LANE_MASKS.as_flattened().as_ptr().add(PLANE_LEN - window.skip));
                let mut changes = V::zero();
                for (plane, product) in planes.iter_mut().enumerate() {
                    let old = V::load(at(plane));
                    let mut change =
                        if self.mode == Mode::Add { *product } else { V::xor(product, &old) };
                    if window.skip != 0 {
                        change = V::and(&change, &own);
                    }
                    changes = V::or(&changes, &change);
                    *product = V::xor(&old, &change);
                }
                if self.mode == Mode::Compare {
                    if !V::is_zero(&changes) {
                        self.differs.set(true);
                    }
                } else {
                    // Last plane first: what a window skips may belong to the planes before.
                    for plane in (0..W).rev() {
                        V::store(at(plane), &planes[plane]);
                    }
                }
            } else if V::BYTES == PLANE_LEN && self.mode == Mode::Stream {
                // Streaming pays only if a cache line is written in one go.
                for (plane, product) in planes.iter().enumerate() {
                    V::stream(at(plane), product);
                }
            } else {
                for (plane, product) in planes.iter().enumerate() {
                    V::store(at(plane), product);
                }
            }
        }
    }

    /// Delivers the product for one byte of an output.
    ///
    /// # Safety
    ///
    /// The output exists and has that byte.
    #[inline(always)]
    pub(crate) unsafe fn emit_byte(&self, output: usize, offset: usize, product: u8) {
        // SAFETY: the caller vouches for the byte, which is written only in the modes that allow it.
        unsafe {
            let byte = self.output(output).add(offset);
            match self.mode {
                Mode::Overwrite | Mode::Stream => *byte = product,
                Mode::Add => *byte ^= product,
                Mode::Compare => self.differs.set(self.differs.get() || *byte != product),
            }
        }
    }

    /// Makes what a kernel wrote safe to use.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`.
    #[inline(always)]
    pub unsafe fn finish<V: Vector>(&self) {
        if self.mode == Mode::Stream {
            // SAFETY: the caller vouches for the CPU.
            unsafe { V::fence() }
        }
    }
}
