//! No call leaves the bytes that it was given.

use super::stripe;
use crate::shifty::Shifty;
use fastrand::Rng;
use pyrit_core::{WideCode, WideCodec};
use std::cell::Cell;

#[test]
#[cfg(unix)]
fn no_kernel_leaves_its_shards() {
    use crate::guard_pages::{fenced_pages, place};
    let rng = &mut Rng::with_seed(10);
    let mut pages: Vec<_> = (0..64).map(|_| fenced_pages(4096)).collect();
    for code in [WideCode::Leopard16, WideCode::Jam, WideCode::Leopard8] {
        for len in [2, 6, 14, 30, 34, 62, 64, 66, 126, 128, 130, 192, 1024, 1102] {
            for (k, r) in [(5, 1), (3, 4), (35, 29)] {
                let shards = stripe(
                    rng,
                    code,
                    k,
                    r,
                    len - usize::from(code == WideCode::Leopard8 && len % 64 > 0),
                );
                for codec in super::on_every_backend(k, r, code) {
                    for at_end in [false, true] {
                        super::exercise(
                            rng,
                            &codec,
                            &shards,
                            &mut place(&mut pages, &shards, at_end),
                        );
                    }
                }
            }
        }
    }
}

/// Each call keeps valid shards valid, so it must leave them as they were.
#[test]
fn every_call_asks_each_shard_once() {
    let calls: [fn(&WideCodec, &mut [Shifty]); 6] = [
        |codec, all| {
            let (data, parity) = all.split_at_mut(4);
            codec.encode(data, parity).unwrap();
        },
        |codec, all| assert!(codec.verify(&all[..4], &all[4..]).unwrap()),
        |codec, all| {
            let (lost, present) = all.split_at_mut(2);
            codec.plan(&[2, 3, 4, 5], &[0, 1]).unwrap().apply(present, lost).unwrap();
        },
        |codec, all| codec.reconstruct_in_place(all, &[1, 5]).unwrap(),
        |codec, all| {
            let mut pairs: Vec<_> = all.iter_mut().enumerate().rev().collect();
            let (lost, present) = pairs.split_at_mut(2);
            codec.rebuild(present, lost).unwrap();
        },
        |codec, all| drop(codec.join(&Vec::from_iter(all.iter().map(Some)), 4000).unwrap()),
    ];
    let codec = WideCodec::new(4, 2, WideCode::Jam).unwrap();
    let shards = stripe(&mut Rng::with_seed(11), codec.code(), 4, 2, 1000);
    for (number, call) in calls.into_iter().enumerate() {
        let shifty = |bytes: &Vec<u8>| Shifty { bytes: bytes.clone(), asked: Cell::new(0) };
        let mut all: Vec<_> = shards.iter().map(shifty).collect();
        call(&codec, &mut all);
        let is_intact =
            |(shard, bytes): (&Shifty, _)| shard.asked.get() <= 1 && &shard.bytes == bytes;
        assert!(all.iter().zip(&shards).all(is_intact), "call {number}");
    }
}
