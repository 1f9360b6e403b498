//! Checks of arguments. Their order decides which error a call with several faults gets.

use crate::Error;
use core::cmp::Ordering;

/// The errors for a list that is too short, and for one that is too long.
pub type Blame = (Error, Error);

pub const ALL: Blame = (Error::TooFewShards, Error::TooManyShards);
pub const DATA: Blame = (Error::TooFewDataShards, Error::TooManyDataShards);
pub const PARITY: Blame = (Error::TooFewParityShards, Error::TooManyParityShards);
pub const BUFFERS: Blame = (Error::TooFewBufferShards, Error::TooManyBufferShards);

#[inline]
pub fn count(found: usize, expected: usize, (too_few, too_many): Blame) -> Result<(), Error> {
    match found.cmp(&expected) {
        Ordering::Less => Err(too_few),
        Ordering::Equal => Ok(()),
        Ordering::Greater => Err(too_many),
    }
}

/// The one length of `shards`, of which there is at least one.
#[inline]
pub fn common_len<E>(shards: &[impl AsRef<[E]>]) -> Result<usize, Error> {
    let len = shards[0].as_ref().len();
    if len == 0 {
        return Err(Error::EmptyShard);
    }
    shards[1..].iter().try_for_each(|shard| same_len(shard.as_ref().len(), len)).map(|()| len)
}

#[inline]
pub fn same_len(one: usize, other: usize) -> Result<(), Error> {
    if one == other { Ok(()) } else { Err(Error::IncorrectShardSize) }
}
