//! Seeded calls of every kind against the reference, on shards that touch inaccessible pages.
//!
//! `PYRIT_ROUNDS` asks for more of them.

use crate::guard_pages::fenced_pages;
use crate::large::long_stripe;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::{Codec, Construction, Matrix, Transform};

const LONGEST: usize = 5 * 4096;

#[test]
fn random_calls_give_the_bytes_of_the_reference() {
    let rounds = std::env::var("PYRIT_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());
    let mut apart: Vec<_> = (0..256).map(|_| fenced_pages(LONGEST)).collect();
    let together = fenced_pages(257 * LONGEST);
    for seed in 0..rounds {
        let rng = &mut Rng::with_seed(seed);
        let codec = any_codec(rng);
        let len = match rng.u8(..4) {
            0 => rng.usize(..200),
            1 => rng.usize(..2200),
            2 => rng.usize(..=LONGEST),
            _ => 4096 * rng.usize(1..=3),
        };
        let shards = long_stripe(rng, &codec, len);
        for codec in on_every_backend(&codec) {
            let mut buffers: Vec<_> = if rng.bool() || len == 0 {
                apart[..shards.len()]
                    .iter_mut()
                    .map(|pages| against_a_fence(rng, pages, len))
                    .collect()
            } else {
                let skew = 16 * rng.usize(..2);
                against_a_fence(rng, together, skew + shards.len() * len)[skew..]
                    .chunks_mut(len)
                    .collect()
            };
            buffers
                .iter_mut()
                .zip(&shards)
                .for_each(|(buffer, shard)| buffer.copy_from_slice(shard));
            for operation in OPERATIONS {
                operation(rng, &codec, &mut buffers);
                assert_shards(&buffers, &shards, (seed, &codec));
            }
        }
    }
}

fn any_codec(rng: &mut Rng) -> Codec {
    let (k, r) = (rng.usize(1..=64), rng.usize(1..=64));
    let builder = match rng.u8(..6) {
        0 => Codec::builder(k, r).construction(Construction::Fourier),
        // Whole runs of the FFT for bytes.
        1 => Codec::builder(8 << (k % 3), 8 << (r % 3)).construction(Construction::Vandermonde),
        _ => builder_of(&random_codec(rng, 1)),
    };
    builder.streaming(rng.u8(..3) == 0).build().unwrap()
}

fn against_a_fence<'a>(rng: &mut Rng, pages: &'a mut [u8], len: usize) -> &'a mut [u8] {
    let start = if rng.bool() { pages.len() - len } else { 0 };
    &mut pages[start..start + len]
}

/// Each gets valid shards, and has to leave the same.
type Operation = fn(&mut Rng, &Codec, &mut [&mut [u8]]);

const OPERATIONS: [Operation; 6] =
    [encode, update, rebuild, rebuild_incrementally, rebuild_a_range, correct];

fn encode(_: &mut Rng, codec: &Codec, shards: &mut [&mut [u8]]) {
    let (data, parity) = shards.split_at_mut(codec.data_shards());
    parity.iter_mut().for_each(|shard| shard.fill(0xee));
    codec.encode(data, parity).unwrap();
    assert!(codec.verify(data, parity).unwrap());
}

/// Changes a range, and then the whole shard back.
fn update(rng: &mut Rng, codec: &Codec, shards: &mut [&mut [u8]]) {
    let (data, parity) = shards.split_at_mut(codec.data_shards());
    let (index, range) = (rng.usize(..data.len()), any_range(rng, data[0].len()));
    let old = data[index].to_vec();
    rng.fill(&mut data[index][range.clone()]);
    codec
        .update_range(index, range.start, &old[range.clone()], &data[index][range], parity)
        .unwrap();
    assert!(codec.verify(data, parity).unwrap());
    codec.update(index, data[index], &old, parity).unwrap();
    data[index].copy_from_slice(&old);
}

fn rebuild(rng: &mut Rng, codec: &Codec, shards: &mut [&mut [u8]]) {
    let lost = any_loss(rng, codec);
    lost.iter().for_each(|&index| shards[index].fill(0xee));
    codec.reconstruct_in_place(shards, &lost).unwrap();
}

fn rebuild_incrementally(rng: &mut Rng, codec: &Codec, shards: &mut [&mut [u8]]) {
    with_a_plan(rng, codec, shards, |rng, plan, inputs, outputs| {
        outputs.iter_mut().for_each(|shard| shard.fill(0xee));
        let mut sum = plan.apply_incrementally(outputs).unwrap();
        for at in shuffled(rng, inputs.len()) {
            sum.add(plan.sources()[at], &inputs[at]).unwrap();
        }
        sum.finish().unwrap();
    });
}

fn rebuild_a_range(rng: &mut Rng, codec: &Codec, shards: &mut [&mut [u8]]) {
    let len = shards[0].len();
    with_a_plan(rng, codec, shards, |rng, plan, inputs, outputs| {
        let wanted = any_range(rng, len);
        let fetched = plan.source_range(wanted.clone(), len).unwrap();
        let inputs: Vec<_> = inputs.iter().map(|shard| &shard[fetched.clone()]).collect();
        let mut outputs: Vec<_> =
            outputs.iter_mut().map(|shard| &mut shard[wanted.clone()]).collect();
        outputs.iter_mut().for_each(|shard| shard.fill(0xee));
        plan.apply_range(wanted, len, &inputs, &mut outputs).unwrap();
    });
}

fn correct(rng: &mut Rng, codec: &Codec, shards: &mut [&mut [u8]]) {
    if codec.parity_shards() >= 2 && !shards[0].is_empty() {
        let (index, offset) = (rng.usize(..shards.len()), rng.usize(..shards[0].len()));
        shards[index][offset] ^= rng.u8(1..);
        let (data, parity) = shards.split_at(codec.data_shards());
        assert!(!codec.verify(data, parity).unwrap());
        assert_eq!(codec.correct(shards).unwrap(), [index]);
    }
}

fn with_a_plan(
    rng: &mut Rng,
    codec: &Codec,
    shards: &mut [&mut [u8]],
    work: impl FnOnce(&mut Rng, &pyrit_core::Plan, &[&mut [u8]], &mut [&mut [u8]]),
) {
    let lost = any_loss(rng, codec);
    let present: Vec<_> = (0..shards.len()).filter(|index| !lost.contains(index)).collect();
    let plan = codec.plan(&present, &lost).unwrap();
    let mut left: Vec<_> = shards.iter_mut().map(|shard| Some(&mut **shard)).collect();
    let [inputs, mut outputs] = [plan.sources(), &lost].map(|indices| {
        indices.iter().map(|&index| left[index].take().unwrap()).collect::<Vec<_>>()
    });
    work(rng, &plan, &inputs, &mut outputs);
}

fn any_loss(rng: &mut Rng, codec: &Codec) -> Vec<usize> {
    let count =
        if rng.bool() { codec.parity_shards() } else { rng.usize(1..=codec.parity_shards()) };
    shuffled(rng, codec.total_shards())[..count].to_vec()
}

fn any_range(rng: &mut Rng, len: usize) -> std::ops::Range<usize> {
    let start = rng.usize(..=len);
    start..rng.usize(start..=len)
}

/// The manual promises this much for all but `Fourier`. Only an optimized build keeps to it.
#[test]
#[cfg_attr(debug_assertions, ignore = "`cargo xtask ci` runs it in a release build")]
fn calls_fit_64_kib_of_stack() {
    let rng = &mut Rng::with_seed(95);
    let wide = [(24, 12), (40, 20), (32, 32), (80, 20), (128, 128)];
    let bytewise = wide.map(|(k, r)| bytewise(Construction::Vandermonde, k, r));
    let ring = wide.map(|(k, r)| Codec::new(k, r).unwrap());
    for codec in codes_for_every_kernel().chain(bytewise).chain(ring) {
        for (len, streaming) in [(301, false), (5003, false), (5003, true)] {
            let mut shards = long_stripe(rng, &codec, len);
            let (builder, mut rng) = (builder_of(&codec).streaming(streaming), rng.fork());
            let work = move || {
                let mut buffers: Vec<_> = shards.iter_mut().map(Vec::as_mut_slice).collect();
                for codec in on_every_backend(&builder.build().unwrap()) {
                    OPERATIONS
                        .iter()
                        .for_each(|operation| operation(&mut rng, &codec, &mut buffers));
                }
            };
            std::thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap().join().unwrap();
        }
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "`cargo xtask ci` runs it in a release build")]
fn the_largest_matrices_fit_64_kib_of_stack() {
    for field in FIELDS.into_iter().chain([pyrit_core::Field::Bytes]) {
        let elements: Vec<_> = (0..256 * 256).map(|at| (at % 251 % field.size()) as u8).collect();
        let plan = Matrix::new(field, 256, 256, &elements).unwrap().plan(Transform::Embedding);
        let work = move || {
            let mut outputs = vec![vec![1; 4800]; 256];
            plan.with_streaming(true).apply(&vec![vec![0; 4800]; 256], &mut outputs).unwrap();
            assert_eq!(outputs, vec![vec![0; 4800]; 256]);
        };
        std::thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap().join().unwrap();
    }
}
