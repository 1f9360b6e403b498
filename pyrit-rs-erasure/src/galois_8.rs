//! The field of bytes, GF(2^8), whose codes run on the vector kernels.

use crate::Error;
use crate::code::{Code, Loss};
use crate::kernels::Kernels;
pub use crate::tables::*;

/// GF(2^8) modulo x⁸ + x⁴ + x³ + x² + 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Field;

/// A code on bytes, of up to 256 shards.
pub type ReedSolomon = crate::ReedSolomon<Field>;

/// Encodes bytes one data shard at a time.
pub type ShardByShard<'a> = crate::ShardByShard<'a, Field>;

/// `a + b`, which is also `a − b`.
#[inline]
pub fn add(a: u8, b: u8) -> u8 {
    a ^ b
}

/// `a · b`.
#[inline]
pub fn mul(a: u8, b: u8) -> u8 {
    MUL_TABLE[usize::from(a)][usize::from(b)]
}

/// `a / b`.
///
/// # Panics
///
/// If `b` is zero and `a` is not.
#[inline]
pub fn div(a: u8, b: u8) -> u8 {
    if a == 0 {
        return 0;
    }
    assert!(b != 0, "Divisor is 0");
    EXP_TABLE[log(a) + 255 - log(b)]
}

/// `aⁿ`. With `n = 0` that is 1, even for zero.
#[inline]
pub fn exp(a: u8, n: usize) -> u8 {
    if a == 0 { u8::from(n == 0) } else { EXP_TABLE[log(a) * (n % 255) % 255] }
}

#[inline]
fn log(a: u8) -> usize {
    LOG_TABLE[usize::from(a)].into()
}

/// Overwrites `out` with `c` times `input`.
///
/// # Panics
///
/// If their lengths differ.
#[inline]
pub fn mul_slice(c: u8, input: &[u8], out: &mut [u8]) {
    assert_eq!(input.len(), out.len());
    pyrit_core::mul_bytes(c, input, out).expect("the lengths are equal");
}

/// Adds `c` times `input` to `out`.
///
/// # Panics
///
/// If their lengths differ.
#[inline]
pub fn mul_slice_xor(c: u8, input: &[u8], out: &mut [u8]) {
    assert_eq!(input.len(), out.len());
    pyrit_core::mul_add_bytes(c, input, out).expect("the lengths are equal");
}

impl crate::Field for Field {
    const ORDER: usize = 256;
    type Elem = u8;

    #[inline]
    fn add(a: u8, b: u8) -> u8 {
        add(a, b)
    }

    #[inline]
    fn mul(a: u8, b: u8) -> u8 {
        mul(a, b)
    }

    #[inline]
    fn div(a: u8, b: u8) -> u8 {
        div(a, b)
    }

    #[inline]
    fn exp(a: u8, n: usize) -> u8 {
        exp(a, n)
    }

    #[inline]
    fn zero() -> u8 {
        0
    }

    #[inline]
    fn one() -> u8 {
        1
    }

    #[inline]
    fn nth_internal(n: usize) -> u8 {
        n as u8
    }

    #[inline]
    fn mul_slice(elem: u8, input: &[u8], out: &mut [u8]) {
        mul_slice(elem, input, out);
    }

    #[inline]
    fn mul_slice_add(elem: u8, input: &[u8], out: &mut [u8]) {
        mul_slice_xor(elem, input, out);
    }

    fn pyrit_code(data: usize, parity: usize) -> Code<u8> {
        Code::new(data, parity, Some(Kernels::new(data, parity)))
    }

    #[inline]
    fn pyrit_encode(
        code: &Code<u8>,
        data: &[impl AsRef<[u8]>],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        kernels_of(code).encode(data, parity)
    }

    fn pyrit_verify<T: AsRef<[u8]>>(
        code: &Code<u8>,
        data: &[T],
        parity: &[T],
    ) -> Result<bool, Error> {
        kernels_of(code).verify(data, parity)
    }

    fn pyrit_rebuild(code: &Code<u8>, loss: Loss<u8>) -> Result<(), Error> {
        kernels_of(code).rebuild(loss)
    }
}

#[inline]
fn kernels_of(code: &Code<u8>) -> &Kernels {
    code.kernels.as_ref().expect("this field's codes are made with kernels")
}
