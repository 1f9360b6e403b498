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

type Twiddles = [u8; LONGEST_RUN];

/// From values to the polynomial.
#[inline(always)]
pub unsafe fn interpolate<M: Multiplier, const N: usize>(
    values: &mut [M::Vector; N],
    products: &'static Products,
    twiddles: &Twiddles,
) {
    // SAFETY: as the caller guarantees.
    unsafe {
        layer::<M, N, 1, true>(values, products, twiddles);
        layer::<M, N, 2, true>(values, products, twiddles);
        layer::<M, N, 4, true>(values, products, twiddles);
        layer::<M, N, 8, true>(values, products, twiddles);
    }
}

/// The way back.
#[inline(always)]
pub unsafe fn evaluate<M: Multiplier, const N: usize>(
    values: &mut [M::Vector; N],
    products: &'static Products,
    twiddles: &Twiddles,
) {
    // SAFETY: as the caller guarantees.
    unsafe {
        layer::<M, N, 8, false>(values, products, twiddles);
        layer::<M, N, 4, false>(values, products, twiddles);
        layer::<M, N, 2, false>(values, products, twiddles);
        layer::<M, N, 1, false>(values, products, twiddles);
    }
}

#[inline(always)]
unsafe fn layer<M: Multiplier, const N: usize, const HALF: usize, const INVERSE: bool>(
    values: &mut [M::Vector; N],
    products: &'static Products,
    twiddles: &Twiddles,
) {
    // SAFETY: as the caller guarantees.
    unsafe {
        for block in 0..N / (2 * HALF) {
            let (start, middle) = (2 * HALF * block, 2 * HALF * block + HALF);
            if INVERSE {
                for at in 0..HALF {
                    values[middle + at] = M::Vector::xor(&values[middle + at], &values[start + at]);
                }
            }
            // In the run at the point zero, that spares nearly half of the products.
            if block > 0 || twiddles[middle] != 0 {
                let factor = M::factor(products, twiddles[middle]);
                for at in 0..HALF {
                    let operand = M::operand(&values[middle + at]);
                    M::add_product(&mut values[start + at], &operand, &factor);
                }
            }
            if !INVERSE {
                for at in 0..HALF {
                    values[middle + at] = M::Vector::xor(&values[middle + at], &values[start + at]);
                }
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
