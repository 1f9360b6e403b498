//! The stand-in beside reed-solomon-simd, on `Vec<u8>` shards. Every job includes adding the shards.

#[path = "../../pyrit-rs-erasure/benches/race.rs"]
mod race;

use race::{Call, Case};
use std::hint::black_box;

const JOBS: [&str; 7] =
    ["encode", "rebuild", "none lost", "new, encode", "new, rebuild", "encode()", "decode()"];
const CASES: [Case; 13] = [
    (2, 1, 64),
    (2, 2, 64),
    (2, 2, 64 << 10),
    (4, 2, 1024),
    (8, 8, 64),
    (10, 4, 64 << 10),
    (32, 32, 64),
    (32, 32, 1024),
    (128, 128, 1024),
    (256, 256, 1024),
    (334, 666, 1024),
    (1000, 100, 1024),
    (1024, 1024, 1024),
];

macro_rules! calls_of {
    ($library:ident) => {
        |job: &str, (k, r, len): Case| -> Call {
            use $library::{ReedSolomonDecoder, ReedSolomonEncoder, decode, encode};
            let (data, is_new) = (race::shards(k, len), job.starts_with("new"));
            let left = |shards: Vec<Vec<u8>>, first: usize| {
                let present = race::present(k, r);
                Vec::from_iter(
                    shards.into_iter().enumerate().filter(|shard| present[first + shard.0]),
                )
            };
            let (originals, recoveries) =
                (left(data.clone(), 0), left(encode(k, r, &data).unwrap(), k));
            let (originals, recoveries) = match job {
                "none lost" => (data.iter().cloned().enumerate().collect(), vec![]),
                _ => (originals, recoveries),
            };
            match job {
                "encode()" => Box::new(move || drop(black_box(encode(k, r, &data).unwrap()))),
                "decode()" => Box::new(move || {
                    let [originals, recoveries] = [&originals, &recoveries]
                        .map(|shards| shards.iter().map(|(index, shard)| (*index, shard)));
                    black_box(decode(k, r, originals, recoveries).unwrap());
                }),
                "encode" | "new, encode" => {
                    let mut kept = None;
                    Box::new(move || {
                        let mut encoder = kept
                            .take()
                            .unwrap_or_else(|| ReedSolomonEncoder::new(k, r, len).unwrap());
                        data.iter().for_each(|shard| encoder.add_original_shard(shard).unwrap());
                        black_box(encoder.encode().unwrap().recovery(0));
                        kept = (!is_new).then_some(encoder);
                    })
                }
                _ => {
                    let mut kept = None;
                    Box::new(move || {
                        let mut decoder = kept
                            .take()
                            .unwrap_or_else(|| ReedSolomonDecoder::new(k, r, len).unwrap());
                        for (index, shard) in &originals {
                            decoder.add_original_shard(*index, shard).unwrap();
                        }
                        for (index, shard) in &recoveries {
                            decoder.add_recovery_shard(*index, shard).unwrap();
                        }
                        black_box(decoder.decode().unwrap().restored_original(0));
                        kept = (!is_new).then_some(decoder);
                    })
                }
            }
        }
    };
}

fn main() {
    race::table(&JOBS, &CASES, [calls_of!(pyrit_rs_simd), calls_of!(reed_solomon_simd)]);
}
