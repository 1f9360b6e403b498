//! The few operations that CRCs need of an instruction set.

#![allow(unsafe_op_in_unsafe_fn, reason = "each method passes its caller's guarantees on")]

use super::Tables;
use super::tables::Factors;

/// A register of 16-byte lanes, whose words can be multiplied without carries.
///
/// # Safety
///
/// Every bit pattern must be a valid value. Every method needs the CPU features of its type, and any
/// pointer must be valid for the whole register.
pub unsafe trait Lanes: Copy {
    /// The same in every lane.
    unsafe fn splat(lane: &Factors) -> Self;

    /// In the first lane, the product of two words. The others are zero.
    unsafe fn product(a: u64, b: u64) -> Self;

    /// In each lane, the product of the first words plus that of the second words.
    unsafe fn times(self, factors: Self) -> Self;

    unsafe fn plus(self, other: Self) -> Self;

    unsafe fn sum_of_lanes(self) -> u128;

    /// The carry-less product.
    unsafe fn multiply(a: u64, b: u64) -> u128;

    /// Starts to fetch a cache line. The address need not be valid.
    #[inline(always)]
    unsafe fn prefetch(_line: *const u8) {}

    #[inline(always)]
    unsafe fn zero() -> Self {
        core::mem::zeroed()
    }

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        from.cast::<Self>().read_unaligned()
    }
}

/// Two registers as one, which is how narrow ones make up a row.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Pair<V>(pub V, pub V);

// SAFETY: it is two such registers, without padding.
unsafe impl<V: Lanes> Lanes for Pair<V> {
    #[inline(always)]
    unsafe fn splat(lane: &Factors) -> Self {
        let half = V::splat(lane);
        Pair(half, half)
    }

    #[inline(always)]
    unsafe fn product(a: u64, b: u64) -> Self {
        Pair(V::product(a, b), V::zero())
    }

    #[inline(always)]
    unsafe fn times(self, factors: Self) -> Self {
        Pair(self.0.times(factors.0), self.1.times(factors.1))
    }

    #[inline(always)]
    unsafe fn plus(self, other: Self) -> Self {
        Pair(self.0.plus(other.0), self.1.plus(other.1))
    }

    #[inline(always)]
    unsafe fn sum_of_lanes(self) -> u128 {
        self.0.plus(self.1).sum_of_lanes()
    }

    #[inline(always)]
    unsafe fn multiply(a: u64, b: u64) -> u128 {
        V::multiply(a, b)
    }

    #[inline(always)]
    unsafe fn prefetch(line: *const u8) {
        V::prefetch(line);
    }

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        Pair(V::load(from), V::load(from.add(size_of::<V>())))
    }
}

/// A way to take the CRC of one word.
pub trait Divider {
    /// Whether a step is one instruction.
    const IS_INSTRUCTION: bool = true;

    /// The register after this word.
    ///
    /// # Safety
    ///
    /// The CPU can run it, and it is for the polynomial of the tables.
    unsafe fn step(tables: &Tables, register: u64, word: u64) -> u64;
}

/// Barrett's reduction, which is two products, for any polynomial.
pub struct Barrett<V>(V);

impl<V: Lanes> Divider for Barrett<V> {
    const IS_INSTRUCTION: bool = false;

    #[inline(always)]
    unsafe fn step(tables: &Tables, register: u64, word: u64) -> u64 {
        let quotient = V::multiply(register ^ word, tables.reciprocal) as u64;
        (V::multiply(quotient, tables.modulus.0) >> 63) as u64
    }
}
