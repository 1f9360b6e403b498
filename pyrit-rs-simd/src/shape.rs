//! The counts and the length of a stripe, and the checks that need no more than those.

use crate::Error;
use pyrit_core::{WideCode, WideCodec};

const POINTS: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct Shape {
    pub originals: usize,
    pub recoveries: usize,
    pub len: usize,
}

#[inline]
pub fn check_counts(original_count: usize, recovery_count: usize) -> Result<(), Error> {
    let (fewer, more) = (original_count.min(recovery_count), original_count.max(recovery_count));
    if fewer == 0 || more > POINTS || fewer.next_power_of_two() + more > POINTS {
        return Err(Error::UnsupportedShardCount { original_count, recovery_count });
    }
    Ok(())
}

impl Shape {
    #[inline]
    pub fn new(originals: usize, recoveries: usize, len: usize) -> Result<Shape, Error> {
        check_counts(originals, recoveries)?;
        if len == 0 || len % 2 == 1 {
            return Err(Error::InvalidShardSize { shard_bytes: len });
        }
        Ok(Shape { originals, recoveries, len })
    }

    pub fn total(self) -> usize {
        self.originals + self.recoveries
    }

    /// With one shard on either side every factor is 1, so each recovery shard is the XOR of the originals.
    /// That takes less time than calling a codec.
    #[inline]
    pub fn is_xor(self) -> bool {
        self.originals == 1 || self.recoveries == 1
    }

    #[cold]
    fn codec(self) -> WideCodec {
        WideCodec::new(self.originals, self.recoveries, WideCode::ReedSolomonSimd)
            .expect("the counts were checked")
    }

    /// The codec for this shape. One that was kept and fits has its plan and scratch already.
    #[inline]
    pub fn refit(self, codec: &mut Option<WideCodec>) -> &WideCodec {
        let counts = (self.originals, self.recoveries);
        codec.take_if(|codec| (codec.data_shards(), codec.parity_shards()) != counts);
        codec.get_or_insert_with(|| self.codec())
    }

    #[inline]
    pub fn check_len(self, got: usize) -> Result<(), Error> {
        if got != self.len {
            return Err(Error::DifferentShardSize { shard_bytes: self.len, got });
        }
        Ok(())
    }

    /// Whether an encoder that has `received` shards takes one more, of `len` bytes.
    #[inline]
    pub fn check_next(self, received: usize, len: usize) -> Result<(), Error> {
        if received == self.originals {
            return Err(Error::TooManyOriginalShards { original_count: self.originals });
        }
        self.check_len(len)
    }
}

#[inline]
pub fn check_complete(original_count: usize, original_received_count: usize) -> Result<(), Error> {
    if original_received_count < original_count {
        return Err(Error::TooFewOriginalShards { original_count, original_received_count });
    }
    Ok(())
}
