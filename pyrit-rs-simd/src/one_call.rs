//! Encoding and decoding in one call. The shards are read where they lie.

use crate::arrivals::Arrivals;
use crate::shape::{self, Shape};
use crate::spare::Lent;
use crate::{Error, ReedSolomonEncoder};
use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::iter::once;

/// Why `pyrit-core` cannot refuse shards that were checked.
const STEADY: &str = "a shard keeps its length";

/// Shards up to this length go through an encoder, whose aligned and padded rows save more than copying takes.
const LONGEST_COPIED: usize = 512;

/// Returns the recovery shards of the `original` ones. See the [crate] page for an example.
///
/// # Errors
///
/// If the shape is not [supported](ReedSolomonEncoder::supports), the number of shards is wrong, or
/// their lengths differ, are zero or are odd.
pub fn encode<T>(
    original_count: usize,
    recovery_count: usize,
    original: T,
) -> Result<Vec<Vec<u8>>, Error>
where
    T: IntoIterator,
    T::Item: AsRef<[u8]>,
{
    shape::check_counts(original_count, recovery_count)?;
    let mut original = original.into_iter();
    let none = Error::TooFewOriginalShards { original_count, original_received_count: 0 };
    let first = original.next().ok_or(none)?;
    let shape = Shape::new(original_count, recovery_count, first.as_ref().len())?;
    if shape.is_xor() || shape.len <= LONGEST_COPIED {
        let mut encoder = ReedSolomonEncoder::new(original_count, recovery_count, shape.len)?;
        once(first).chain(original).try_for_each(|shard| encoder.add_original_shard(shard))?;
        return Ok(encoder.encode()?.recovery_iter().map(Vec::from).collect());
    }
    let mut data = Vec::with_capacity(original_count);
    for shard in once(first).chain(original) {
        shape.check_next(data.len(), shard.as_ref().len())?;
        data.push(shard);
    }
    shape::check_complete(original_count, data.len())?;
    let mut recovery = zeroed(recovery_count, shape.len);
    shape.refit(&mut Lent::new().codec).encode(&data, &mut recovery).expect(STEADY);
    Ok(recovery)
}

/// Returns the original shards that are not given, by their indices. Both lists have `(index, shard)` in
/// any order, and are read as by a [`ReedSolomonDecoder`](crate::ReedSolomonDecoder).
///
/// With no recovery shard, the originals are only counted.
///
/// # Errors
///
/// If the shape is not [supported](ReedSolomonEncoder::supports), there are fewer shards than
/// `original_count`, an index is out of range or repeated, or lengths differ, are zero or are odd.
pub fn decode<O, R, OT, RT>(
    original_count: usize,
    recovery_count: usize,
    original: O,
    recovery: R,
) -> Result<BTreeMap<usize, Vec<u8>>, Error>
where
    O: IntoIterator<Item = (usize, OT)>,
    R: IntoIterator<Item = (usize, RT)>,
    OT: AsRef<[u8]>,
    RT: AsRef<[u8]>,
{
    shape::check_counts(original_count, recovery_count)?;
    let (original, mut recovery) = (original.into_iter(), recovery.into_iter());
    let Some(first) = recovery.next() else {
        return match original.count() {
            all if all == original_count => Ok(BTreeMap::new()),
            original_received_count => Err(Error::NotEnoughShards {
                original_count,
                original_received_count,
                recovery_received_count: 0,
            }),
        };
    };
    let shape = Shape::new(original_count, recovery_count, first.1.as_ref().len())?;
    let (mut arrivals, mut data, mut parity) = (Arrivals::default(), Vec::new(), Vec::new());
    arrivals.clear(shape);
    for (index, shard) in original {
        arrivals.add_original(shape, index, shard.as_ref().len())?;
        data.push(shard);
    }
    for (index, shard) in once(first).chain(recovery) {
        arrivals.add_recovery(shape, index, shard.as_ref().len())?;
        parity.push(shard);
    }

    let mut lost = Vec::new();
    let Some(plan) = arrivals.plan(shape, &mut None, &mut lost)? else {
        return Ok(BTreeMap::new());
    };
    let by_rank =
        |rank: usize| data.get(rank).map_or_else(|| parity[rank - data.len()].as_ref(), OT::as_ref);
    let inputs: Vec<_> =
        plan.sources().iter().map(|&number| by_rank(arrivals.rank(number))).collect();
    let mut restored = zeroed(lost.len(), shape.len);
    plan.apply(&inputs, &mut restored).expect(STEADY);
    Ok(lost.into_iter().zip(restored).collect())
}

/// Cloning one shard would read it for each of the others.
fn zeroed(count: usize, len: usize) -> Vec<Vec<u8>> {
    (0..count).map(|_| vec![0; len]).collect()
}
