//! Chooses the kernels for a matrix, and for each call how they use memory.

#![forbid(unsafe_code)]

mod choice;
mod memory;
mod program;

use crate::kernel::{CodeKernels, Kernels};
pub use memory::Usage;
pub use program::{Hints, Program};

/// What a program is made for.
#[derive(Clone, Copy)]
pub struct Target {
    /// The instruction set.
    pub kernels: Kernels,
    /// The same, or one with narrower vectors, for a network that would not fit the scratch otherwise.
    pub narrow_kernels: Kernels,
    /// Counted from the smallest.
    pub field: usize,
    /// 0 for the embedding, and 1 for the parity transform.
    pub transform: usize,
    /// The lines that one set of this CPU's L1 data cache holds.
    pub l1_ways: usize,
}

impl Target {
    fn code(&self) -> &'static CodeKernels {
        self.code_of(self.kernels)
    }

    fn code_of(&self, kernels: Kernels) -> &'static CodeKernels {
        &kernels.0.codes[self.field][self.transform]
    }

    /// Whether to write a network of at least this many butterflies, for a matrix with this many inputs
    /// and outputs.
    pub fn may_prefer_butterflies(&self, size: (usize, usize), butterflies: usize) -> bool {
        self.code().fourier.is_some()
            && choice::beats_the_matrix(2 * butterflies + size.0 + size.1, size)
    }
}
