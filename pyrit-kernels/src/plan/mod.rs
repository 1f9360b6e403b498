//! Chooses the kernels for a matrix, and for each call how they use memory.

#![forbid(unsafe_code)]

mod choice;
mod memory;
mod program;

use crate::kernel::{CodeKernels, Kernels};
pub use program::Program;

/// What a program is made for.
#[derive(Clone, Copy)]
pub struct Target {
    /// The instruction set.
    pub kernels: Kernels,
    /// Counted from the smallest.
    pub field: usize,
    /// 0 for the embedding, and 1 for the parity transform.
    pub transform: usize,
    /// The lines that one set of this CPU's L1 data cache holds.
    pub l1_ways: usize,
}

impl Target {
    fn code(&self) -> &'static CodeKernels {
        &self.kernels.0.codes[self.field][self.transform]
    }
}
