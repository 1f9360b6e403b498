//! Finding wrong shards without checksums.

use crate::large::long_stripe;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::{Codec, Error};

/// Damages `count` shards and returns their numbers: all in one bit, or each in its own way.
pub fn damage(rng: &mut Rng, shards: &mut [Vec<u8>], count: usize) -> Vec<usize> {
    let len = shards[0].len();
    let mut wrong = shuffled(rng, shards.len())[..count].to_vec();
    let (together, place) = (rng.bool(), rng.usize(..len));
    for &index in &wrong {
        let shard = &mut shards[index];
        match rng.u8(..3) {
            _ if together => shard[place] ^= 4,
            0 => shard[rng.usize(..len)] ^= rng.u8(1..),
            1 => shard[len - 1] ^= rng.u8(1..),
            _ => shard.iter_mut().for_each(|byte| *byte ^= rng.u8(1..)),
        }
    }
    wrong.sort_unstable();
    wrong
}

#[test]
fn up_to_half_the_parity_is_named_and_corrected() {
    let rng = &mut Rng::with_seed(50);
    for round in 0..400 {
        let codec = random_codec(rng, 0);
        let len = rng.usize(1..[20, 1000, 40_000][round % 3]);
        let shards = long_stripe(rng, &codec, len);
        let (mut damaged, limit) = (shards.clone(), codec.parity_shards() / 2);
        let count = if rng.bool() { limit } else { rng.usize(..=limit) };
        let wrong = damage(rng, &mut damaged, count);
        assert_eq!(codec.find_corrupt(&damaged).as_ref(), Ok(&wrong), "{codec:?}");
        assert_eq!(codec.correct(&mut damaged), Ok(wrong));
        assert_shards(&damaged, &shards, &codec);
    }
}

/// One of them sits at the point zero, which locators tend to miss.
#[test]
fn each_shard_of_a_full_field_can_be_named() {
    let rng = &mut Rng::with_seed(51);
    for codec in FIELDS.into_iter().flat_map(|field| codes(field.size() - 2, 2)) {
        let mut shards = stripe(rng, &codec, 25);
        for (index, offset) in (0..shards.len()).flat_map(|index| [(index, 3), (index, 24)]) {
            shards[index][offset] ^= 0x10;
            assert_eq!(codec.correct(&mut shards), Ok(vec![index]));
        }
    }
}

#[test]
fn more_damage_keeps_the_stated_guarantees() {
    let rng = &mut Rng::with_seed(52);
    for _ in 0..600 {
        let (codec, len) = (random_codec(rng, 1), rng.usize(1..600));
        let (k, r) = (codec.data_shards(), codec.parity_shards());
        let mut shards = stripe(rng, &codec, len);
        let count = if rng.bool() { r / 2 + 1 } else { rng.usize(r / 2 + 1..=r) };
        damage(rng, &mut shards, count);
        let damaged = shards.clone();
        match codec.correct(&mut shards) {
            Err(error) => {
                assert_eq!(error, Error::Uncorrectable { limit: r / 2 });
                assert_shards(&shards, &damaged, &codec);
            }
            // Two codewords differ in more than `r` shards.
            Ok(named) => assert!(
                named.len() <= r / 2
                    && named.len() + count > r
                    && codec.verify(&shards[..k], &shards[k..]).unwrap()
            ),
        }
    }
}

#[test]
fn damage_that_is_small_at_each_offset_still_counts_by_shard() {
    let codec = Codec::new(10, 4).unwrap();
    let mut shards = stripe(&mut Rng::with_seed(53), &codec, 1000);
    (0..3).for_each(|index| shards[index][300 * index] ^= 1);
    assert_eq!(codec.find_corrupt(&shards), Err(Error::Uncorrectable { limit: 2 }));
}
