//! The backend for every CPU, on 64-bit words.

use crate::{Kernels, Vector};

// SAFETY: an integer is plain bytes, and needs no CPU feature.
unsafe impl Vector for u64 {
    #[inline]
    unsafe fn xor(a: &u64, b: &u64) -> u64 {
        a ^ b
    }

    #[inline]
    unsafe fn and(a: &u64, b: &u64) -> u64 {
        a & b
    }

    #[inline]
    unsafe fn or(a: &u64, b: &u64) -> u64 {
        a | b
    }

    #[inline]
    unsafe fn is_zero(a: &u64) -> bool {
        *a == 0
    }

    #[inline]
    unsafe fn add(sum: &mut u64, a: &u64) {
        *sum ^= a;
    }
}

pyrit_codegen::kernels! {
    vector: u64,
    features: "",
    registers: 16,
    three_way_xor: false,
    Gf16 { per_constant: [[1, 2]], whole_matrix: [], further_rows: 0, staged: crate::Pair<u64>, staged_from: [3, 3] },
    Gf64 { per_constant: [[1, 1]], whole_matrix: [], further_rows: 0, staged: crate::Pair<u64>, staged_from: [3, 2] },
    Gf256 { per_constant: [], whole_matrix: [], further_rows: 0, staged: crate::Pair<u64>, staged_from: [1, 1] },
}

/// The portable kernels.
pub fn kernels() -> Kernels {
    // SAFETY: the macro made the table, with no features.
    unsafe { Kernels::new(&KERNELS) }
}
