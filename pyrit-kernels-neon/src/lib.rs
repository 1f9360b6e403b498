//! Pyrit's NEON kernels. Empty on other architectures than little-endian AArch64.
//!
//! This crate is an inner part of `pyrit-core` and has no stable API.

#![no_std]
#![cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, reason = "each method is an intrinsic or two")]

mod wide;
pub use wide::wide_kernels;

use core::arch::{aarch64::*, asm};
use pyrit_kernels::kernel::CommonKernels;
use pyrit_kernels::kernel::bytewise::multiplier::Nibbles;
use pyrit_kernels::vector::{Shuffle, Vector};
use pyrit_kernels::{
    Ffts, Kernels, bytewise_kernels, common_kernels, fourier_kernels, tail_kernels,
};

/// With `SHA3`, it uses the three-way XOR of that extension.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct Neon<const SHA3: bool>(uint8x16_t);

// SAFETY: the register is plain bytes, and the callers' guarantees are all that the intrinsics need.
unsafe impl<const SHA3: bool> Vector for Neon<SHA3> {
    pyrit_kernels::bitwise_methods!("neon", vreg, veorq_u8, vorrq_u8);

    #[inline]
    unsafe fn add_two(sum: &mut Self, a: &Self, b: &Self) {
        if SHA3 {
            add_two_with_sha3(&mut sum.0, &a.0, &b.0);
        } else {
            Self::add(sum, &Self::xor(a, b));
        }
    }

    #[inline]
    unsafe fn is_zero(a: &Self) -> bool {
        vmaxvq_u32(vreinterpretq_u32_u8(a.0)) == 0
    }

    #[inline]
    unsafe fn prefetch(line: *const u8) {
        asm!("prfm pldl2keep, [{0}]", in(reg) line, options(readonly, nostack, preserves_flags));
    }
}

impl<const SHA3: bool> Shuffle for Neon<SHA3> {
    #[inline]
    unsafe fn table(entries: &[u8; 16]) -> Self {
        Self(vld1q_u8(entries.as_ptr()))
    }

    #[inline]
    unsafe fn nibbles(bytes: &Self) -> [Self; 2] {
        [Self(vandq_u8(bytes.0, vdupq_n_u8(15))), Self(vshrq_n_u8(bytes.0, 4))]
    }

    #[inline]
    unsafe fn look_up(table: &Self, nibbles: &Self) -> Self {
        Self(vqtbl1q_u8(table.0, nibbles.0))
    }
}

#[inline]
#[target_feature(enable = "neon,sha3")]
unsafe fn add_two_with_sha3(sum: &mut uint8x16_t, a: &uint8x16_t, b: &uint8x16_t) {
    *sum = veor3q_u8(*sum, *a, *b);
    asm!("/* {0:v} */", inout(vreg) * sum, options(nomem, nostack, preserves_flags));
}

/// The same shapes serve both, as they have the same 32 registers.
macro_rules! backend {
    ($name:ident, $features:literal, $sha3:literal) => {
        #[doc = concat!("The kernels that use `", $features, "`.")]
        ///
        /// # Safety
        ///
        /// Each function needs a CPU with those features.
        #[allow(clippy::missing_safety_doc, reason = "the module states it for all")]
        pub mod $name {
            use super::*;

            pyrit_codegen::kernels! {
                vector: Neon<$sha3>,
                features: $features,
                registers: 32,
                three_way_xor: $sha3,
                masks: false,
                Gf16 { per_constant: [], whole_matrix: [[2], [3], [4]], further_rows: 4, staged: 4 },
                Gf64 { per_constant: [], whole_matrix: [[2], [3], [2, 2]], further_rows: 0, staged: 2 },
                Gf256 { per_constant: [], whole_matrix: [], further_rows: 0, staged: 2 },
            }

            fn common() -> &'static CommonKernels {
                common_kernels!(Nibbles<Neon<$sha3>>, $features)
            }

            /// The ring kernels.
            pub unsafe fn ring() -> Kernels {
                Kernels::ring(common(), &RING, tail_kernels!(Nibbles<Neon<$sha3>>, $features))
            }

            /// The bytewise kernels.
            pub unsafe fn bytewise() -> Kernels {
                let bytes = bytewise_kernels!(Nibbles<Neon<$sha3>>, features: $features, vectors: [1 => 4, 2 => 4, 3 => 4, 4 => 4], run_len: 16);
                Kernels::bytewise(common(), bytes)
            }
        }
    };
}

backend!(plain, "neon", false);
backend!(sha3, "neon,sha3", true);

/// The ring's FFT, which has no three-way XORs.
pub fn ffts() -> Ffts {
    // SAFETY: NEON is a feature of the target.
    unsafe { Ffts::new(fourier_kernels!(Neon<false>, "neon")) }
}
