//! The stand-in beside reed-solomon-erasure with `simd-accel`, on `Vec<u8>` shards.

mod race;

use race::{Call, Case};
use std::hint::black_box;

const JOBS: [&str; 8] = [
    "encode",
    "rebuild",
    "rebuild None",
    "new, encode",
    "new, rebuild",
    "verify",
    "shard by shard",
    "mul_slice_xor",
];
const CASES: [Case; 8] = [
    (2, 1, 64),
    (4, 2, 64),
    (4, 2, 1024),
    (10, 4, 1024),
    (10, 4, 64 << 10),
    (10, 4, 1 << 20),
    (32, 32, 1024),
    (64, 64, 1024),
];

macro_rules! calls_of {
    ($library:ident) => {
        |job: &str, (k, r, len): Case| -> Call {
            use $library::galois_8::{ReedSolomon, ShardByShard, mul_slice_xor};
            let new = move || ReedSolomon::new(black_box(k), r).unwrap();
            let (codec, mut shards) = (new(), race::shards(k + r, len));
            codec.encode(&mut shards).unwrap();
            let flagged =
                |shards: Vec<_>| Vec::from_iter(shards.into_iter().zip(race::present(k, r)));
            match job {
                "encode" => Box::new(move || codec.encode(&mut shards).unwrap()),
                "new, encode" => Box::new(move || new().encode(&mut shards).unwrap()),
                // The loss repeats and the buffers are there, which suits the original best.
                "rebuild" => {
                    let mut shards = flagged(shards);
                    Box::new(move || codec.reconstruct_data(&mut shards).unwrap())
                }
                "rebuild None" => {
                    let mut shards = Vec::from_iter(shards.into_iter().map(Some));
                    let present = race::present(k, r);
                    Box::new(move || {
                        (0..k).filter(|&at| !present[at]).for_each(|at| shards[at] = None);
                        codec.reconstruct_data(&mut shards).unwrap();
                    })
                }
                "new, rebuild" => {
                    let mut shards = flagged(shards);
                    Box::new(move || new().reconstruct_data(&mut shards).unwrap())
                }
                "verify" => Box::new(move || assert!(codec.verify(&shards).unwrap())),
                "shard by shard" => Box::new(move || {
                    let mut encoder = ShardByShard::new(&codec);
                    (0..k).for_each(|_| encoder.encode(&mut shards).unwrap());
                }),
                _ => {
                    let mut sum = shards[1].clone();
                    Box::new(move || mul_slice_xor(black_box(87), &shards[0], &mut sum))
                }
            }
        }
    };
}

fn main() {
    race::table(&JOBS, &CASES, [calls_of!(pyrit_rs_erasure), calls_of!(reed_solomon_erasure)]);
}
