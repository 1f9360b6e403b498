//! One slice times one constant. It has no list of shards and no plan, as a call may take only nanoseconds.

use super::Products;
use super::multiplier::Multiplier;
use crate::kernel::{Family, Kernels};
use crate::thresholds::LEAST_ALIGNED_SLICE;
use crate::vector::Vector;

/// [`run`], with the target features switched on.
pub type Entry = unsafe fn(u8, &[u8], *mut u8);

/// The two forms of [`run`], which this CPU can run.
#[derive(Clone, Copy)]
pub struct Scaler([Entry; 2]);

impl Scaler {
    /// `None` for ring kernels.
    pub fn new(kernels: Kernels) -> Option<Scaler> {
        match kernels.family {
            Family::Bytewise(bytes) => Some(Scaler(bytes.scale)),
            Family::Ring { .. } => None,
        }
    }

    /// Overwrites `output` with `constant` times `input`, or adds that to it.
    ///
    /// # Panics
    ///
    /// If their lengths differ.
    #[inline(always)]
    pub fn apply(&self, constant: u8, input: &[u8], output: &mut [u8], adds: bool) {
        assert!(input.len() == output.len());
        // SAFETY: the kernels prove the CPU, and the lengths are checked.
        unsafe { self.0[usize::from(adds)](constant, input, output.as_mut_ptr()) }
    }
}

/// # Safety
///
/// The CPU can run `M`, and `output` has as many bytes as `input`, none of which it shares.
#[inline(always)]
pub unsafe fn run<M: Multiplier, const ADDS: bool>(constant: u8, input: &[u8], output: *mut u8) {
    let (width, len, input) = (M::Vector::BYTES, input.len(), input.as_ptr());
    // SAFETY: as the caller guarantees, and each step ends within both.
    unsafe {
        let factor = M::factor(Products::of_bytes(), constant);
        let mut at =
            if len < LEAST_ALIGNED_SLICE { 0 } else { output.addr().wrapping_neg() % width };
        part::<M, ADDS>(&factor, input, output, at);
        while len - at >= 4 * width {
            for vector in 0..4 {
                let at = at + vector * width;
                whole::<M, ADDS>(&factor, input.add(at), output.add(at));
            }
            at += 4 * width;
        }
        while len - at >= width {
            whole::<M, ADDS>(&factor, input.add(at), output.add(at));
            at += width;
        }
        part::<M, ADDS>(&factor, input.add(at), output.add(at), len - at);
    }
}

/// # Safety
///
/// The CPU can run `M`, and both have the bytes of a vector.
#[inline(always)]
unsafe fn whole<M: Multiplier, const ADDS: bool>(factor: &M::Factor, from: *const u8, to: *mut u8) {
    // SAFETY: as the caller guarantees.
    unsafe {
        let mut product = M::times(&M::Vector::load(from), factor);
        if ADDS {
            M::Vector::add(&mut product, &M::Vector::load(to));
        }
        M::Vector::store(to, &product);
    }
}

/// # Safety
///
/// As for [`whole`], but they have only `len` bytes.
#[inline(always)]
unsafe fn part<M: Multiplier, const ADDS: bool>(
    factor: &M::Factor,
    from: *const u8,
    to: *mut u8,
    len: usize,
) {
    if len == 0 {
        return;
    }
    // SAFETY: as the caller guarantees.
    unsafe {
        let mut product = M::times(&M::Vector::load_part(from, len), factor);
        if ADDS {
            M::Vector::add(&mut product, &M::Vector::load_part(to, len));
        }
        M::Vector::store_part(to, len, &product);
    }
}
