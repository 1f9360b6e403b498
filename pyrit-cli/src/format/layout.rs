//! Where stripes lie in the content, and chunks in a shard file.

use super::{Run, TAG_LEN};
use std::ops::Range;

/// The chunk length for a new run: stripes that stay in the cache, in writes that are not too small.
pub fn chunk_len_for(total_shards: usize) -> usize {
    (1usize << ((4 << 20) / total_shards).ilog2()).clamp(64 << 10, 1 << 20)
}

impl Run {
    /// The content in a full stripe.
    pub fn stripe_len(&self) -> usize {
        self.data_shards * self.chunk_len
    }

    pub fn stripes(&self) -> u64 {
        self.content_len.div_ceil(self.stripe_len() as u64)
    }

    /// The bytes of the content that lie in `stripes`.
    pub fn content_of(&self, stripes: Range<u64>) -> Range<u64> {
        let start = |stripe: u64| self.content_len.min(stripe * self.stripe_len() as u64);
        start(stripes.start)..start(stripes.end)
    }

    pub fn content_len_of(&self, stripe: u64) -> usize {
        let bytes = self.content_of(stripe..stripe + 1);
        (bytes.end - bytes.start) as usize
    }

    /// The last stripe's chunks are only as long as they need to be.
    pub fn chunk_len_of(&self, stripe: u64) -> usize {
        self.content_len_of(stripe).div_ceil(self.data_shards)
    }

    pub fn chunk_offset(&self, stripe: u64) -> u64 {
        self.description_len() as u64 + stripe * (self.chunk_len + TAG_LEN) as u64
    }

    pub fn tag_offset(&self, stripe: u64) -> u64 {
        self.chunk_offset(stripe) + self.chunk_len_of(stripe) as u64
    }

    /// Where the second description starts.
    pub fn trailer_offset(&self) -> u64 {
        self.stripes()
            .checked_sub(1)
            .map_or(self.chunk_offset(0), |last| self.tag_offset(last) + TAG_LEN as u64)
    }

    pub fn file_len(&self) -> u64 {
        self.trailer_offset() + self.description_len() as u64
    }

    /// How many stripes begin within the first `len` bytes of a shard file.
    pub fn stripes_within(&self, len: u64) -> u64 {
        self.stripes().min(
            len.saturating_sub(self.chunk_offset(0)).div_ceil((self.chunk_len + TAG_LEN) as u64),
        )
    }
}
