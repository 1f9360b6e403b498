//! Pyrit's AVX2 kernels. Empty on other architectures than x86-64.
//!
//! This crate is an inner part of `pyrit-core` and has no stable API.

#![no_std]
#![cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, reason = "each method is an intrinsic or two")]

mod wide;
pub use wide::wide_kernels;

use core::arch::x86_64::*;
use pyrit_kernels::kernel::CommonKernels;
use pyrit_kernels::kernel::bytewise::multiplier::{Gfni, Nibbles};
use pyrit_kernels::vector::{Vector, part};
use pyrit_kernels::{
    Ffts, Kernels, bytewise_kernels, common_kernels, fourier_kernels, tail_kernels,
};

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Avx2(__m256i);

// SAFETY: the register is plain bytes, and the callers' guarantees are all that the intrinsics need.
unsafe impl Vector for Avx2 {
    pyrit_kernels::bitwise_methods!("avx2", ymm_reg, _mm256_xor_si256, _mm256_or_si256);
    pyrit_kernels::x86_cache_methods!("avx2", _mm256_stream_si256);

    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn load_part(from: *const u8, len: usize) -> Self {
        if len >= 16 {
            let [first, last] = part::load_ends(from, len);
            Self(_mm256_set_m128i(last, first))
        } else {
            let [first, last] = part::load_words(from, len);
            Self(_mm256_set_epi64x(0, 0, last as i64, first as i64))
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn store_part(to: *mut u8, len: usize, a: &Self) {
        let low = _mm256_castsi256_si128(a.0);
        if len >= 16 {
            part::store_ends(to, len, [low, _mm256_extracti128_si256(a.0, 1)]);
        } else {
            part::store_words(to, len, core::mem::transmute::<__m128i, [u64; 2]>(low));
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    unsafe fn is_zero(a: &Self) -> bool {
        _mm256_testz_si256(a.0, a.0) != 0
    }
}

pyrit_kernels::x86_shuffle!(
    Avx2,
    "avx2",
    _mm256_broadcastsi128_si256,
    _mm256_set1_epi8,
    _mm256_and_si256,
    _mm256_srli_epi16,
    _mm256_shuffle_epi8
);
pyrit_kernels::x86_affine!(Avx2, "avx2,gfni", _mm256_set1_epi64x, _mm256_gf2p8affine_epi64_epi8);

pyrit_codegen::kernels! {
    vector: Avx2,
    features: "avx2",
    registers: 16,
    three_way_xor: false,
    masks: false,
    Gf16 { per_constant: [], whole_matrix: [[2], [3], [2, 2]], further_rows: 2, staged: 2 },
    Gf64 { per_constant: [], whole_matrix: [[2], [1, 2], [2, 2]], further_rows: 0, staged: 2 },
    Gf256 { per_constant: [], whole_matrix: [], further_rows: 0, staged: 1 },
}

unsafe fn common(gfni: bool) -> &'static CommonKernels {
    match gfni {
        true => common_kernels!(Gfni<Avx2>, "avx2,gfni"),
        false => common_kernels!(Nibbles<Avx2>, "avx2"),
    }
}

/// The ring kernels.
///
/// # Safety
///
/// The CPU has AVX2, and the operating system saves its registers. With `gfni`, it has that too.
pub unsafe fn ring(gfni: bool) -> Kernels {
    let tail = match gfni {
        true => tail_kernels!(Gfni<Avx2>, "avx2,gfni"),
        false => tail_kernels!(Nibbles<Avx2>, "avx2"),
    };
    Kernels::ring(common(gfni), &RING, tail)
}

/// The ring's FFT.
///
/// # Safety
///
/// As for [`ring`].
pub unsafe fn ffts() -> Ffts {
    Ffts::new(fourier_kernels!(Avx2, "avx2"))
}

/// The bytewise kernels.
///
/// # Safety
///
/// As for [`ring`].
pub unsafe fn bytewise(gfni: bool) -> Kernels {
    let bytes = if gfni {
        bytewise_kernels!(Gfni<Avx2>, features: "avx2,gfni", vectors: [1 => 2, 2 => 2, 3 => 2, 4 => 2, 5 => 2, 6 => 2], run_len: 8)
    } else {
        bytewise_kernels!(Nibbles<Avx2>, features: "avx2", vectors: [1 => 2, 2 => 2, 3 => 2, 4 => 2], expanded: [1 => 2, 2 => 2, 3 => 2, 4 => 2, 5 => 2, 6 => 2], run_len: 8)
    };
    Kernels::bytewise(common(gfni), bytes)
}
