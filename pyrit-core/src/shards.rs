//! Borrows the caller's shards and checks their number, lengths and indices.
//!
//! Each shard is asked for its bytes once. All later steps use that answer, so an `AsRef` or `AsMut`
//! that changes its mind cannot get past the checks.

use crate::Error;
use arrayvec::ArrayVec;
use pyrit_kernels::MAX_SHARDS;

/// An entry for each shard, on the stack. Lists are filled in place, as moving one copies 4 KiB.
pub(crate) type List<T> = ArrayVec<T, MAX_SHARDS>;

/// Fills `list` with the bytes of the argument `name`, which must hold `count` shards.
#[inline]
pub(crate) fn borrow<'a>(
    list: &mut List<&'a [u8]>,
    name: &'static str,
    shards: &'a [impl AsRef<[u8]>],
    count: usize,
) -> Result<(), Error> {
    check_count(name, shards.len(), count)?;
    list.extend(shards.iter().map(AsRef::as_ref));
    Ok(())
}

/// [`borrow`], for writing.
#[inline]
pub(crate) fn borrow_mut<'a>(
    list: &mut List<&'a mut [u8]>,
    name: &'static str,
    shards: &'a mut [impl AsMut<[u8]>],
    count: usize,
) -> Result<(), Error> {
    check_count(name, shards.len(), count)?;
    list.extend(shards.iter_mut().map(AsMut::as_mut));
    Ok(())
}

#[inline]
pub(crate) fn check_count(list: &'static str, found: usize, expected: usize) -> Result<(), Error> {
    if found != expected {
        return Err(Error::ShardCount { list, expected, found });
    }
    Ok(())
}

/// Checks that all `shards`, whose numbers `index_of` gives, have `expected` bytes.
#[inline]
pub(crate) fn check_lengths(
    shards: &[impl core::ops::Deref<Target = [u8]>],
    expected: usize,
    index_of: impl FnOnce(usize) -> usize,
) -> Result<(), Error> {
    match shards.iter().position(|shard| shard.len() != expected) {
        None => Ok(()),
        Some(at) => {
            Err(Error::ShardLength { index: index_of(at), expected, found: shards[at].len() })
        }
    }
}

/// A set of shard numbers.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct IndexSet([u64; MAX_SHARDS / 64]);

impl IndexSet {
    /// Refuses an index that is repeated or not below `count`.
    pub fn of(indices: impl IntoIterator<Item = usize>, count: usize) -> Result<IndexSet, Error> {
        let mut set = IndexSet::default();
        for index in indices {
            if index >= count {
                return Err(Error::IndexOutOfRange { index, count });
            }
            if set.contains(index) {
                return Err(Error::RepeatedIndex { index });
            }
            set.insert(index);
        }
        Ok(set)
    }

    pub fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    pub fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}
