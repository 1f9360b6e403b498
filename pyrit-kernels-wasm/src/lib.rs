//! Pyrit's WebAssembly kernels. Empty unless the build has `simd128`.
//!
//! This crate is an inner part of `pyrit-core` and has no stable API.

#![no_std]
#![cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, reason = "each method is an intrinsic or two")]

mod wide;
pub use wide::wide_kernels;

use core::arch::wasm32::*;
use pyrit_kernels::kernel::CommonKernels;
use pyrit_kernels::kernel::bytewise::multiplier::Nibbles;
use pyrit_kernels::vector::{Shuffle, Vector};
use pyrit_kernels::{
    Ffts, Kernels, bytewise_kernels, common_kernels, fourier_kernels, tail_kernels,
};

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Simd128(v128);

// SAFETY: the value is plain bytes, and the intrinsics need only the feature of the build.
unsafe impl Vector for Simd128 {
    #[inline]
    unsafe fn xor(a: &Self, b: &Self) -> Self {
        Self(v128_xor(a.0, b.0))
    }

    #[inline]
    unsafe fn or(a: &Self, b: &Self) -> Self {
        Self(v128_or(a.0, b.0))
    }

    #[inline]
    unsafe fn is_zero(a: &Self) -> bool {
        !v128_any_true(a.0)
    }

    #[inline]
    unsafe fn add(sum: &mut Self, a: &Self) {
        sum.0 = v128_xor(sum.0, a.0);
    }
}

impl Shuffle for Simd128 {
    #[inline]
    unsafe fn table(entries: &[u8; 16]) -> Self {
        Self::load(entries.as_ptr())
    }

    #[inline]
    unsafe fn nibbles(bytes: &Self) -> [Self; 2] {
        [bytes.0, u16x8_shr(bytes.0, 4)].map(|half| Self(v128_and(half, u8x16_splat(15))))
    }

    #[inline]
    unsafe fn look_up(table: &Self, nibbles: &Self) -> Self {
        Self(u8x16_swizzle(table.0, nibbles.0))
    }
}

// An engine on x86 has 16 registers, and keeps one or two for itself.
pyrit_codegen::kernels! {
    vector: Simd128,
    features: "",
    registers: 16,
    three_way_xor: false,
    masks: false,
    Gf16 { per_constant: [], whole_matrix: [[2], [3], [2, 2]], further_rows: 2, staged: 2 },
    Gf64 { per_constant: [], whole_matrix: [], further_rows: 0, staged: 2 },
    Gf256 { per_constant: [], whole_matrix: [], further_rows: 0, staged: 1 },
}

fn common() -> &'static CommonKernels {
    common_kernels!(Nibbles<Simd128>)
}

/// The ring kernels, which every engine that loads this build can run.
pub fn ring() -> Kernels {
    let tail = tail_kernels!(Nibbles<Simd128>);
    // SAFETY: the macros made the lists, with no features beyond those of the build.
    unsafe { Kernels::ring(common(), &RING, tail) }
}

/// The ring's FFT.
pub fn ffts() -> Ffts {
    // SAFETY: as in `ring`.
    unsafe { Ffts::new(fourier_kernels!(Simd128)) }
}

/// The bytewise kernels.
pub fn bytewise() -> Kernels {
    let bytes = bytewise_kernels!(Nibbles<Simd128>, vectors: [1 => 2, 2 => 2, 3 => 2, 4 => 2], expanded: [1 => 2, 2 => 2, 3 => 2, 4 => 2], run_len: 8);
    // SAFETY: as in `ring`.
    unsafe { Kernels::bytewise(common(), bytes) }
}
