//! The kernels of the wide codes. They have an entry of their own, so that neither kind links the other.

use crate::Avx512;
use core::arch::x86_64::*;
use pyrit_kernels::kernel::bytewise::multiplier::{Gfni, Nibbles};
use pyrit_kernels::vector::Interleave;
use pyrit_kernels::wide::Kernels;

impl Interleave for Avx512 {
    pyrit_kernels::x86_zip_methods!(
        "avx512f,avx512bw",
        _mm512_unpacklo_epi64,
        _mm512_unpackhi_epi64,
        _mm512_unpacklo_epi8,
        _mm512_unpackhi_epi8
    );

    #[inline]
    #[target_feature(enable = "avx512f")]
    unsafe fn swap_halves([a, b]: &[Self; 2]) -> [Self; 2] {
        [Self(_mm512_shuffle_i64x2(a.0, b.0, 0x44)), Self(_mm512_shuffle_i64x2(a.0, b.0, 0xee))]
    }
}

/// The AVX-512 kernels of the wide codes.
///
/// # Safety
///
/// The CPU has AVX-512 F and BW, and the operating system saves their registers. With `gfni`, it has that too.
pub unsafe fn wide_kernels(gfni: bool) -> Kernels {
    Kernels::new(if gfni {
        pyrit_kernels::wide_kernels!(Gfni<Avx512>, features: "avx512f,avx512bw,gfni", in_field: [1, 2, 3], in_subfield: [1, 2, 3, 4], narrow: [1, 2])
    } else {
        // Shuffles take so long that wider passes would only add code.
        pyrit_kernels::wide_kernels!(Nibbles<Avx512>, features: "avx512f,avx512bw", in_field: [1, 2], in_subfield: [1, 2, 3], narrow: [1, 2])
    })
}
