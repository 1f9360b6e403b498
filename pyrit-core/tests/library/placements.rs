//! The bytes do not depend on where the shards lie, though the choice of kernels does.

use crate::kernels::exercise;
use crate::large::long_stripe;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::Codec;

/// Copies the shards to `offset` bytes past page boundaries, and runs every mode on every backend.
fn exercise_at(rng: &mut Rng, codec: &Codec, shards: &[Vec<u8>], offset: usize) {
    let stride = (shards[0].len() + offset).next_multiple_of(4096);
    let mut pages = vec![0; shards.len() * stride + 4096];
    let start = pages.as_ptr().align_offset(4096) + offset;
    let slots = pages[start..].chunks_mut(stride).zip(shards);
    let mut buffers: Vec<_> = slots.map(|(slot, shard)| &mut slot[..shard.len()]).collect();
    buffers.iter_mut().zip(shards).for_each(|(buffer, shard)| buffer.copy_from_slice(shard));
    for codec in on_every_backend(codec) {
        exercise(rng, &codec, shards, &mut buffers);
    }
}

#[test]
fn crowded_shards_that_are_copied_and_prefetched() {
    let rng = &mut Rng::with_seed(90);
    for (k, r) in [(10, 4), (13, 3), (3, 13), (17, 3), (60, 4), (14, 6), (20, 8), (44, 17)] {
        for codec in codes(k, r) {
            let shards = long_stripe(rng, &codec, 50_000 + 7 * k);
            exercise_at(rng, &codec, &shards, 0);
            exercise_at(rng, &codec, &shards, 16);
        }
    }
}

#[test]
fn page_aligned_shards_that_are_streamed() {
    let rng = &mut Rng::with_seed(91);
    for (k, r) in [(10, 4), (14, 6)] {
        let codec = Codec::new(k, r).unwrap();
        let shards = long_stripe(rng, &codec, (33 << 20) / (k + r));
        exercise_at(rng, &codec, &shards, 0);
    }
}

#[test]
fn every_packet_length() {
    let rng = &mut Rng::with_seed(92);
    for codec in codes(9, 3) {
        for len in 0..codec.block_len() + 80 {
            let shards = stripe(rng, &codec, len);
            exercise_at(rng, &codec, &shards, 4096 - len);
        }
    }
}

/// The manual and the C header promise this much for `Fourier`. Only an optimized build keeps to it.
#[test]
#[cfg(not(target_family = "wasm"))]
#[cfg_attr(debug_assertions, ignore = "`cargo xtask ci` runs it in a release build")]
fn calls_fit_100_kib_of_stack() {
    let rng = &mut Rng::with_seed(93);
    let fourier =
        Codec::builder(100, 50).construction(pyrit_core::Construction::Fourier).build().unwrap();
    for codec in codes_for_every_kernel().chain(codes(128, 128)).chain([fourier]) {
        let shards = long_stripe(rng, &codec, 5003);
        let streaming = builder_of(&codec).streaming(true).build().unwrap();
        let thread = std::thread::Builder::new().stack_size(100 << 10);
        let work = move || {
            exercise_at(&mut Rng::with_seed(94), &codec, &shards, 0);
            exercise_at(&mut Rng::with_seed(94), &streaming, &shards, 16);
        };
        thread.spawn(work).unwrap().join().unwrap();
    }
}
