//! Wide codes: Leopard's additive FFT over GF(2^16), or over GF(2^8).
//!
//! A [`Code`] and a loss pattern give a [`Program`]. A [`Call`] binds that to shards, and runs it a
//! strip of bytes at a time with the [`Kernels`] of one instruction set. Nothing here links the ring.

mod call;
mod code;
mod field;
mod geometry;
pub mod kernel;
mod locator;
mod program;
mod scratch;
mod strip;
mod tuning;

pub use call::{Call, Output, Piece};
pub use code::{Code, Layout, Rate};
pub use kernel::{Kernels, portable_kernels};
pub use program::Program;
pub use scratch::Scratch;
