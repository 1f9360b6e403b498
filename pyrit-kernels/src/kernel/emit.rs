//! How a kernel's products reach the outputs, in each mode.

use crate::job::Mode;
use crate::{Job, PLANE_LEN, Vector, Window};

/// A vector read from here `skip` bytes before the middle is the mask of a window's own bytes.
static LANE_MASKS: [[u8; PLANE_LEN]; 2] = [[0; PLANE_LEN], [0xff; PLANE_LEN]];

impl Job<'_> {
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

    /// Overwrites one window of an output with the products, plus the output's addend if it has one.
    /// The planes are in the kernel's order.
    ///
    /// # Safety
    ///
    /// As for [`Job::emit`]. The output is writable, and the window skips nothing.
    #[inline(always)]
    pub unsafe fn overwrite<V: Vector, const W: usize>(
        &self,
        output: usize,
        window: Window,
        mut planes: [V; W],
    ) {
        let at = |shard, plane| self.half::<W>(window, plane).plane(shard, plane % (W / 2));
        // SAFETY: as the caller guarantees, and an addend is a shard of the job.
        unsafe {
            if let Some(addend) = self.addends.get(output).filter(|addend| !addend.is_null()) {
                for (plane, sum) in planes.iter_mut().enumerate() {
                    V::add(sum, &V::load(at(addend.cast(), plane)));
                }
            }
            let shard = self.output(output);
            for (plane, sum) in planes.iter().enumerate() {
                V::store(at(shard, plane).cast_mut(), sum);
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
