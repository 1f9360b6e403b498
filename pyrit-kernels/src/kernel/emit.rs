//! How a kernel's products reach the outputs, in each mode.

use super::shards::prefetch;
use super::{Mode, Shards, Window};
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
        // SAFETY: only the window is touched. It is written only in the modes that allow it.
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
                // Vectors may overlap, so all are read before one is written.
                for vector in 0..X {
                    for plane in 0..W {
                        V::add(&mut products[vector][plane], &window.load(shard, vector, plane));
                    }
                }
            }
            self.overwrite(output, window, products);
        }
    }

    /// [`Shards::emit`], for a kernel that knows that the outputs are overwritten and not prefetched.
    ///
    /// # Safety
    ///
    /// As for that, and the output may be written.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "the indices are also addresses")]
    pub unsafe fn overwrite<V: Vector, const W: usize, const X: usize>(
        &self,
        output: usize,
        window: impl Window,
        products: [[V; W]; X],
    ) {
        // SAFETY: as the caller guarantees.
        unsafe {
            let shard = self.output(output);
            for plane in 0..W {
                for vector in 0..X {
                    window.store(shard, vector, plane, &products[vector][plane]);
                }
            }
        }
    }
}
