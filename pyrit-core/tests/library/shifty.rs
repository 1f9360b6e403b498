//! Shards whose `AsRef` and `AsMut` give a shorter slice each time that they are asked.

use crate::support::*;
use fastrand::Rng;
use pyrit_core::Codec;
use std::cell::Cell;

pub struct Shifty {
    pub bytes: Vec<u8>,
    pub asked: Cell<usize>,
}

impl Shifty {
    fn next_len(&self) -> usize {
        self.bytes.len() >> self.asked.replace(self.asked.get() + 1)
    }
}

impl AsRef<[u8]> for Shifty {
    fn as_ref(&self) -> &[u8] {
        &self.bytes[..self.next_len()]
    }
}

impl AsMut<[u8]> for Shifty {
    fn as_mut(&mut self) -> &mut [u8] {
        let len = self.next_len();
        &mut self.bytes[..len]
    }
}

/// Each call keeps valid shards valid, so it must leave them as they were.
#[test]
fn every_call_asks_each_shard_once() {
    const LEN: usize = 1001;
    type Call = fn(&Codec, &mut [Shifty]);
    let calls: [Call; 10] = [
        |codec, all| {
            let (data, parity) = all.split_at_mut(4);
            codec.encode(data, parity).unwrap();
        },
        |codec, all| assert!(codec.verify(&all[..4], &all[4..]).unwrap()),
        |codec, all| {
            let (lost, present) = all.split_at_mut(2);
            codec.plan(&[2, 3, 4, 5], &[0, 1]).unwrap().apply(present, lost).unwrap();
        },
        |codec, all| {
            let (lost, present) = all.split_at_mut(2);
            codec
                .plan(&[2, 3, 4, 5], &[0, 1])
                .unwrap()
                .apply_range(0..LEN, LEN, present, lost)
                .unwrap();
        },
        |codec, all| codec.reconstruct_in_place(all, &[1, 5]).unwrap(),
        |codec, all| {
            let mut pairs: Vec<_> = all.iter_mut().enumerate().collect();
            let (lost, present) = pairs.split_at_mut(2);
            codec.rebuild(present, lost).unwrap();
        },
        |codec, all| assert_eq!(codec.correct(all), Ok(vec![])),
        |codec, all| codec.update(0, &[1; LEN], &[1; LEN], &mut all[4..]).unwrap(),
        |codec, all| drop(codec.join(&all.iter().map(Some).collect::<Vec<_>>(), 4 * LEN).unwrap()),
        |codec, all| {
            let (data, parity) = all.split_at_mut(4);
            let mut encoder = codec.encode_incrementally(parity).unwrap();
            data.iter().enumerate().for_each(|(index, shard)| encoder.add(index, shard).unwrap());
        },
    ];
    let codec = Codec::new(4, 2).unwrap();
    let shards = stripe(&mut Rng::with_seed(70), &codec, LEN);
    for (number, call) in calls.into_iter().enumerate() {
        let mut all: Vec<_> = shards
            .iter()
            .map(|bytes| Shifty { bytes: bytes.clone(), asked: Cell::new(0) })
            .collect();
        call(&codec, &mut all);
        assert!(
            all.iter()
                .zip(&shards)
                .all(|(shard, bytes)| shard.asked.get() <= 1 && shard.bytes == *bytes),
            "call {number}"
        );
    }
}
