//! Any `k` shards give everything back.

use crate::kernels::exercise;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::{Backend, Codec};

#[test]
fn every_loss_pattern_up_to_16_shards() {
    let rng = &mut Rng::with_seed(30);
    for total in 1..=16 {
        // Seven bytes are a symbol of the field and three tail bytes, which have their own matrix.
        let codecs: Vec<Codec> = (1..=total).map(|k| Codec::new(k, total - k).unwrap()).collect();
        let stripes: Vec<_> = codecs.iter().map(|codec| stripe(rng, codec, 7)).collect();
        // A pattern with fewer losses reads one of these sets of exactly `k` shards too.
        for survivors in 1u32..1 << total {
            let k = survivors.count_ones() as usize;
            let (present, lost): (Vec<usize>, Vec<usize>) =
                (0..total).partition(|index| survivors >> index & 1 == 1);
            let mut outputs = vec![[0xff; 7]; lost.len()];
            let plan = codecs[k - 1].plan(&present, &lost).unwrap();
            plan.apply(&pick(&stripes[k - 1], &present), &mut outputs).unwrap();
            assert_shards(&outputs, &pick(&stripes[k - 1], &lost), &plan);
        }
    }
}

/// Every set of lost shards, data or parity, through whole blocks and a short one. Some are not wanted.
#[test]
fn every_loss_within_four_parity_shards() {
    let rng = &mut Rng::with_seed(35);
    for codec in [(1, 4), (4, 2), (6, 3), (8, 4)].into_iter().flat_map(|(k, r)| codes(k, r)) {
        let (total, w) = (codec.total_shards(), codec.field().bits());
        let shards = stripe(rng, &codec, 2 * codec.block_len() + 41 * w);
        let codecs: Vec<_> = on_every_backend(&codec).collect();
        for losses in
            (1u32..1 << total).filter(|set| set.count_ones() as usize <= codec.parity_shards())
        {
            let (mut lost, present): (Vec<usize>, Vec<usize>) =
                (0..total).partition(|index| losses >> index & 1 == 1);
            rng.shuffle(&mut lost);
            for (codec, wanted) in
                codecs.iter().flat_map(|codec| [(codec, &lost[..]), (codec, &lost[1..])])
            {
                let plan = codec.plan(&present, wanted).unwrap();
                let mut outputs = random_shards(rng, wanted.len(), shards[0].len());
                plan.apply(&pick(&shards, plan.sources()), &mut outputs).unwrap();
                assert_shards(&outputs, &pick(&shards, wanted), (codec, &plan));
            }
        }
    }
}

/// For rebuilding in one sweep, whose encoder has a branch for each absent data shard.
#[test]
fn few_losses_among_many_data_shards() {
    let rng = &mut Rng::with_seed(34);
    for (k, r) in [(11, 3), (12, 4), (17, 3), (16, 6), (60, 4), (62, 2)] {
        for codec in codes(k, r).filter(|codec| codec.field().size() <= 64) {
            // Whole blocks, a short block and tail bytes.
            let shards = stripe(rng, &codec, 4096 + 256 + 103);
            for first in 0..k + r {
                let mut lost = shuffled(rng, k + r);
                lost.retain(|&index| index != first);
                lost.truncate(rng.usize(1..r));
                lost.push(first);
                let present: Vec<_> = (0..k + r).filter(|index| !lost.contains(index)).collect();
                // Sometimes one lost shard is not wanted.
                let wanted = &lost[usize::from(rng.u8(..4) == 0)..];
                let plan = codec.plan(&present, wanted).unwrap();
                let (inputs, expected) = (pick(&shards, plan.sources()), pick(&shards, wanted));
                for backend in Backend::available() {
                    let plan = plan.clone().with_backend(backend).unwrap();
                    let mut outputs = random_shards(rng, wanted.len(), shards[0].len());
                    plan.apply(&inputs, &mut outputs).unwrap();
                    assert_shards(&outputs, &expected, (&codec, &plan));
                }
            }
        }
    }
}

#[test]
fn the_largest_shapes() {
    let rng = &mut Rng::with_seed(31);
    for (k, r) in [
        (255, 1),
        (1, 255),
        (128, 128),
        (256, 0),
        (63, 1),
        (1, 63),
        (32, 32),
        (40, 20),
        (20, 40),
        (80, 20),
    ] {
        for codec in codes(k, r) {
            for len in [13, 383, 1203] {
                let shards = stripe(rng, &codec, len);
                for codec in on_every_backend(&codec) {
                    exercise(rng, &codec, &shards, &mut shards.clone());
                }
            }
        }
    }
}

#[test]
fn plans_give_any_subset_in_the_order_asked() {
    let rng = &mut Rng::with_seed(32);
    for _ in 0..400 {
        let (codec, len) = (random_codec(rng, 0), rng.usize(..1500));
        let (k, total) = (codec.data_shards(), codec.total_shards());
        let shards = stripe(rng, &codec, len);
        let mut present = shuffled(rng, total)[..rng.usize(k..=total)].to_vec();
        let wanted = &shuffled(rng, total)[..rng.usize(..=total)];
        let plan = codec.plan(&present, wanted).unwrap();
        present.sort_unstable();
        assert_eq!(plan.sources(), &present[..k]);

        let mut outputs = random_shards(rng, wanted.len(), len);
        plan.apply(&pick(&shards, plan.sources()), &mut outputs).unwrap();
        assert_shards(&outputs, &pick(&shards, wanted), (&codec, &plan));

        let mut outputs = random_shards(rng, wanted.len(), len);
        let mut rebuild = plan.apply_incrementally(&mut outputs).unwrap();
        shuffled(rng, k)
            .into_iter()
            .for_each(|at| rebuild.add(present[at], &shards[present[at]]).unwrap());
        rebuild.finish().unwrap();
        assert_shards(&outputs, &pick(&shards, wanted), ("incremental", &codec, &plan));
    }
}

#[test]
fn every_way_of_holding_shards_rebuilds() {
    let rng = &mut Rng::with_seed(33);
    for _ in 0..200 {
        let (codec, len) = (random_codec(rng, 0), rng.usize(..1200));
        let (k, total) = (codec.data_shards(), codec.total_shards());
        let shards = stripe(rng, &codec, len);
        let order = shuffled(rng, total);
        let (present, lost) = order.split_at(rng.usize(k..=total));

        let holding = |kept: &dyn Fn(usize) -> bool| -> Vec<_> {
            (0..total).map(|index| kept(index).then(|| shards[index].clone())).collect()
        };
        let mut all = holding(&|index| present.contains(&index));
        let mut data_only = all.clone();
        codec.reconstruct(&mut all).unwrap();
        assert!(all == holding(&|_| true), "{codec:?}");
        codec.reconstruct_data(&mut data_only).unwrap();
        assert!(data_only == holding(&|index| index < k || present.contains(&index)), "{codec:?}");

        let pairs: Vec<_> = present.iter().map(|&index| (index, &shards[index])).collect();
        let mut wanted: Vec<_> = lost.iter().map(|&index| (index, vec![0xff; len])).collect();
        codec.rebuild(&pairs, &mut wanted).unwrap();
        assert!(wanted.iter().all(|(index, shard)| *shard == shards[*index]), "{codec:?}");
    }
}
