//! A shard buffer at the address that the kernels like best.

use alloc::{vec, vec::Vec};
use core::fmt;
use core::ops::{Deref, DerefMut};
use pyrit_kernels::PLANE_LEN;

/// Bytes that start on a 64-byte boundary, so that no vector straddles two cache lines.
///
/// Any buffer works as a shard. This one is the fastest.
///
/// ```
/// let mut shard = pyrit_core::ShardBuf::zeroed(4096);
/// shard[..5].copy_from_slice(b"hello");
/// assert_eq!(shard.as_ptr().addr() % 64, 0);
/// ```
pub struct ShardBuf {
    /// Padding up to the boundary, then the bytes.
    storage: Vec<u8>,
    start: usize,
}

impl ShardBuf {
    /// A buffer of `len` zeros.
    pub fn zeroed(len: usize) -> ShardBuf {
        let mut storage = vec![0; len.saturating_add(PLANE_LEN - 1)];
        let start = storage.as_ptr().addr().wrapping_neg() % PLANE_LEN;
        storage.truncate(start + len);
        ShardBuf { storage, start }
    }
}

impl Deref for ShardBuf {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.storage[self.start..]
    }
}

impl DerefMut for ShardBuf {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[self.start..]
    }
}

impl AsRef<[u8]> for ShardBuf {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl AsMut<[u8]> for ShardBuf {
    #[inline]
    fn as_mut(&mut self) -> &mut [u8] {
        self
    }
}

impl From<&[u8]> for ShardBuf {
    fn from(bytes: &[u8]) -> ShardBuf {
        let mut buffer = ShardBuf::zeroed(bytes.len());
        buffer.copy_from_slice(bytes);
        buffer
    }
}

impl From<ShardBuf> for Vec<u8> {
    fn from(ShardBuf { mut storage, start }: ShardBuf) -> Vec<u8> {
        storage.drain(..start);
        storage
    }
}

impl Clone for ShardBuf {
    /// Not derived, as the copy needs padding of its own.
    fn clone(&self) -> ShardBuf {
        ShardBuf::from(&**self)
    }
}

impl PartialEq for ShardBuf {
    fn eq(&self, other: &ShardBuf) -> bool {
        **self == **other
    }
}

impl Eq for ShardBuf {}

impl fmt::Debug for ShardBuf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
