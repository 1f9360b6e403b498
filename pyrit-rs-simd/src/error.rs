//! The errors. Programs match on them and print them, so their texts are the original's too.

use core::fmt;

/// Why a call was refused. It has changed nothing then.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant's text covers its fields")]
pub enum Error {
    /// A shard has `got` bytes, where all must have `shard_bytes`.
    DifferentShardSize { shard_bytes: usize, got: usize },
    /// The original shard `index` came twice.
    DuplicateOriginalShardIndex { index: usize },
    /// The recovery shard `index` came twice.
    DuplicateRecoveryShardIndex { index: usize },
    /// `index` is not below `original_count`.
    InvalidOriginalShardIndex { original_count: usize, index: usize },
    /// `index` is not below `recovery_count`.
    InvalidRecoveryShardIndex { recovery_count: usize, index: usize },
    /// `shard_bytes` is zero or odd.
    InvalidShardSize { shard_bytes: usize },
    /// The shards received, of both kinds together, are fewer than `original_count`.
    NotEnoughShards {
        original_count: usize,
        original_received_count: usize,
        recovery_received_count: usize,
    },
    /// Encoding needs `original_count` shards, and has only `original_received_count`.
    TooFewOriginalShards { original_count: usize, original_received_count: usize },
    /// Encoding has its `original_count` shards already.
    TooManyOriginalShards { original_count: usize },
    /// No code has this shape. See [`ReedSolomonEncoder::supports`](crate::ReedSolomonEncoder::supports).
    UnsupportedShardCount { original_count: usize, recovery_count: usize },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Error::*;
        match *self {
            DifferentShardSize { shard_bytes: len, got } => {
                write!(f, "different shard size: expected {len} bytes, got {got} bytes")
            }
            DuplicateOriginalShardIndex { index } => {
                write!(f, "duplicate original shard index: {index}")
            }
            DuplicateRecoveryShardIndex { index } => {
                write!(f, "duplicate recovery shard index: {index}")
            }
            InvalidOriginalShardIndex { original_count: k, index } => {
                write!(f, "invalid original shard index: {index} >= original_count {k}")
            }
            InvalidRecoveryShardIndex { recovery_count: r, index } => {
                write!(f, "invalid recovery shard index: {index} >= recovery_count {r}")
            }
            InvalidShardSize { shard_bytes: len } => {
                write!(f, "invalid shard size: {len} bytes (must non-zero and multiple of 2)")
            }
            NotEnoughShards {
                original_count: k,
                original_received_count: data,
                recovery_received_count: parity,
            } => {
                write!(
                    f,
                    "not enough shards: {data} original + {parity} recovery < {k} original_count"
                )
            }
            TooFewOriginalShards { original_count: k, original_received_count: data } => {
                write!(f, "too few original shards: got {data} shards while original_count is {k}")
            }
            TooManyOriginalShards { original_count: k } => {
                write!(f, "too many original shards: got more than original_count ({k}) shards")
            }
            UnsupportedShardCount { original_count: k, recovery_count: r } => {
                write!(f, "unsupported shard count: {k} original shards with {r} recovery shards")
            }
        }
    }
}

impl core::error::Error for Error {}
