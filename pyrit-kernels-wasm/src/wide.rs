//! The kernels of the wide codes. They have an entry of their own, so that neither kind links the other.

use crate::Simd128;
use core::arch::wasm32::*;
use pyrit_kernels::kernel::bytewise::multiplier::Nibbles;
use pyrit_kernels::vector::Interleave;
use pyrit_kernels::wide::Kernels;

impl Interleave for Simd128 {
    #[inline]
    unsafe fn unzip([a, b]: &[Self; 2]) -> [Self; 2] {
        let low_bytes = |words| v128_and(words, u16x8_splat(0xff));
        let even = u8x16_narrow_i16x8(low_bytes(a.0), low_bytes(b.0));
        [Self(even), Self(u8x16_narrow_i16x8(u16x8_shr(a.0, 8), u16x8_shr(b.0, 8)))]
    }

    #[inline]
    unsafe fn zip([a, b]: &[Self; 2]) -> [Self; 2] {
        [
            Self(u8x16_shuffle::<0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23>(a.0, b.0)),
            Self(u8x16_shuffle::<8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31>(
                a.0, b.0,
            )),
        ]
    }
}

/// The kernels of the wide codes, which every engine that loads this build can run.
pub fn wide_kernels() -> Kernels {
    let table = pyrit_kernels::wide_kernels!(Nibbles<Simd128>, in_field: [1, 2], in_subfield: [1, 2, 3], narrow: [1, 2]);
    // SAFETY: the macro made the table, with no features beyond those of the build.
    unsafe { Kernels::new(table) }
}
