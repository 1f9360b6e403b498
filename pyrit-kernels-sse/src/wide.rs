//! The kernels of the wide codes. They have an entry of their own, so that neither kind links the other.

use crate::Sse;
use core::arch::x86_64::*;
use pyrit_kernels::kernel::bytewise::multiplier::Nibbles;
use pyrit_kernels::vector::Interleave;
use pyrit_kernels::wide::Kernels;

impl Interleave for Sse {
    pyrit_kernels::x86_zip_methods!(
        "ssse3",
        _mm_unpacklo_epi64,
        _mm_unpackhi_epi64,
        _mm_unpacklo_epi8,
        _mm_unpackhi_epi8
    );
}

/// The SSSE3 kernels of the wide codes, or else the portable ones.
///
/// # Safety
///
/// With `ssse3`, the CPU has that.
pub unsafe fn wide_kernels(ssse3: bool) -> Kernels {
    if !ssse3 {
        return pyrit_kernels::wide::portable_kernels();
    }
    Kernels::new(
        pyrit_kernels::wide_kernels!(Nibbles<Sse>, features: "ssse3", in_field: [1, 2], in_subfield: [1, 2, 3], narrow: []),
    )
}
