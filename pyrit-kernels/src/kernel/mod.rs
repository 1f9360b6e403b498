//! The ways to multiply shards by a matrix.
//!
//! Each kernel has a file with two things: the arguments that its loop takes beside the [`Shards`],
//! and a type that holds a matrix in that form and is safe to run. Where the loop's body is unrolled,
//! `pyrit-codegen` writes it, as a [`sweep::Pass`] over those arguments.

#![allow(unsafe_code, reason = "kernels work on raw pointers")]

// What they share:
mod emit;
pub(crate) mod scratch;
mod shards;
pub mod stream;
mod stripe;
pub mod sweep;
mod table;
mod window;

// The kernels:
pub mod bytewise;
pub mod column;
pub mod fourier;
pub mod per_constant;
pub mod staged;
pub mod whole_matrix;
pub mod xor;

pub use shards::Shards;
pub use shards::View;
pub(crate) use shards::{Mode, Prefetch};
pub use stripe::{Outputs, Room, Stripe, Uneven};
pub(crate) use table::Family;
pub use table::{CodeKernels, CommonKernels, Entry, Kernel, Kernels, RingKernels};
pub use window::{Swapped, Window};

/// The bytes in a plane of a whole block, which are also those of a cache line.
pub const PLANE_LEN: usize = 64;

/// The most inputs of a program, and the most outputs.
pub const MAX_SHARDS: usize = 256;

/// A matrix, column after column.
#[derive(Clone, Copy)]
pub(crate) struct Matrix<'a> {
    pub elements: &'a [u8],
    pub inputs: usize,
    pub outputs: usize,
}
