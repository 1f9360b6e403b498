//! The registers of AArch64.

#![allow(unsafe_op_in_unsafe_fn, reason = "each method is an intrinsic or two")]

use super::group::{Instructions, Products};
use super::loops::{self, entries};
use super::register::{Barrett, Divider, Lanes, Pair};
use super::tables::Factors;
use super::{Batch, CrcKernels, Entries, Polynomial, Tables, portable};
use core::arch::aarch64::*;

/// The kernels for AArch64.
///
/// # Safety
///
/// With `pmull` the CPU has the AES extension, which has that instruction. With `crc` it has the CRC one.
pub unsafe fn kernels(tables: &'static Tables, pmull: bool, crc: bool) -> CrcKernels {
    use Polynomial::*;
    type Row = Pair<Pair<uint64x2_t>>;
    let entries = match (tables.polynomial, pmull, crc) {
        (Castagnoli, true, true) => entries!("aes,crc", Instructions<Row, Crc32c>, Crc32c),
        (Ieee, true, true) => entries!("aes,crc", Instructions<Row, Crc32>, Crc32),
        (_, true, _) => entries!("aes", Products<Row>, Barrett<Row>),
        (Castagnoli, false, true) => const { &word_by_word::<Crc32c>() },
        (Ieee, false, true) => const { &word_by_word::<Crc32>() },
        (_, false, _) => return CrcKernels::portable(tables),
    };
    CrcKernels { tables, entries }
}

/// For a CPU without the cryptographic extensions, such as that of a Raspberry Pi 4.
const fn word_by_word<D: Divider>() -> Entries {
    #[target_feature(enable = "crc")]
    unsafe fn extend<D: Divider>(tables: &Tables, batch: Batch<u64>) {
        loops::extend_by_words::<D>(tables, batch);
    }
    Entries { extend: extend::<D>, fold: None, multiply: portable::multiply }
}

struct Crc32c;
struct Crc32;

impl Divider for Crc32c {
    #[inline]
    #[target_feature(enable = "crc")]
    unsafe fn step(_: &Tables, register: u64, word: u64) -> u64 {
        __crc32cd(register as u32, word).into()
    }
}

impl Divider for Crc32 {
    #[inline]
    #[target_feature(enable = "crc")]
    unsafe fn step(_: &Tables, register: u64, word: u64) -> u64 {
        __crc32d(register as u32, word).into()
    }
}

// SAFETY: the register is plain bytes, and the callers' guarantees are all that the intrinsics need.
unsafe impl Lanes for uint64x2_t {
    #[inline]
    #[target_feature(enable = "aes")]
    unsafe fn splat(lane: &Factors) -> Self {
        vld1q_u64(lane.as_ptr())
    }

    #[inline]
    #[target_feature(enable = "aes")]
    unsafe fn product(a: u64, b: u64) -> Self {
        vreinterpretq_u64_p128(vmull_p64(a, b))
    }

    #[inline]
    #[target_feature(enable = "aes")]
    unsafe fn times(self, factors: Self) -> Self {
        let first = Self::product(vgetq_lane_u64(self, 0), vgetq_lane_u64(factors, 0));
        let second = vmull_high_p64(vreinterpretq_p64_u64(self), vreinterpretq_p64_u64(factors));
        veorq_u64(first, vreinterpretq_u64_p128(second))
    }

    #[inline]
    #[target_feature(enable = "aes")]
    unsafe fn plus(self, other: Self) -> Self {
        veorq_u64(self, other)
    }

    #[inline]
    #[target_feature(enable = "aes")]
    unsafe fn sum_of_lanes(self) -> u128 {
        vreinterpretq_p128_u64(self)
    }

    #[inline]
    #[target_feature(enable = "aes")]
    unsafe fn multiply(a: u64, b: u64) -> u128 {
        vmull_p64(a, b)
    }
}
