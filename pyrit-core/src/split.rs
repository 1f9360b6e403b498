//! From one run of bytes to data shards, and back.

use crate::shards::{self, List};
use crate::{Codec, Error, ShardBuf};
use alloc::vec::Vec;

impl Codec {
    /// Copies `bytes` into `k` data shards of `bytes.len().div_ceil(k)` bytes, padded with zeros.
    /// That is how klauspost/reedsolomon's `Split` cuts them too.
    ///
    /// The shards do not record the length. Store it with them for [`Codec::join`].
    ///
    /// ```
    /// let codec = pyrit_core::Codec::new(3, 2)?;
    /// let data = codec.split(b"seven..");
    /// assert_eq!(*data[2], *b".\0\0");
    ///
    /// let shards: Vec<_> = data.iter().map(Some).collect();
    /// assert_eq!(codec.join(&shards, 7)?, b"seven..");
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    pub fn split(&self, bytes: &[u8]) -> Vec<ShardBuf> {
        let shard_len = bytes.len().div_ceil(self.data_shards());
        let mut pieces = bytes.chunks(shard_len.max(1));
        let next_shard = |_| {
            let (mut shard, piece) =
                (ShardBuf::zeroed(shard_len), pieces.next().unwrap_or_default());
            shard[..piece.len()].copy_from_slice(piece);
            shard
        };
        (0..self.data_shards()).map(next_shard).collect()
    }

    /// Gives back the `len` bytes that [`Codec::split`] was given.
    ///
    /// `shards` has the `k` data shards, or all `k + r`, in which case the parity is ignored.
    ///
    /// # Errors
    ///
    /// If a data shard is `None` (call [`Codec::reconstruct_data`] first), the number of shards is
    /// wrong, their lengths differ, or `len` bytes would not have split into these shards.
    pub fn join(&self, shards: &[Option<impl AsRef<[u8]>>], len: usize) -> Result<Vec<u8>, Error> {
        let count = self.data_shards();
        if shards.len() != self.total_shards() {
            shards::check_count("shards", shards.len(), count)?;
        }
        let mut data = List::new();
        for (index, shard) in shards[..count].iter().enumerate() {
            data.push(shard.as_ref().ok_or(Error::MissingShard { index })?.as_ref());
        }
        let shard_len = data[0].len();
        shards::check_even(&data, |index| index)?;
        if len.div_ceil(count) != shard_len {
            return Err(Error::JoinLength { len, shards: count, shard_len });
        }
        let mut bytes = data.concat();
        bytes.truncate(len);
        Ok(bytes)
    }
}
