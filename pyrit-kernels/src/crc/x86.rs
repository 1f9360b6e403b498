//! The registers of x86-64.

#![allow(unsafe_op_in_unsafe_fn, reason = "each method is an intrinsic or two")]

use super::group::{Instructions, Products};
use super::loops::entries;
use super::matrices::Matrices;
use super::register::{Barrett, Divider, Lanes, Pair};
use super::tables::Factors;
use super::{CrcKernels, Polynomial, Tables};
use core::arch::x86_64::*;
use core::mem::transmute;

/// The widest carry-less product to use. Each needs what the one before does.
#[derive(Clone, Copy)]
pub enum Width {
    /// PCLMULQDQ and SSE4.2.
    Bits128,
    /// VPCLMULQDQ and AVX2.
    Bits256,
    /// AVX-512 F and BW.
    Bits512,
}

/// The kernels for x86-64. With `gfni`, those of 512 bits leave most of the work to bit matrices.
///
/// # Safety
///
/// The CPU has what `width` needs. With `gfni`, it has that too.
pub unsafe fn kernels(tables: &'static Tables, width: Width, gfni: bool) -> CrcKernels {
    use {Polynomial::*, Width::*};
    type Narrow = Pair<Pair<__m128i>>;
    type Half = Pair<__m256i>;
    type Any = Barrett<__m128i>;
    let entries = match (width, tables.polynomial) {
        (Bits128, Castagnoli) => entries!("pclmulqdq,sse4.2", Instructions<Narrow, Crc32c>, Crc32c),
        (Bits128, _) => entries!("pclmulqdq,sse4.2", Products<Narrow>, Any),
        (Bits256, Castagnoli) => entries!("vpclmulqdq,avx2", Instructions<Half, Crc32c>, Crc32c),
        (Bits256, _) => entries!("vpclmulqdq,avx2", Products<Half>, Any),
        (Bits512, Castagnoli) if gfni => {
            entries!("vpclmulqdq,avx512bw,gfni", Matrices, Crc32c)
        }
        (Bits512, Ieee) if gfni => entries!("vpclmulqdq,avx512bw,gfni", Matrices, Any),
        (Bits512, Castagnoli) => {
            entries!("vpclmulqdq,avx512bw", Products<__m512i>, Crc32c)
        }
        (Bits512, _) => entries!("vpclmulqdq,avx512bw", Products<__m512i>, Any),
    };
    CrcKernels { tables, entries }
}

/// SSE4.2's instruction.
struct Crc32c;

impl Divider for Crc32c {
    #[inline]
    #[target_feature(enable = "sse4.2")]
    unsafe fn step(_: &Tables, register: u64, word: u64) -> u64 {
        _mm_crc32_u64(register, word)
    }
}

#[inline]
#[target_feature(enable = "pclmulqdq")]
unsafe fn product(a: u64, b: u64) -> __m128i {
    _mm_clmulepi64_si128(_mm_cvtsi64_si128(a as i64), _mm_cvtsi64_si128(b as i64), 0)
}

/// The intrinsics that differ by width: to fill all lanes, to fill the first, to multiply and to add.
macro_rules! lanes {
    ($register:ty, $features:literal, $splat:expr, $widen:expr, $clmul:ident, $xor:ident, |$all:ident| $sum:expr) => {
        // SAFETY: the register is plain bytes, and the callers' guarantees are all that the intrinsics need.
        unsafe impl Lanes for $register {
            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn splat(lane: &Factors) -> Self {
                $splat(_mm_set_epi64x(lane[1] as i64, lane[0] as i64))
            }

            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn product(a: u64, b: u64) -> Self {
                $widen(product(a, b))
            }

            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn times(self, factors: Self) -> Self {
                $xor($clmul(self, factors, 0x00), $clmul(self, factors, 0x11))
            }

            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn plus(self, other: Self) -> Self {
                $xor(self, other)
            }

            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn sum_of_lanes(self) -> u128 {
                let $all = self;
                $sum
            }

            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn prefetch(line: *const u8) {
                _mm_prefetch(line.cast(), _MM_HINT_T0);
            }

            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn multiply(a: u64, b: u64) -> u128 {
                product(a, b).sum_of_lanes()
            }
        }
    };
}

lanes!(__m128i, "pclmulqdq", Self::from, Self::from, _mm_clmulepi64_si128, _mm_xor_si128, |lane| {
    transmute::<__m128i, u128>(lane)
});
lanes!(
    __m256i,
    "vpclmulqdq,avx2",
    _mm256_broadcastsi128_si256,
    _mm256_zextsi128_si256,
    _mm256_clmulepi64_epi128,
    _mm256_xor_si256,
    |all| transmute::<__m256i, Pair<__m128i>>(all).sum_of_lanes()
);
lanes!(
    __m512i,
    "vpclmulqdq,avx512f",
    _mm512_broadcast_i32x4,
    _mm512_zextsi128_si512,
    _mm512_clmulepi64_epi128,
    _mm512_xor_si512,
    |all| transmute::<__m512i, Pair<__m256i>>(all).sum_of_lanes()
);
