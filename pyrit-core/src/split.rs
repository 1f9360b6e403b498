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
        split(bytes, self.data_shards(), bytes.len().div_ceil(self.data_shards()))
    }

    /// Gives back the `len` bytes that [`Codec::split`] was given.
    ///
    /// `shards` has the `k` data shards, or all `k + r`, in which case the parity is ignored.
    ///
    /// They may be longer than `split` makes them, if their writer padded the bytes before it cut them.
    /// The padding must then be one value throughout, such as zero, so that a wrong `len` does not lose
    /// the end in silence. For any other, join all the bytes and truncate them. Shards that were padded
    /// one by one, after the cut, must first be cut back.
    ///
    /// # Errors
    ///
    /// If a data shard is `None` (call [`Codec::reconstruct_data`] first), the number of shards is
    /// wrong, their lengths differ, or they are not `len` bytes and padding.
    pub fn join(&self, shards: &[Option<impl AsRef<[u8]>>], len: usize) -> Result<Vec<u8>, Error> {
        let count = self.data_shards();
        if shards.len() != self.total_shards() {
            shards::check_count("shards", shards.len(), count)?;
        }
        let mut data = List::new();
        for (index, shard) in shards[..count].iter().enumerate() {
            data.push(shard.as_ref().ok_or(Error::MissingShard { index })?.as_ref());
        }
        join(&data, len)
    }
}

/// Into `count` shards of `shard_len` bytes, which hold them all.
pub(crate) fn split(bytes: &[u8], count: usize, shard_len: usize) -> Vec<ShardBuf> {
    let mut pieces = bytes.chunks(shard_len.max(1));
    let next_shard = |_| {
        let (mut shard, piece) = (ShardBuf::zeroed(shard_len), pieces.next().unwrap_or_default());
        shard[..piece.len()].copy_from_slice(piece);
        shard
    };
    (0..count).map(next_shard).collect()
}

/// The first `len` bytes of the data shards, of which there is at least one.
pub(crate) fn join(data: &[&[u8]], len: usize) -> Result<Vec<u8>, Error> {
    shards::check_even(data, |index| index)?;
    let (mut bytes, shard_len) = (data.concat(), data[0].len());
    let is_padding = |rest: &[u8]| rest.iter().all(|&byte| byte == rest[0]);
    if len.div_ceil(data.len()) != shard_len && !bytes.get(len..).is_some_and(is_padding) {
        return Err(Error::JoinLength { len, shards: data.len(), shard_len });
    }
    bytes.truncate(len);
    Ok(bytes)
}
