//! The kernels of the wide codes. They have an entry of their own, so that neither kind links the other.

use crate::Neon;
use core::arch::aarch64::*;
use pyrit_kernels::kernel::bytewise::multiplier::Nibbles;
use pyrit_kernels::vector::Interleave;
use pyrit_kernels::wide::Kernels;

impl Interleave for Neon<false> {
    #[inline]
    unsafe fn unzip([a, b]: &[Self; 2]) -> [Self; 2] {
        [Self(vuzp1q_u8(a.0, b.0)), Self(vuzp2q_u8(a.0, b.0))]
    }

    #[inline]
    unsafe fn zip([a, b]: &[Self; 2]) -> [Self; 2] {
        [Self(vzip1q_u8(a.0, b.0)), Self(vzip2q_u8(a.0, b.0))]
    }
}

/// The NEON kernels of the wide codes, which every CPU of this target can run.
pub fn wide_kernels() -> Kernels {
    let table = pyrit_kernels::wide_kernels!(Nibbles<Neon<false>>, in_field: [1, 2, 3], in_subfield: [1, 2, 3, 4], narrow: [1, 2]);
    // SAFETY: the macro made the table, with no features beyond those of the target.
    unsafe { Kernels::new(table) }
}
