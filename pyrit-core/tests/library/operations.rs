//! Split and join, updates and range reads.

use crate::reference;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::{Codec, ShardBuf};
use std::ops::Range;

#[test]
fn split_and_join_give_back_the_exact_bytes() {
    for k in [1, 3, 10, 256] {
        let codec = Codec::new(k, 0).unwrap();
        for len in (0..40).chain([255, 256, 257, 10_000]) {
            // The last third is zeros, which look like padding.
            let bytes: Vec<u8> =
                (0..len).map(|at| if at < 2 * len / 3 { at as u8 | 1 } else { 0 }).collect();
            let shards = codec.split(&bytes);
            assert_eq!(shards.len(), k);
            assert!(shards.iter().all(|shard| shard.len() == bytes.len().div_ceil(k)));
            assert_eq!(
                codec.join(&shards.iter().map(Some).collect::<Vec<_>>(), len).unwrap(),
                bytes
            );
        }
    }
}

#[test]
fn shard_buffers_stay_aligned_and_keep_their_bytes() {
    for len in 0..200 {
        let bytes: Vec<u8> = (0..len).collect();
        let buffer = ShardBuf::from(&bytes[..]);
        let copy = buffer.clone();
        assert_eq!([buffer.as_ptr().addr() % 64, copy.as_ptr().addr() % 64], [0, 0]);
        assert_eq!(buffer, copy);
        assert_eq!(Vec::from(copy), bytes);
    }
}

/// Its ends are often on or beside a block edge or the end of the shard.
fn random_range(rng: &mut Rng, codec: &Codec, len: usize) -> Range<usize> {
    let mut end = || match rng.u8(..4) {
        0 => len.saturating_sub(rng.usize(..8)),
        1 => (rng.usize(..=len) / codec.block_len() * codec.block_len() + rng.usize(..3))
            .saturating_sub(1)
            .min(len),
        _ => rng.usize(..=len),
    };
    let (a, b) = (end(), end());
    a.min(b)..a.max(b)
}

#[test]
fn updates_match_encoding_again() {
    let rng = &mut Rng::with_seed(40);
    for round in 0..400 {
        let codec = random_codec(rng, 0);
        let len = rng.usize(..if codec.total_shards() <= 16 { 14_000 } else { 1200 });
        let mut shards = stripe(rng, &codec, len);
        let (data, parity) = shards.split_at_mut(codec.data_shards());
        let index = rng.usize(..data.len());
        let range = if round % 4 == 0 { 0..len } else { random_range(rng, &codec, len) };
        let old = data[index][range.clone()].to_vec();
        rng.fill(&mut data[index][range.clone()]);
        let new = &data[index][range.clone()];
        match round % 4 {
            0 => codec.update(index, &old, new, parity).unwrap(),
            1 => {
                let cut = range.start / codec.block_len() * codec.block_len();
                let mut pieces: Vec<_> = parity.iter_mut().map(|shard| &mut shard[cut..]).collect();
                codec.update_range(index, range.start - cut, &old, new, &mut pieces).unwrap();
            }
            _ => codec.update_range(index, range.start, &old, new, parity).unwrap(),
        }
        assert_shards(parity, &reference::encode(&codec, data), (&codec, range));
    }
}

#[test]
fn a_range_is_rebuilt_from_the_blocks_around_it() {
    let rng = &mut Rng::with_seed(41);
    for _ in 0..100 {
        let (codec, len) = (random_codec(rng, 1), rng.usize(..2500));
        let shards = stripe(rng, &codec, len);
        let order = shuffled(rng, codec.total_shards());
        let (present, lost) = order.split_at(codec.data_shards());
        let plan = codec.plan(present, lost).unwrap();
        for _ in 0..20 {
            let wanted = random_range(rng, &codec, len);
            let fetch = plan.source_range(wanted.clone(), len).unwrap();
            assert!(
                wanted.start - fetch.start < codec.block_len()
                    && fetch.end - wanted.end < codec.block_len()
            );
            let inputs: Vec<_> =
                plan.sources().iter().map(|&index| &shards[index][fetch.clone()]).collect();
            let mut outputs = random_shards(rng, lost.len(), wanted.len());
            plan.apply_range(wanted.clone(), len, &inputs, &mut outputs).unwrap();
            let expected: Vec<_> =
                lost.iter().map(|&index| shards[index][wanted.clone()].to_vec()).collect();
            assert_shards(&outputs, &expected, (&codec, wanted, len));
        }
    }
}
