//! Chooses the kernels for a matrix, and for each call how they use memory.

#![forbid(unsafe_code)]

mod choice;
mod memory;
mod program;

use crate::kernel::{CodeKernels, Kernels};
pub use memory::Usage;
pub use program::{Hints, Program};

/// What the symbols of a shard are.
#[derive(Clone, Copy)]
pub enum Symbols {
    /// A bit in each plane, and elements of `Gf256` in the last bytes.
    Planes {
        /// Counted from the smallest.
        field: usize,
        /// 0 for the embedding, and 1 for the parity transform.
        transform: usize,
    },
    /// The bytes.
    Bytes,
}

/// What a program is made for.
#[derive(Clone, Copy)]
pub struct Target {
    /// The instruction set.
    pub kernels: Kernels,
    /// The same, or one with narrower vectors, for a network that would not fit the scratch otherwise.
    pub narrow_kernels: Kernels,
    /// What the matrix multiplies.
    pub symbols: Symbols,
    /// The lines that one set of this CPU's L1 data cache holds.
    pub l1_ways: usize,
}

impl Target {
    /// The kernels for its planes, among `kernels`.
    fn code_of(&self, kernels: Kernels) -> Option<&'static CodeKernels> {
        match self.symbols {
            Symbols::Planes { field, transform } => Some(&kernels.table.codes[field][transform]),
            Symbols::Bytes => None,
        }
    }

    fn code(&self) -> Option<&'static CodeKernels> {
        self.code_of(self.kernels)
    }

    /// Whether to write a network of at least this many butterflies, for a matrix with this many inputs
    /// and outputs.
    pub fn may_prefer_butterflies(&self, size: (usize, usize), butterflies: usize) -> bool {
        self.code().is_some_and(|code| code.fourier.is_some())
            && choice::beats_the_matrix(2 * butterflies + size.0 + size.1, size)
    }

    /// The length of the runs to write for a matrix of this size, if they have a chance to be faster.
    pub fn run_len(&self, (inputs, outputs): (usize, usize)) -> Option<usize> {
        let has_a_chance =
            self.code().is_none() && inputs.min(outputs) >= choice::LEAST_SHARDS_FOR_RUNS;
        has_a_chance.then_some(self.kernels.bytes.run_len)
    }
}
