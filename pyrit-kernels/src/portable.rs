//! The backend for every CPU, on 64-bit words.

#![allow(unsafe_code, reason = "the macro writes kernels")]

use crate::Kernels;

pyrit_codegen::kernels! {
    vector: crate::vector::Words,
    features: "",
    registers: 16,
    three_way_xor: false,
    masks: false,
    Gf16 { per_constant: [[1, 1]], whole_matrix: [], further_rows: 0, staged: 1, staged_from: [3, 3] },
    Gf64 { per_constant: [[1, 1]], whole_matrix: [], further_rows: 0, staged: 1, staged_from: [3, 2] },
    Gf256 { per_constant: [], whole_matrix: [], further_rows: 0, staged: 1, staged_from: [1, 1] },
}

/// The portable kernels.
pub fn kernels() -> Kernels {
    // SAFETY: the macro made the table, with no features.
    unsafe { Kernels::new(&KERNELS) }
}
