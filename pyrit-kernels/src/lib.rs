//! What Pyrit's kernels share as ordinary Rust, and the portable backend.
//!
//! There is one operation: a matrix times input shards gives output shards. A [`Program`] is that
//! matrix, prepared for the [`Kernels`] of one instruction set, and is safe to use. All the rest is
//! public for the code that `pyrit-codegen` writes into the ISA crates.
//!
//! This crate is an inner part of `pyrit-core` and has no stable API.

#![no_std]
#![allow(unsafe_code, reason = "kernels work on raw pointers")]

extern crate alloc;
// Generated code names this crate, here as in the ISA crates.
extern crate self as pyrit_kernels;

mod bounce;
#[path = "kernel/tail.rs"]
mod bytewise;
mod call;
#[path = "kernel/emit.rs"]
mod emit;
#[path = "kernel/shards.rs"]
mod job;
#[path = "vector/methods.rs"]
mod methods;
mod pair;
pub mod portable;
#[path = "plan/program.rs"]
mod program;
#[path = "kernel/staged/rings.rs"]
pub mod rings;
#[path = "kernel/staged/schedule.rs"]
mod schedule;
#[path = "kernel/staged/mod.rs"]
mod staged;
#[path = "kernel/sweep.rs"]
pub mod sweep;
#[path = "kernel/syndromes.rs"]
mod syndromes;
#[path = "kernel/table.rs"]
mod table;
#[path = "vector/mod.rs"]
mod vector;
#[path = "kernel/window.rs"]
mod window;

pub use bytewise::{multiply_bytes, xor_bytes};
pub use call::Outputs;
pub use job::Job;
pub use pair::Pair;
pub use program::Program;
pub use staged::Staged;
pub use sweep::Pass;
pub use table::{CodeKernels, Kernel, KernelTable, Kernels, LEAN_ROWS, PerConstant, WholeMatrix};
pub use vector::Vector;
pub use window::Window;

/// The bytes in a plane of a whole block.
pub const PLANE_LEN: usize = 64;

/// The most inputs of a program, and the most outputs.
pub const MAX_SHARDS: usize = 256;
