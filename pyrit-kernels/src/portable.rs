//! The backend for every CPU, on 64-bit words.

#![allow(unsafe_code, reason = "the macro writes kernels")]

use crate::Kernels;
use crate::kernel::bytewise::{ByteKernels, multiplier::Tables};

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

/// The portable kernels for bytes, which an instruction set without shuffles uses too.
pub fn byte_kernels() -> &'static ByteKernels {
    crate::bytewise_kernels!(Tables, vectors: [1 => 1, 2 => 1, 3 => 1, 4 => 1], run_len: 8)
}

/// The portable kernels.
pub fn kernels() -> Kernels {
    // SAFETY: the macros made the tables, with no features.
    unsafe { Kernels::new(&KERNELS, byte_kernels()) }
}
