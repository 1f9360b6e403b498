//! The backend for every CPU, on 64-bit words.

#![allow(unsafe_code, reason = "the macro writes kernels")]

use crate::kernel::CommonKernels;
use crate::kernel::bytewise::{matrix::Rows, multiplier::Tables};
use crate::{Ffts, Kernels};

pyrit_codegen::kernels! {
    vector: crate::vector::Words,
    features: "",
    registers: 16,
    three_way_xor: false,
    masks: false,
    Gf16 { per_constant: [], whole_matrix: [], further_rows: 0, staged: 1 },
    Gf64 { per_constant: [], whole_matrix: [], further_rows: 0, staged: 1 },
    Gf256 { per_constant: [], whole_matrix: [], further_rows: 0, staged: 1 },
}

/// What every construction needs. An instruction set without shuffles uses it too.
pub fn common() -> &'static CommonKernels {
    crate::common_kernels!(Tables)
}

/// For the few bytes after the planes, likewise.
pub fn tail() -> Rows<u8> {
    crate::tail_kernels!(Tables)
}

/// The ring kernels.
pub fn ring() -> Kernels {
    // SAFETY: the macros made the lists, with no features.
    unsafe { Kernels::ring(common(), &RING, tail()) }
}

/// The ring's FFT, unless the target has a vector backend. It would be a sixth of the build there, for
/// code that no CPU chooses.
pub fn ffts() -> Option<Ffts> {
    cfg_select! {
        any(
            all(target_arch = "x86_64", target_feature = "sse2"),
            all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
            target_feature = "simd128",
        ) => None,
        // SAFETY: as in `ring`.
        _ => Some(unsafe { Ffts::new(crate::fourier_kernels!(crate::vector::Words)) }),
    }
}

/// The bytewise kernels.
pub fn bytewise() -> Kernels {
    let bytes =
        crate::bytewise_kernels!(Tables, vectors: [1 => 1, 2 => 1, 3 => 1, 4 => 1], run_len: 8);
    // SAFETY: as in `ring`.
    unsafe { Kernels::bytewise(common(), bytes) }
}
