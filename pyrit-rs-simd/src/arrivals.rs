//! Which shards a decoder has been given, and what follows from that.

use crate::Error;
use crate::shape::Shape;
use alloc::vec::Vec;
use pyrit_core::{WideCodec, WidePlan};

const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub struct Arrivals {
    /// For each shard, the originals first, how many came before it.
    ranks: Vec<u32>,
    originals: usize,
    recoveries: usize,
}

impl Arrivals {
    /// Starts a stripe.
    pub fn clear(&mut self, shape: Shape) {
        self.ranks.clear();
        self.ranks.resize(shape.total(), ABSENT);
        (self.originals, self.recoveries) = (0, 0);
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.originals + self.recoveries
    }

    /// How many came before the shard `number`, which is there.
    #[inline]
    pub fn rank(&self, number: usize) -> usize {
        self.ranks[number] as usize
    }

    /// Notes an original shard of `len` bytes, and returns its rank.
    #[inline]
    pub fn add_original(&mut self, shape: Shape, index: usize, len: usize) -> Result<usize, Error> {
        if index >= shape.originals {
            return Err(Error::InvalidOriginalShardIndex {
                original_count: shape.originals,
                index,
            });
        }
        let rank = self.add(shape, index, len, Error::DuplicateOriginalShardIndex { index })?;
        self.originals += 1;
        Ok(rank)
    }

    /// The same for a recovery shard.
    #[inline]
    pub fn add_recovery(&mut self, shape: Shape, index: usize, len: usize) -> Result<usize, Error> {
        if index >= shape.recoveries {
            return Err(Error::InvalidRecoveryShardIndex {
                recovery_count: shape.recoveries,
                index,
            });
        }
        let repeated = Error::DuplicateRecoveryShardIndex { index };
        let rank = self.add(shape, shape.originals + index, len, repeated)?;
        self.recoveries += 1;
        Ok(rank)
    }

    #[inline]
    fn add(
        &mut self,
        shape: Shape,
        number: usize,
        len: usize,
        repeated: Error,
    ) -> Result<usize, Error> {
        if self.ranks[number] != ABSENT {
            return Err(repeated);
        }
        shape.check_len(len)?;
        self.ranks[number] = self.count() as u32;
        Ok(self.count())
    }

    /// Lists the `lost` originals, and works out how to restore them if there are any.
    pub fn plan(
        &self,
        shape: Shape,
        codec: &mut Option<WideCodec>,
        lost: &mut Vec<usize>,
    ) -> Result<Option<WidePlan>, Error> {
        let needed = shape.originals;
        if self.count() < needed {
            return Err(Error::NotEnoughShards {
                original_count: needed,
                original_received_count: self.originals,
                recovery_received_count: self.recoveries,
            });
        }
        lost.clear();
        if self.originals == needed {
            return Ok(None);
        }
        lost.reserve(needed - self.originals);
        lost.extend((0..needed).filter(|&number| self.ranks[number] == ABSENT));
        let mut sources = Vec::with_capacity(needed);
        sources.extend(
            (0..self.ranks.len()).filter(|&number| self.ranks[number] != ABSENT).take(needed),
        );
        Ok(Some(shape.refit(codec).plan(&sources, lost).expect("there are enough sources")))
    }
}
