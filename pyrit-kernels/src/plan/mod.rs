//! A matrix with its kernels. `choice` fixes them when a [`Program`] is made, and `run` runs them.

#![forbid(unsafe_code)]

mod choice;
mod run;

use crate::kernel::bytewise::runs::{ByRuns, Runs};
use crate::kernel::bytewise::{NibbleTables, Products, matrix::Rows};
use crate::kernel::fourier::{Fourier, Network};
use crate::kernel::{CodeKernels, Kernels, Matrix, per_constant};
use crate::kernel::{staged::Staged, whole_matrix::Unrolled};
use alloc::vec::Vec;
pub use run::{Usage, Watch};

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
    /// Those for the symbols.
    pub kernels: Kernels,
    /// What the matrix multiplies.
    pub symbols: Symbols,
    /// The lines that one set of this CPU's L1 data cache holds.
    pub l1_ways: usize,
}

/// What is known of a matrix that may open a faster way to the same bytes.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "each variant's text covers its fields")]
pub enum Structure<'a> {
    /// Nothing.
    Unknown,
    /// It is the ring's Cauchy code, from the shards `sources` to the shards `wanted`.
    Cauchy { sources: &'a [usize], wanted: &'a [usize] },
    /// `write` gives it as an FFT on planes, with at least `butterflies`.
    Network { butterflies: usize, write: &'a dyn Fn() -> Network },
    /// The function gives it as FFTs on bytes, in runs of the length that it is asked for.
    Runs(&'a dyn Fn(usize) -> Runs),
}

/// The kernel for most of the bytes.
#[derive(Clone)]
enum Body {
    /// For a matrix of ones.
    Xor,
    /// For one input.
    Column(&'static CodeKernels),
    Unrolled(Unrolled),
    PerConstant(&'static per_constant::Shape),
    Staged(Staged),
    Fourier(Fourier),
    Runs(ByRuns),
    /// There are no planes, so the tail is all.
    None,
}

/// The matrix kernel for bytes, which does whatever the others leave.
#[derive(Clone)]
enum Tail {
    /// It looks up the constants of the matrix that starts at `start`.
    LookedUp { rows: Rows<u8>, start: usize, products: &'static Products },
    /// It has each constant's tables in its place.
    Expanded(Rows<NibbleTables>, Vec<NibbleTables>),
}

/// A matrix, ready to multiply shards by.
#[derive(Clone)]
pub struct Program {
    kernels: Kernels,
    /// Those for its planes, if it has any.
    code: Option<&'static CodeKernels>,
    l1_ways: usize,
    inputs: usize,
    outputs: usize,
    /// The matrix, and then that for the last bytes if it is another.
    columns: Vec<u8>,
    body: Body,
    /// For planes that are too short for the body.
    short_block: Option<Staged>,
    tail: Tail,
    /// The body is at full speed on multiples of this many bytes of each shard.
    step: usize,
    /// The most bytes of each shard that it should get at once.
    tile_len: usize,
    /// Up to this length, a call makes no decisions about memory.
    longest_packet: usize,
    /// The most that one of its kernels takes.
    scratch_len: usize,
}

impl Program {
    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    fn matrix(&self) -> Matrix<'_> {
        let Program { inputs, outputs, .. } = *self;
        Matrix { elements: &self.columns[..inputs * outputs], inputs, outputs }
    }
}
