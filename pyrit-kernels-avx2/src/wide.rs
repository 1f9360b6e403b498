//! The kernels of the wide codes. They have an entry of their own, so that neither kind links the other.

use crate::Avx2;
use core::arch::x86_64::*;
use pyrit_kernels::kernel::bytewise::multiplier::{Gfni, Nibbles};
use pyrit_kernels::vector::Interleave;
use pyrit_kernels::wide::Kernels;

impl Interleave for Avx2 {
    pyrit_kernels::x86_zip_methods!(
        "avx2",
        _mm256_unpacklo_epi64,
        _mm256_unpackhi_epi64,
        _mm256_unpacklo_epi8,
        _mm256_unpackhi_epi8
    );
}

/// The AVX2 kernels of the wide codes.
///
/// # Safety
///
/// The CPU has AVX2, and the operating system saves its registers. With `gfni`, it has that too.
pub unsafe fn wide_kernels(gfni: bool) -> Kernels {
    Kernels::new(if gfni {
        pyrit_kernels::wide_kernels!(Gfni<Avx2>, features: "avx2,gfni", in_field: [1, 2], in_subfield: [1, 2, 3], narrow: [1, 2])
    } else {
        pyrit_kernels::wide_kernels!(Nibbles<Avx2>, features: "avx2", in_field: [1, 2], in_subfield: [1, 2, 3], narrow: [1, 2])
    })
}
