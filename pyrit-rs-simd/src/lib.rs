//! A stand-in for reed-solomon-simd 3.1: its top-level API, bytes and errors, on Pyrit's kernels.
//!
//! ```toml
//! reed-solomon-simd = { package = "pyrit-rs-simd", git = "…" }
//! ```
//!
//! ```
//! # extern crate pyrit_rs_simd as reed_solomon_simd;
//! let recovery = reed_solomon_simd::encode(2, 300, [b"same", b"call"])?;
//! let restored = reed_solomon_simd::decode(2, 300, [(0, b"same")], [(299, &recovery[299])])?;
//! assert_eq!(restored[&1], b"call");
//! # Ok::<(), reed_solomon_simd::Error>(())
//! ```
//!
//! Data shards are called original here, and parity shards recovery. Each kind is numbered from 0. All
//! have one length, which is even and not zero. [`ReedSolomonEncoder`] and [`ReedSolomonDecoder`] take
//! shards as they arrive, and keep their memory from one stripe to the next.
//!
//! **The modules `engine` and `rate` are absent.** Without the default feature `std`, the crate needs only
//! `alloc`.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod arrivals;
mod decoder;
mod encoder;
mod error;
mod one_call;
mod rows;
mod shape;
mod spare;

pub use decoder::{DecoderResult, ReedSolomonDecoder, RestoredOriginal};
pub use encoder::{EncoderResult, Recovery, ReedSolomonEncoder};
pub use error::Error;
pub use one_call::{decode, encode};
