//! The errors. Programs match on them and print them, so their texts are the original's too.

use core::fmt;

/// Why a call of a [`ReedSolomon`](crate::ReedSolomon) was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The list of all shards is too short.
    TooFewShards,
    /// The list of all shards is too long, or the field does not hold the shape.
    TooManyShards,
    /// The list of data shards is too short, or the shape has none.
    TooFewDataShards,
    /// The list of data shards is too long.
    TooManyDataShards,
    /// The list of parity shards is too short, or the shape has none.
    TooFewParityShards,
    /// The list of parity shards is too long.
    TooManyParityShards,
    /// There are fewer buffers than parity shards.
    TooFewBufferShards,
    /// There are more buffers than parity shards.
    TooManyBufferShards,
    /// Lengths differ.
    IncorrectShardSize,
    /// More shards are lost than there are parity shards.
    TooFewShardsPresent,
    /// A shard has no elements.
    EmptyShard,
    /// No call gives this.
    InvalidShardFlags,
    /// The index is not that of a data shard.
    InvalidIndex,
}

/// Why a call of a [`ShardByShard`](crate::ShardByShard) was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SBSError {
    /// All data shards have been taken already.
    TooManyCalls,
    /// Some data shards have been taken, but not all.
    LeftoverShards,
    /// The shards do not suit the codec.
    RSError(Error),
}

impl Error {
    fn text(self) -> &'static str {
        macro_rules! count {
            ($shards:literal, $comparison:literal, $expected:literal) => {
                concat!(
                    "The number of provided ",
                    $shards,
                    " is ",
                    $comparison,
                    " than the ",
                    $expected,
                    " in codec"
                )
            };
        }
        match self {
            Error::TooFewShards => count!("shards", "smaller", "one"),
            Error::TooManyShards => count!("shards", "greater", "one"),
            Error::TooFewDataShards => count!("data shards", "smaller", "one"),
            Error::TooManyDataShards => count!("data shards", "greater", "one"),
            Error::TooFewParityShards => count!("parity shards", "smaller", "one"),
            Error::TooManyParityShards => count!("parity shards", "greater", "one"),
            Error::TooFewBufferShards => {
                count!("buffer shards", "smaller", "number of parity shards")
            }
            Error::TooManyBufferShards => {
                count!("buffer shards", "greater", "number of parity shards")
            }
            Error::IncorrectShardSize => {
                "At least one of the provided shards is not of the correct size"
            }
            Error::TooFewShardsPresent => {
                "The number of shards present is smaller than number of parity shards, cannot \
                 reconstruct missing shards"
            }
            Error::EmptyShard => "The first shard provided is of zero length",
            Error::InvalidShardFlags => {
                "The number of flags does not match the total number of shards"
            }
            Error::InvalidIndex => {
                "The data shard index provided is greater or equal to the number of data shards in \
                 codec"
            }
        }
    }
}

impl SBSError {
    fn text(self) -> &'static str {
        match self {
            SBSError::TooManyCalls => "Too many calls",
            SBSError::LeftoverShards => "Leftover shards",
            SBSError::RSError(error) => error.text(),
        }
    }
}

macro_rules! shown_as_its_text {
    ($($error:ty),*) => {$(
        impl fmt::Display for $error {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.text())
            }
        }

        impl core::error::Error for $error {
            fn description(&self) -> &str {
                self.text()
            }
        }
    )*};
}

shown_as_its_text!(Error, SBSError);
