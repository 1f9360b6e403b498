//! Makes the same seeded calls, right and wrong, on the stand-in and on the original.

#![allow(clippy::duplicate_mod, reason = "one source is built against both crates")]

use pyrit_rs_erasure::galois_8::{self, ReedSolomon};
use pyrit_rs_erasure::{Error, ReconstructShard};
use std::panic::{UnwindSafe, catch_unwind};

#[path = "."]
mod ours {
    use pyrit_rs_erasure as library;
    pub mod calls;
}

#[path = "."]
mod theirs {
    use reed_solomon_erasure as library;
    pub mod calls;
}

/// What a call returned, in words, and every buffer after it.
type Log = Vec<(String, Vec<Option<Vec<u16>>>)>;

/// Returns all that the calls returned.
fn compare(seeds: u64, ours: fn(u64) -> Log, theirs: fn(u64) -> Log) -> String {
    let mut outcomes = String::new();
    for seed in 0..seeds {
        let (ours, theirs) = (ours(seed), theirs(seed));
        assert_eq!(ours.len(), theirs.len(), "seed {seed}");
        for (ours, theirs) in ours.iter().zip(&theirs) {
            assert_eq!(ours.0, theirs.0, "seed {seed}");
            assert!(ours.1 == theirs.1, "seed {seed}: the buffers differ after {}", ours.0);
            outcomes += &ours.0;
        }
    }
    outcomes
}

#[test]
fn calls_on_bytes_have_the_same_outcomes() {
    let outcomes = compare(300, ours::calls::on_bytes, theirs::calls::on_bytes);
    let expected = "Ok(()) Ok(true) Ok(false) TooFewShards) TooManyShards TooFewDataShards \
        TooManyDataShards TooFewParityShards TooManyParityShards TooFewBufferShards \
        TooManyBufferShards IncorrectShardSize TooFewShardsPresent EmptyShard InvalidShardFlags \
        InvalidIndex TooManyCalls LeftoverShards RSError";
    for outcome in expected.split(' ') {
        assert!(outcomes.contains(outcome), "no call gave {outcome}");
    }
}

#[test]
fn so_have_those_on_a_field_of_the_users() {
    let outcomes = compare(30, ours::calls::on_own_field, theirs::calls::on_own_field);
    assert!(outcomes.contains("Ok(true)") && outcomes.contains("Ok(false)"));
}

#[test]
fn the_arithmetic_and_the_macros_are_the_same() {
    compare(1, ours::calls::arithmetic, theirs::calls::arithmetic);
    for (factor, products) in reed_solomon_erasure::galois_8::MUL_TABLE.iter().enumerate() {
        assert_eq!(galois_8::MUL_TABLE_LOW[factor], products[..16]);
        assert!(galois_8::MUL_TABLE_HIGH[factor].iter().eq(products.iter().step_by(16)));
    }
}

#[test]
fn what_overflows_in_the_original_has_an_answer() {
    assert_eq!(ReedSolomon::new(usize::MAX, 2), Err(Error::TooManyShards));
    // 255 divides 2^32 - 1 and 2^64 - 1.
    assert_eq!(galois_8::exp(7, usize::MAX), 1);
}

#[test]
fn arithmetic_without_an_answer_panics() {
    assert!(catch_unwind(|| galois_8::div(1, 0)).is_err());
    assert!(catch_unwind(|| galois_8::mul_slice(0, &[1], &mut [0; 2])).is_err());
    assert!(catch_unwind(|| galois_8::mul_slice_xor(0, &[1], &mut [0; 2])).is_err());
    assert!(catch_unwind(|| <galois_8::Field as pyrit_rs_erasure::Field>::nth(256)).is_err());
}

#[test]
fn places_may_lend_another_length_than_they_tell_if_they_agree() {
    /// The length that it tells, its bytes, and whether it then says that they are there.
    struct Fickle(Option<usize>, Vec<u8>, bool);
    impl ReconstructShard<galois_8::Field> for Fickle {
        fn len(&self) -> Option<usize> {
            self.0
        }
        fn get(&mut self) -> Option<&mut [u8]> {
            self.2.then_some(&mut self.1)
        }
        fn get_or_initialize(&mut self, _: usize) -> Result<&mut [u8], Result<&mut [u8], Error>> {
            if self.2 { Ok(&mut self.1) } else { Err(Ok(&mut self.1)) }
        }
    }
    for (source, is_there, room, error) in [
        (3, true, 2, Error::IncorrectShardSize),
        (2, true, 3, Error::IncorrectShardSize),
        (2, false, 2, Error::TooFewShardsPresent),
    ] {
        let mut places =
            [Fickle(None, vec![9; room], false), Fickle(Some(2), vec![1; source], is_there)];
        assert_eq!(ReedSolomon::new(1, 1).unwrap().reconstruct(&mut places), Err(error));
        assert_eq!(places[0].1, vec![9; room]);
    }
    let mut places = [Fickle(None, vec![9; 3], false), Fickle(Some(2), vec![1; 3], true)];
    assert_eq!(ReedSolomon::new(1, 1).unwrap().reconstruct(&mut places), Ok(()));
    assert_eq!(places[0].1, [1; 3]);
}

#[test]
fn threads_share_a_codec_through_more_losses_than_it_keeps_plans_for() {
    fn shared<T: Send + Sync + UnwindSafe>(codec: T) -> T {
        codec
    }
    let codec = &shared(ReedSolomon::new(10, 4).unwrap());
    let mut stripe: Vec<_> = (0..14).map(|shard| vec![shard * shard; 70]).collect();
    codec.encode(&mut stripe).unwrap();
    let whole: &Vec<_> = &stripe.into_iter().map(Some).collect();
    std::thread::scope(|scope| {
        for mut random in (0..3).map(fastrand::Rng::with_seed) {
            scope.spawn(move || {
                for _ in 0..2000 {
                    let mut shards = whole.clone();
                    (0..4).for_each(|_| shards[random.usize(..14)] = None);
                    codec.reconstruct(&mut shards).unwrap();
                    assert_eq!(&shards, whole);
                }
            });
        }
    });
}
