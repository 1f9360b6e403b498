//! Pyrit's AVX-512 kernels. Empty on other architectures than x86-64.
//!
//! This crate is an inner part of `pyrit-core` and has no stable API.

#![no_std]
#![cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, reason = "each method is an intrinsic or two")]

mod wide;
pub use wide::wide_kernels;

use core::arch::{asm, x86_64::*};
use pyrit_kernels::kernel::CommonKernels;
use pyrit_kernels::kernel::bytewise::multiplier::{Gfni, Nibbles};
use pyrit_kernels::vector::Vector;
use pyrit_kernels::{
    Ffts, Kernels, bytewise_kernels, common_kernels, fourier_kernels, tail_kernels,
};

/// The truth table of `a ^ b ^ c`.
const THREE_WAY_XOR: i32 = 0x96;

/// A mask for the first `len` bytes, from 1 to 64. The compiler would redo a shift for every input.
#[inline]
fn first_lanes(len: usize) -> u64 {
    static MASKS: [u64; 64] = {
        let (mut masks, mut len) = ([u64::MAX; 64], 1);
        while len < 64 {
            masks[len] = (1 << len) - 1;
            len += 1;
        }
        masks
    };
    MASKS[len % 64]
}

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Avx512(__m512i);

// SAFETY: the register is plain bytes, and the callers' guarantees are all that the intrinsics need.
unsafe impl Vector for Avx512 {
    pyrit_kernels::bitwise_methods!("avx512f", zmm_reg, _mm512_xor_si512, _mm512_or_si512);
    pyrit_kernels::x86_cache_methods!("avx512f", _mm512_stream_si512);

    #[inline]
    #[target_feature(enable = "avx512f")]
    unsafe fn add_two(sum: &mut Self, a: &Self, b: &Self) {
        sum.0 = _mm512_ternarylogic_epi64(sum.0, a.0, b.0, THREE_WAY_XOR);
        asm!("/* {0} */", inout(zmm_reg) sum.0, options(nomem, nostack, preserves_flags));
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    unsafe fn load_part(from: *const u8, len: usize) -> Self {
        Self(_mm512_maskz_loadu_epi8(first_lanes(len), from.cast()))
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    unsafe fn store_part(to: *mut u8, len: usize, a: &Self) {
        _mm512_mask_storeu_epi8(to.cast(), first_lanes(len), a.0);
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    unsafe fn is_zero(a: &Self) -> bool {
        _mm512_test_epi64_mask(a.0, a.0) == 0
    }
}

pyrit_kernels::x86_shuffle!(
    Avx512,
    "avx512f,avx512bw",
    _mm512_broadcast_i32x4,
    _mm512_set1_epi8,
    _mm512_and_si512,
    _mm512_srli_epi16,
    _mm512_shuffle_epi8
);
pyrit_kernels::x86_affine!(
    Avx512,
    "avx512f,avx512bw,gfni",
    _mm512_set1_epi64,
    _mm512_gf2p8affine_epi64_epi8
);

pyrit_codegen::kernels! {
    vector: Avx512,
    features: "avx512f,avx512bw",
    registers: 32,
    three_way_xor: true,
    masks: true,
    Gf16 { per_constant: [[2, 2]], whole_matrix: [[2], [3], [4]], further_rows: 4, staged: 4 },
    Gf64 { per_constant: [[2, 1], [3, 1]], whole_matrix: [[2], [3], [4]], further_rows: 4, staged: 2 },
    Gf256 { per_constant: [], whole_matrix: [], further_rows: 0, staged: 1 },
}

unsafe fn common(gfni: bool) -> &'static CommonKernels {
    match gfni {
        true => common_kernels!(Gfni<Avx512>, "avx512f,avx512bw,gfni"),
        false => common_kernels!(Nibbles<Avx512>, "avx512f,avx512bw"),
    }
}

/// The ring kernels.
///
/// # Safety
///
/// The CPU has AVX-512 F and BW, and the operating system saves their registers. With `gfni`, it has that too.
pub unsafe fn ring(gfni: bool) -> Kernels {
    let tail = match gfni {
        true => tail_kernels!(Gfni<Avx512>, "avx512f,avx512bw,gfni"; 5, 6),
        false => tail_kernels!(Nibbles<Avx512>, "avx512f,avx512bw"; 5, 6),
    };
    Kernels::ring(common(gfni), &RING, tail)
}

/// The ring's FFT.
///
/// # Safety
///
/// As for [`ring`].
pub unsafe fn ffts() -> Ffts {
    Ffts::new(fourier_kernels!(Avx512, "avx512f,avx512bw"))
}

/// The bytewise kernels.
///
/// # Safety
///
/// As for [`ring`].
pub unsafe fn bytewise(gfni: bool) -> Kernels {
    let bytes = if gfni {
        bytewise_kernels!(Gfni<Avx512>, features: "avx512f,avx512bw,gfni", vectors: [1 => 4, 2 => 4, 3 => 4, 4 => 4, 5 => 4, 6 => 3], run_len: 16)
    } else {
        bytewise_kernels!(Nibbles<Avx512>, features: "avx512f,avx512bw", vectors: [1 => 2, 2 => 2, 3 => 2, 4 => 2, 5 => 2, 6 => 2], run_len: 16)
    };
    Kernels::bytewise(common(gfni), bytes)
}
