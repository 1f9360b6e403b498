//! A stand-in for reed-solomon-erasure 6.0: its API, bytes and errors, on Pyrit's kernels.
//!
//! ```toml
//! reed-solomon-erasure = { package = "pyrit-rs-erasure", git = "…" }
//! ```
//!
//! ```
//! # extern crate pyrit_rs_erasure as reed_solomon_erasure;
//! use reed_solomon_erasure::galois_8::ReedSolomon;
//!
//! let codec = ReedSolomon::new(2, 2)?;
//! let mut shards = [*b"same", *b"call", [0; 4], [0; 4]];
//! codec.encode(&mut shards)?;
//!
//! let mut received = [None, None, Some(shards[2].to_vec()), Some(shards[3].to_vec())];
//! codec.reconstruct(&mut received)?;
//! assert_eq!(received[1].as_deref(), Some(&b"call"[..]));
//! # Ok::<(), reed_solomon_erasure::Error>(())
//! ```
//!
//! **`galois_16` is absent.** A [`Field`] of your own works, at the speed of its own arithmetic.
//!
//! The vector kernels are always there and are chosen at run time, so the feature `simd-accel` changes
//! nothing. Without the default feature `std`, the crate needs only `alloc`.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod checks;
mod code;
mod codec;
mod error;
mod field;
pub mod galois_8;
mod kernels;
mod macros;
mod reconstruct;
mod shard_by_shard;
mod tables;

pub use codec::ReedSolomon;
pub use error::{Error, SBSError};
pub use field::Field;
pub use reconstruct::ReconstructShard;
pub use shard_by_shard::ShardByShard;
