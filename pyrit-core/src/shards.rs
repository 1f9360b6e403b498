//! Borrows the caller's shards and checks their number, lengths and indices.
//!
//! Each shard is asked for its bytes once. All later steps use that answer, so an `AsRef` or `AsMut`
//! that changes its mind cannot get past the checks. Only a call that has failed may ask again, to word
//! its error.

use crate::Error;
use arrayvec::ArrayVec;
use core::cmp::Reverse;
use pyrit_kernels::MAX_SHARDS;

/// An entry for each shard, on the stack. Lists are filled in place, as moving one copies 4 KiB.
pub(crate) type List<T> = ArrayVec<T, MAX_SHARDS>;

/// Adds to `list` the bytes of the argument `name`, which must hold `count` shards.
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

/// Checks that all `shards`, whose numbers `index_of` gives, have one length.
#[inline]
pub(crate) fn check_even(
    shards: &[impl core::ops::Deref<Target = [u8]>],
    index_of: impl Fn(usize) -> usize,
) -> Result<(), Error> {
    check_alike(shards.iter().enumerate().map(|(at, shard)| (index_of(at), shard.len())), 0)
}

/// Checks that any number of shards, each given as its number and its length, have one length, and else
/// blames the first that differs from most.
///
/// The first `leaders` are those that the others must follow, such as the inputs. If they are several and
/// agree, they are right however many others there are.
#[inline]
pub(crate) fn check_alike(
    shards: impl Iterator<Item = (usize, usize)> + Clone,
    leaders: usize,
) -> Result<(), Error> {
    let mut lengths = shards.clone().map(|(_, len)| len);
    let first = lengths.next();
    if lengths.all(|len| Some(len) == first) { Ok(()) } else { blame(shards, leaders) }
}

/// [`check_alike`] for rebuilding, where an empty one among the first `present` may have been meant as lost.
#[inline]
pub(crate) fn check_present(
    shards: impl Iterator<Item = (usize, usize)> + Clone,
    present: usize,
) -> Result<(), Error> {
    check_alike(shards.clone(), present).map_err(|error| match error {
        Error::ShardLength { index, expected, found: 0 }
            if shards.take(present).any(|shard| shard == (index, 0)) =>
        {
            Error::EmptyShard { index, expected }
        }
        _ => error,
    })
}

#[cold]
fn blame(
    shards: impl Iterator<Item = (usize, usize)> + Clone,
    leaders: usize,
) -> Result<(), Error> {
    /// Bounds the counting, which allocates nothing, for a very wide code.
    const MOST_CANDIDATES: usize = 512;
    let lengths = shards.clone().map(|(_, len)| len);
    let votes = |len: usize, voters: usize| {
        lengths.clone().take(voters).filter(|&other| other == len).count()
    };
    // Empty shards have no vote. They were meant as lost or were never sized, and there can be many.
    let candidates = lengths.clone().filter(|&len| len > 0).take(MOST_CANDIDATES);
    let of_leaders =
        candidates.clone().next().filter(|&len| leaders > 1 && votes(len, leaders) == leaders);
    let commonest = || candidates.min_by_key(|&len| Reverse(votes(len, usize::MAX)));
    let expected = of_leaders.or_else(commonest).unwrap_or(0);
    match shards.clone().find(|&(_, len)| len != expected) {
        Some((index, found)) => Err(Error::ShardLength { index, expected, found }),
        None => Ok(()),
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
