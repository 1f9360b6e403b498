//! Makes the same seeded calls, right and wrong, on the stand-in and on the original.

#![allow(clippy::duplicate_mod, reason = "one source is built against both crates")]

use pyrit_rs_simd::{DecoderResult, EncoderResult, Error, ReedSolomonDecoder, ReedSolomonEncoder};

#[path = "."]
mod stand_in {
    use pyrit_rs_simd as library;
    pub mod calls;
}

#[path = "."]
mod original {
    use reed_solomon_simd as library;
    pub mod calls;
}

/// What each call returned: the words, and the shards.
type Log = Vec<(String, Vec<Vec<u8>>)>;

#[test]
fn calls_have_the_same_outcomes() {
    let mut unseen = Vec::from_iter(
        "DifferentShardSize DuplicateOriginalShardIndex DuplicateRecoveryShardIndex \
         InvalidOriginalShardIndex InvalidRecoveryShardIndex InvalidShardSize NotEnoughShards \
         TooFewOriginalShards TooManyOriginalShards UnsupportedShardCount encoded restored"
            .split(' '),
    );
    for seed in 0..20 {
        let (found, expected) = (stand_in::calls::session(seed), original::calls::session(seed));
        assert_eq!(found.len(), expected.len(), "seed {seed}");
        for (at, ((words, shards), expected)) in found.into_iter().zip(expected).enumerate() {
            assert_eq!(words, expected.0, "call {at} of seed {seed}");
            assert!(shards == expected.1, "other bytes from call {at} of seed {seed}: {words}");
            unseen.retain(|outcome| !words.contains(outcome));
        }
    }
    assert!(unseen.is_empty(), "no call gave {unseen:?}");
}

#[test]
fn the_same_shapes_are_supported_and_can_be_made() {
    let powers = (0..=16).map(|bits| 1 << bits);
    let edges = powers
        .flat_map(|power| [power, 65536 - power])
        .flat_map(|edge: usize| edge.saturating_sub(1)..edge + 2);
    let counts = Vec::from_iter(edges.chain([usize::MAX]));
    for (&k, &r) in counts.iter().flat_map(|k| counts.iter().map(move |r| (k, r))) {
        let answers = [
            ReedSolomonEncoder::supports(k, r),
            ReedSolomonDecoder::supports(k, r),
            ReedSolomonEncoder::new(k, r, 2).is_ok(),
        ];
        assert_eq!(answers, [reed_solomon_simd::ReedSolomonEncoder::supports(k, r); 3], "{k}+{r}");
    }
}

/// The original panics in every call after that.
#[test]
fn a_reset_to_a_bad_length_changes_nothing() {
    let refusal = Err(Error::InvalidShardSize { shard_bytes: 3 });
    let mut encoder = ReedSolomonEncoder::new(1, 1, 2).unwrap();
    encoder.add_original_shard([1, 2]).unwrap();
    assert_eq!(encoder.reset(5, 5, 3), refusal);
    assert_eq!(encoder.encode().unwrap().recovery(0).unwrap(), [1, 2]);

    let mut decoder = ReedSolomonDecoder::new(1, 1, 2).unwrap();
    decoder.add_recovery_shard(0, [1, 2]).unwrap();
    assert_eq!(decoder.reset(5, 5, 3), refusal);
    assert_eq!(decoder.decode().unwrap().restored_original(0).unwrap(), [1, 2]);
}

/// The original mixes it into its result.
#[test]
fn a_wrong_shard_beyond_those_needed_is_not_read() {
    let recovery = pyrit_rs_simd::encode(2, 2, [[1, 2], [3, 4]]).unwrap();
    let given = [(1, &[9, 9][..]), (0, &recovery[0])];
    assert_eq!(pyrit_rs_simd::decode(2, 2, [(0, [1, 2])], given).unwrap()[&1], [3, 4]);
}

#[test]
fn an_encoder_starts_afresh_after_one_that_was_dropped_midway_even_as_its_thread_ends() {
    struct Late;
    impl Drop for Late {
        fn drop(&mut self) {
            for (k, r, len) in [(3, 2, 64), (2, 3, 190), (9, 9, 64), (3, 2, 64), (2, 1, 2)] {
                let data = Vec::from_iter((1..=k).map(|shard| vec![shard as u8; len]));
                let expected = reed_solomon_simd::encode(k, r, &data).unwrap();
                assert_eq!(pyrit_rs_simd::encode(k, r, &data).unwrap(), expected);
                let mut abandoned = ReedSolomonEncoder::new(k, r, len + 64).unwrap();
                abandoned.add_original_shard(vec![0xff; len + 64]).unwrap();
            }
        }
    }
    thread_local!(static LATE: Late = const { Late });
    let thread = std::thread::spawn(|| LATE.with(|_| drop(Late)));
    thread.join().unwrap();
}

const _: fn() = || {
    fn shared<T: Send + Sync>() {}
    shared::<(ReedSolomonEncoder, ReedSolomonDecoder, EncoderResult, DecoderResult)>();
};
