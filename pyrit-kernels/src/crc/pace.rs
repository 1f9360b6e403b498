//! How the CRCs and the coding of one call take turns. It changes only the speed.

use crate::Usage;
use crate::thresholds::*;

/// The inputs' CRCs go first, a tile at a time: they are bound by arithmetic, and so hide the wait for the
/// bytes.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The bytes of each shard in a turn, before they are rounded up to a kernel's step.
    pub tile_len: usize,
    /// As in [`super::Batch`].
    pub is_cold: bool,
    /// For the coding.
    pub usage: Usage,
}

impl Pace {
    /// `shards` counts inputs and outputs. `None` for packets, which are coded in one go and then read.
    #[inline]
    pub fn new(shards: usize, usage: Usage) -> Option<Pace> {
        if usage.whole_len <= LONGEST_PACKET {
            None
        } else if usage.streaming || usage.whole_len.saturating_mul(shards) > STREAM_FROM {
            Some(Pace { tile_len: SUMMED_COLD_TILE, is_cold: true, usage })
        } else {
            let tile_len = SUMMED_TILE.min(1 << (SUMMED_TILES / shards).ilog2());
            // The coding finds each tile in the cache, so it has nothing to prefetch.
            Some(Pace { tile_len, is_cold: false, usage: Usage { whole_len: tile_len, ..usage } })
        }
    }

    /// Whether it pays to derive the CRCs of outputs whose pieces have this many bytes.
    #[inline]
    pub fn derives(piece_len: usize, block_len: usize) -> bool {
        piece_len >= LEAST_DERIVED_BLOCKS * block_len
    }
}
