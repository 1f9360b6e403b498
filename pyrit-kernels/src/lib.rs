//! What Pyrit's kernels share as ordinary Rust, and the portable backend.
//!
//! There is one operation: a matrix times input shards gives output shards. It has three layers, and
//! each imports only from those above it in this list:
//!
//! 1. [`vector`]: what an instruction set has to provide.
//! 2. [`kernel`]: the ways to multiply, a file each, behind safe calls.
//! 3. `plan`: safe code, of which one file chooses among them and one runs them. Its [`Program`] is the way in.
//!
//! The [`wide`] codes stand apart, on the vectors and the multipliers alone. So do the [`crc`]s, on registers of
//! their own.
//!
//! The first two are public for the code that `pyrit-codegen` writes into the ISA crates. This crate
//! is an inner part of `pyrit-core` and has no stable API.

#![no_std]

extern crate alloc;
// Generated code names this crate, here as in the ISA crates.
extern crate self as pyrit_kernels;

pub mod crc;
pub mod kernel;
mod plan;
pub mod pool;
pub mod portable;
mod thresholds;
pub mod vector;
pub mod wide;

pub use kernel::bytewise::{runs::Runs, scale::Scaler};
pub use kernel::fourier::{Ffts, Network};
pub use kernel::{Kernels, MAX_SHARDS, Outputs, PLANE_LEN, Room, Stripe, Uneven, View};
pub use plan::{Program, Structure, Symbols, Target, Usage, Watch};
