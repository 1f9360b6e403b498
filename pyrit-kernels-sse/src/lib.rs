//! Pyrit's SSE2 kernels. Empty on other architectures than x86-64.
//!
//! This crate is an inner part of `pyrit-core` and has no stable API.

#![no_std]
// Targets for operating-system kernels turn SSE off, as they must leave its registers alone.
#![cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, reason = "each method is an intrinsic or two")]

mod wide;
pub use wide::wide_kernels;

use core::arch::x86_64::*;
use pyrit_kernels::kernel::CommonKernels;
use pyrit_kernels::kernel::bytewise::multiplier::Nibbles;
use pyrit_kernels::vector::Vector;
use pyrit_kernels::{
    Ffts, Kernels, bytewise_kernels, common_kernels, fourier_kernels, portable, tail_kernels,
};

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Sse(__m128i);

// SAFETY: the register is plain bytes, and the callers' guarantees are all that the intrinsics need.
unsafe impl Vector for Sse {
    pyrit_kernels::bitwise_methods!("sse2", xmm_reg, _mm_xor_si128, _mm_or_si128);
    pyrit_kernels::x86_cache_methods!("sse2", _mm_stream_si128);

    #[inline]
    unsafe fn is_zero(a: &Self) -> bool {
        _mm_movemask_epi8(_mm_cmpeq_epi8(a.0, _mm_setzero_si128())) == 0xffff
    }
}

pyrit_kernels::x86_shuffle!(
    Sse,
    "ssse3",
    core::convert::identity,
    _mm_set1_epi8,
    _mm_and_si128,
    _mm_srli_epi16,
    _mm_shuffle_epi8
);

pyrit_codegen::kernels! {
    vector: Sse,
    features: "sse2",
    registers: 16,
    three_way_xor: false,
    masks: false,
    Gf16 { per_constant: [], whole_matrix: [[2], [3], [2, 2]], further_rows: 2, staged: 2 },
    Gf64 { per_constant: [], whole_matrix: [[2], [1, 2], [2, 2]], further_rows: 0, staged: 2 },
    Gf256 { per_constant: [], whole_matrix: [], further_rows: 0, staged: 1 },
}

unsafe fn common(ssse3: bool) -> &'static CommonKernels {
    match ssse3 {
        true => common_kernels!(Nibbles<Sse>, "ssse3"),
        false => portable::common(),
    }
}

/// The ring kernels, which every CPU of this target can run.
///
/// # Safety
///
/// With `ssse3`, the CPU has that too.
pub unsafe fn ring(ssse3: bool) -> Kernels {
    let tail = if ssse3 { tail_kernels!(Nibbles<Sse>, "ssse3") } else { portable::tail() };
    Kernels::ring(common(ssse3), &RING, tail)
}

/// The ring's FFT.
pub fn ffts() -> Ffts {
    // SAFETY: SSE2 is a feature of the target.
    unsafe { Ffts::new(fourier_kernels!(Sse, "sse2")) }
}

/// The bytewise kernels.
///
/// # Safety
///
/// As for [`ring`].
pub unsafe fn bytewise(ssse3: bool) -> Kernels {
    if !ssse3 {
        return portable::bytewise();
    }
    let bytes = bytewise_kernels!(Nibbles<Sse>, features: "ssse3", vectors: [1 => 2, 2 => 2, 3 => 2, 4 => 2], run_len: 8);
    Kernels::bytewise(common(ssse3), bytes)
}
