//! What follows each chunk.

use super::{RunId, checksum};

pub const TAG_LEN: usize = 24;

pub const ID_PREFIX_LEN: usize = 6;

/// The start of the run id, the shard's index, and the chunk's checksum.
///
/// The first two let a file be recognized that has lost both of its descriptions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tag(pub [u8; TAG_LEN]);

impl Tag {
    pub fn new(run: &RunId, index: usize, stripe: u64, chunk: &[u8]) -> Tag {
        let index = (index as u16).to_le_bytes();
        let sum = checksum(&[&run[..], &index, &stripe.to_le_bytes(), &checksum(chunk)].concat());
        let mut tag = Tag::default();
        tag.0.copy_from_slice(&[&run[..ID_PREFIX_LEN], &index, &sum].concat());
        tag
    }

    /// The index that it claims, if it claims to be of `run`.
    pub fn index_in(&self, run: &RunId) -> Option<usize> {
        let rest = self.0.strip_prefix(&run[..ID_PREFIX_LEN])?;
        Some(u16::from_le_bytes([rest[0], rest[1]]).into())
    }
}
