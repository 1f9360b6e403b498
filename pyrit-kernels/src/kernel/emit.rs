//! How a kernel's products reach the outputs, in each mode.

use super::shards::prefetch;
use super::{Mode, PLANE_LEN, Shards, Window};
use crate::vector::Vector;

impl Shards<'_> {
    /// Delivers the products of one window of an output: `X` vectors of each of `W` planes.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`, the output exists, and the window lies within it.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "the indices are also addresses")]
    pub unsafe fn emit<V: Vector, const W: usize, const X: usize>(
        &self,
        output: usize,
        window: impl Window,
        mut products: [[V; W]; X],
    ) {
        // SAFETY: only the window is touched. It is written only in the modes that allow it, and
        // streamed only in whole blocks of aligned outputs.
        unsafe {
            let shard = self.output(output);
            prefetch::<V, W, X, _>(self.prefetch.outputs, shard, window);
            if self.mode != Mode::Overwrite {
                core::hint::cold_path();
                if self.mode == Mode::Compare {
                    let mut differences = V::zero();
                    for vector in 0..X {
                        for plane in 0..W {
                            let stored = window.load(shard, vector, plane);
                            differences =
                                V::or(&differences, &V::xor(&products[vector][plane], &stored));
                        }
                    }
                    if !V::is_zero(&differences) {
                        self.differs.set(true);
                    }
                    return;
                }
                // Streaming pays only if a cache line is written in one go.
                if X * V::BYTES >= PLANE_LEN && self.mode == Mode::Stream && window.can_stream() {
                    for plane in 0..W {
                        for vector in 0..X {
                            let place = shard.wrapping_add(window.offset::<V>(vector, plane));
                            V::stream(place, &products[vector][plane]);
                        }
                    }
                    return;
                }
                // Vectors may overlap, so all are read before one is written.
                if self.mode == Mode::Add {
                    for vector in 0..X {
                        for plane in 0..W {
                            V::add(
                                &mut products[vector][plane],
                                &window.load(shard, vector, plane),
                            );
                        }
                    }
                }
            }
            for plane in 0..W {
                for vector in 0..X {
                    window.store(shard, vector, plane, &products[vector][plane]);
                }
            }
        }
    }

    /// Makes what was streamed safe to use.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`.
    #[inline(always)]
    pub(super) unsafe fn finish<V: Vector>(&self) {
        if self.mode == Mode::Stream {
            // SAFETY: the caller vouches for the CPU.
            unsafe { V::fence() }
        }
    }

    /// Delivers the product for one byte of an output.
    ///
    /// # Safety
    ///
    /// The output exists and has that byte.
    #[inline(always)]
    pub(super) unsafe fn emit_byte(&self, output: usize, offset: usize, product: u8) {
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
}
