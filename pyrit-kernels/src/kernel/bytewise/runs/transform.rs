//! The additive FFT on `N` values in registers, and the formal derivative in its basis.
//!
//! The butterflies of the block that starts at `s` and has halves of `h` take `twiddles[s + h]`.
//!
//! # Safety
//!
//! All need a CPU that can run `M`.

#![allow(clippy::missing_safety_doc, reason = "the module states it for all")]

use super::super::Products;
use super::super::multiplier::Multiplier;
use super::list::LONGEST_RUN;
use crate::vector::Vector;

/// The constants of one run. With GFNI on 32 registers they are made ready once, for many vectors.
pub struct Twiddles<'a, M: Multiplier> {
    constants: &'a [u8; LONGEST_RUN],
    ready: Option<[M::Factor; LONGEST_RUN]>,
}

impl<'a, M: Multiplier> Twiddles<'a, M> {
    #[inline(always)]
    pub unsafe fn new(constants: &'a [u8; LONGEST_RUN]) -> Self {
        let mut twiddles = Twiddles { constants, ready: None };
        if const { M::TAKES_PAIRS } {
            // SAFETY: as the caller guarantees.
            unsafe {
                let mut ready = [twiddles.factor(0); LONGEST_RUN];
                for (middle, factor) in ready.iter_mut().enumerate() {
                    *factor = twiddles.factor(middle);
                }
                twiddles.ready = Some(ready);
            }
        }
        twiddles
    }

    #[inline(always)]
    unsafe fn factor(&self, middle: usize) -> M::Factor {
        match &self.ready {
            Some(ready) => ready[middle],
            // SAFETY: as the caller guarantees.
            None => unsafe { M::factor(Products::of_bytes(), self.constants[middle]) },
        }
    }
}

/// From values to the polynomial. With `AT_ZERO`, the first twiddle of each layer is known to be zero.
#[inline(always)]
pub unsafe fn interpolate<M: Multiplier, const N: usize, const AT_ZERO: bool>(
    values: &mut [M::Vector; N],
    twiddles: &Twiddles<M>,
) {
    // SAFETY: as the caller guarantees.
    unsafe {
        layer::<M, N, 1, true, AT_ZERO>(values, twiddles);
        layer::<M, N, 2, true, AT_ZERO>(values, twiddles);
        layer::<M, N, 4, true, AT_ZERO>(values, twiddles);
        layer::<M, N, 8, true, AT_ZERO>(values, twiddles);
    }
}

/// The way back.
#[inline(always)]
pub unsafe fn evaluate<M: Multiplier, const N: usize>(
    values: &mut [M::Vector; N],
    twiddles: &Twiddles<M>,
) {
    // SAFETY: as the caller guarantees.
    unsafe {
        layer::<M, N, 8, false, false>(values, twiddles);
        layer::<M, N, 4, false, false>(values, twiddles);
        layer::<M, N, 2, false, false>(values, twiddles);
        layer::<M, N, 1, false, false>(values, twiddles);
    }
}

#[inline(always)]
unsafe fn layer<
    M: Multiplier,
    const N: usize,
    const HALF: usize,
    const INVERSE: bool,
    const AT_ZERO: bool,
>(
    values: &mut [M::Vector; N],
    twiddles: &Twiddles<M>,
) {
    // SAFETY: as the caller guarantees.
    unsafe {
        for block in 0..N / (2 * HALF) {
            let (start, middle) = (2 * HALF * block, 2 * HALF * block + HALF);
            // In the run at the point zero, that spares nearly half of the products. With three-way XORs, the
            // test would keep the layers from fusing, and cost more than it spares.
            if block == 0 && (AT_ZERO || !M::TAKES_PAIRS && twiddles.constants[middle] == 0) {
                for at in 0..HALF {
                    values[middle + at] = M::Vector::xor(&values[middle + at], &values[start + at]);
                }
                continue;
            }
            let factor = twiddles.factor(middle);
            for at in 0..HALF {
                let (mut low, mut high) = (values[start + at], values[middle + at]);
                if INVERSE {
                    high = M::Vector::xor(&high, &low);
                }
                if M::TAKES_PAIRS {
                    let product = M::times(&high, &factor);
                    if !INVERSE {
                        M::Vector::add_two(&mut high, &low, &product);
                    }
                    low = M::Vector::xor(&low, &product);
                } else {
                    M::add_product(&mut low, &M::operand(&high), &factor);
                    if !INVERSE {
                        high = M::Vector::xor(&high, &low);
                    }
                }
                (values[start + at], values[middle + at]) = (low, high);
            }
        }
    }
}

/// Adds the derivative of `polynomial` to `sums`.
#[inline(always)]
pub unsafe fn add_derivative<M: Multiplier, const N: usize>(
    sums: &mut [M::Vector; N],
    polynomial: &[M::Vector; N],
    products: &'static Products,
    slopes: &[u8; 4],
) {
    macro_rules! levels {
        ($($level:literal)*) => {$(
            let (half, factor) = (1 << $level, M::factor(products, slopes[$level]));
            for pair in 0..if half < N { N / 2 } else { 0 } {
                let low = pair / half * 2 * half + pair % half;
                M::add_product(&mut sums[low], &M::operand(&polynomial[low + half]), &factor);
            }
        )*};
    }
    // SAFETY: as the caller guarantees.
    unsafe {
        levels!(0 1 2 3);
    }
}
