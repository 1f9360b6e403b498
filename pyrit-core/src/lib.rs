//! Fast erasure coding: `k` data shards get `r` parity shards, and any `k` of them give everything
//! back.
//!
//! ```
//! use pyrit_core::Codec;
//!
//! let codec = Codec::new(3, 2)?;
//! let data = [b"any three", b"of these ", b"are fine."];
//! let mut parity = vec![vec![0; 9]; 2];
//! codec.encode(&data, &mut parity)?;
//!
//! let mut shards = [None, Some(data[1].to_vec()), None, Some(parity[0].clone()), Some(parity[1].clone())];
//! codec.reconstruct(&mut shards)?;
//! assert_eq!(shards[0].as_deref(), Some(&b"any three"[..]));
//! # Ok::<(), pyrit_core::Error>(())
//! ```
//!
//! Start at [`Codec`]. A [`Plan`] keeps the work of one loss pattern for reuse, and a [`Matrix`]
//! runs a code of your own on the same kernels. [`WideCodec`] takes up to 65,536 shards.
//!
//! # Shards
//!
//! Shards are numbered data first, then parity. Those of one call have one length, which can be
//! anything, and may lie at any address; [`ShardBuf`] has the fastest one. Every call checks its
//! arguments before it writes, so an [`Error`] leaves all buffers as they were.
//!
//! The parity bytes depend on `k`, `r`, the [`Field`], the [`Transform`] and the [`Construction`], and
//! on nothing else.
//! Shards can be cut and their pieces coded apart **only at multiples of [`Codec::block_len`]**,
//! which for [`Field::Gf64`] is 384 and not a power of two. The bytewise constructions, which write other
//! libraries' bytes, can be cut anywhere.
//!
//! # Cargo features
//!
//! - `std` (default): converts [`Error`] into `std::io::Error`. Without it the crate needs only
//!   `alloc`, and keeps its vector kernels.
//! - `rayon`: lets codecs and plans that ask for it use several threads.
//!
//! The method is PYRIT, by Jonathan Detchart and Jérôme Lacan: multiplications move from the field
//! into a ring, where each is a few rotations and XORs.

#![no_std]

extern crate alloc;
#[cfg(any(test, feature = "std"))]
extern crate std;

mod arithmetic;
mod buffer;
mod builder;
mod checksums;
mod codec;
mod construction;
mod corruption;
mod dispatch;
mod engine;
mod error;
mod fft;
mod incremental;
mod math;
mod matrix;
mod plan;
mod range;
mod rebuild;
mod scale;
mod shards;
mod split;
#[cfg(feature = "rayon")]
mod threads;
mod update;
mod wide;

pub use buffer::ShardBuf;
pub use builder::Builder;
pub use checksums::{Checksums, Crc};
pub use codec::Codec;
pub use construction::Construction;
pub use dispatch::Backend;
pub use error::Error;
pub use incremental::Incremental;
pub use math::{field::Field, transform::Transform};
pub use matrix::Matrix;
pub use plan::Plan;
pub use scale::{mul_add_bytes, mul_bytes};
pub use wide::{WideBuilder, WideCode, WideCodec, WidePlan};

#[cfg(doctest)]
#[doc = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", env!("CARGO_PKG_README")))]
struct Readme;
