//! Every call gives the reference's bytes.

use super::{CODES, exercise, on_every_backend, reference, stripe};
use crate::support::{assert_shards, pick, random_shards, shuffled};
use fastrand::Rng;
use pyrit_core::{WideCode, WideCodec};

fn exercise_all(rng: &mut Rng, code: WideCode, k: usize, r: usize, shards: &[Vec<u8>]) {
    for codec in on_every_backend(k, r, code) {
        let mut copies = shards.to_vec();
        exercise(
            rng,
            &codec,
            shards,
            &mut Vec::from_iter(copies.iter_mut().map(Vec::as_mut_slice)),
        );
    }
}

fn random_len(rng: &mut Rng, code: WideCode, most: usize) -> usize {
    let len = if rng.bool() { rng.usize(..=most) } else { rng.usize(..=most / 128) * 128 };
    if code == WideCode::Leopard8 { len } else { len & !1 }
}

#[test]
fn every_small_shape_is_right() {
    let rng = &mut Rng::with_seed(1);
    for (k, r) in (1..=18).flat_map(|k| (0..=18).map(move |r| (k, r))) {
        let code = CODES[(k + r) % 4];
        let len = random_len(rng, code, 256);
        let shards = stripe(rng, code, k, r, len);
        exercise_all(rng, code, k, r, &shards);
    }
}

#[test]
fn every_length_is_right() {
    let rng = &mut Rng::with_seed(2);
    let long = [510, 512, 576, 768, 770, 1026, 1536, 1600, 3074, 6144, 6146, 9000];
    for code in [WideCode::Leopard16, WideCode::Jam, WideCode::Leopard8] {
        for len in (0..260).step_by(if code == WideCode::Leopard8 { 1 } else { 2 }).chain(long) {
            let (k, r) = [(20, 18), (7, 3), (9, 20)][len % 3];
            let shards = stripe(rng, code, k, r, len);
            exercise_all(rng, code, k, r, &shards);
        }
    }
}

/// Only after its first call does a codec keep the list of so few shards on the stack.
#[test]
fn a_narrow_codec_is_right_at_one_length_after_another() {
    let rng = &mut Rng::with_seed(12);
    let shapes = [(1, 1), (1, 3), (3, 1), (2, 2), (2, 5), (6, 4), (30, 2), (31, 2)];
    for (number, (k, r)) in shapes.into_iter().enumerate() {
        let code = CODES[number % 4];
        let longest = if k + r < 5 { 65_538 } else { 4162 };
        let stripes = [2, 0, 66, 1024, 1026, longest].map(|len| stripe(rng, code, k, r, len));
        for codec in on_every_backend(k, r, code) {
            for shards in &stripes {
                let mut copies = shards.clone();
                let mut buffers: Vec<_> = copies.iter_mut().map(Vec::as_mut_slice).collect();
                exercise(rng, &codec, shards, &mut buffers);
            }
        }
    }
}

/// Between them they have each number of layers, constants outside the subfield in every pass, many
/// runs and few, and the last point of each field. The reference judges some of the parity.
#[test]
fn wide_shapes_are_right_up_to_the_largest() {
    use WideCode::*;
    let rng = &mut Rng::with_seed(3);
    let of_16_bits = [
        (33, 64),
        (1000, 100),
        (100, 1000),
        (256, 256),
        (334, 666),
        (667, 333),
        (1024, 1024),
        (3000, 9),
        (17, 5000),
    ];
    let cases = of_16_bits
        .into_iter()
        .flat_map(|(k, r)| CODES[..3].iter().map(move |&code| (code, k, r, 256)));
    let others = [
        (Jam, 342, 681, 12),
        (Jam, 342, 681, 1300),
        (Leopard8, 128, 128, 1301),
        (Leopard8, 255, 1, 128),
        (Leopard8, 224, 32, 640),
        (Leopard8, 3, 100, 77),
        (ReedSolomonSimd, 2048, 2000, 1024),
        (ReedSolomonSimd, 4096, 12288, 128),
        (ReedSolomonSimd, 8000, 8192, 2),
        (ReedSolomonSimd, 61440, 4096, 6),
        (ReedSolomonSimd, 1, 65535, 2),
        (Leopard16, 65534, 2, 2),
        (Leopard16, 32768, 32768, 4),
        (Jam, 16384, 49152, 2),
    ];
    for (code, k, r, len) in cases.chain(others) {
        let (data, mut parity) = (random_shards(rng, k, len), vec![vec![0; len]; r]);
        WideCodec::new(k, r, code).unwrap().encode(&data, &mut parity).unwrap();
        let rows: Vec<_> = (0..6).map(|_| rng.usize(..r)).chain([0, r - 1]).collect();
        let expected = reference::parity(code, &data, r, rows.iter().copied());
        assert_shards(&pick(&parity, &rows), &expected, (code, k, r));
        exercise_all(rng, code, k, r, &[data, parity].concat());
    }
}

#[test]
fn a_plan_gives_any_shards_from_any_others_in_any_order() {
    let rng = &mut Rng::with_seed(4);
    for round in 0..400 {
        let (code, most) = (CODES[round % 4], [6, 40, 120][round % 3]);
        let (k, r, len) = (
            rng.usize(1..most),
            rng.usize(..most),
            random_len(rng, code, 60_000 / most / most + 800 * (round % 5 / 4)),
        );
        let shards = stripe(rng, code, k, r, len);
        let present = shuffled(rng, k + r)[..k + rng.usize(..=r) * rng.usize(..2)].to_vec();
        let mut wanted = shuffled(rng, k + r)[..rng.usize(..=k + r)].to_vec();
        wanted.retain(|&index| [true, index < k, index >= k][round / 12 % 3]);
        let mut lowest = present.clone();
        lowest.sort_unstable();
        for codec in on_every_backend(k, r, code) {
            let plan = codec.plan(&present, &wanted).unwrap();
            assert_eq!(plan.sources(), &lowest[..k]);
            let mut outputs = vec![vec![0xee; len]; wanted.len()];
            plan.apply(&pick(&shards, plan.sources()), &mut outputs).unwrap();
            assert_shards(&outputs, &pick(&shards, &wanted), &plan);

            let given: Vec<_> = present.iter().map(|&index| (index, &shards[index])).collect();
            outputs.iter_mut().for_each(|shard| shard.fill(0xee));
            codec
                .rebuild(&given, &mut Vec::from_iter(wanted.iter().copied().zip(&mut outputs)))
                .unwrap();
            assert_shards(&outputs, &pick(&shards, &wanted), &plan);
        }
    }
}

#[test]
fn bytes_come_back_through_split_reconstruct_and_join() {
    let rng = &mut Rng::with_seed(5);
    for (code, len) in
        CODES.into_iter().flat_map(|code| [0, 1, 99, 100, 101, 30_001].map(|len| (code, len)))
    {
        let (codec, bytes) =
            (WideCodec::new(100, 60, code).unwrap(), random_shards(rng, 1, len).remove(0));
        let mut shards: Vec<Vec<u8>> = codec.split(&bytes).into_iter().map(Vec::from).collect();
        assert_eq!(shards[0].len(), len.div_ceil(100).next_multiple_of(codec.block_len().min(2)));
        shards.extend(reference::parity(code, &shards, 60, 0..60));
        let whole: Vec<_> = shards.into_iter().map(Some).collect();
        let mut left = whole.clone();
        shuffled(rng, 160)[..60].iter().for_each(|&index| left[index] = None);
        let parity = left[100..].to_vec();
        let mut all = left.clone();
        codec.reconstruct_data(&mut left).unwrap();
        assert!(codec.join(&left, len).unwrap() == bytes && left[100..] == parity);
        codec.reconstruct(&mut all).unwrap();
        assert!(all == whole);
    }
}

#[test]
fn shards_can_be_cut_at_blocks() {
    let rng = &mut Rng::with_seed(6);
    for code in CODES {
        let (codec, shards) =
            (WideCodec::new(20, 50, code).unwrap(), stripe(rng, code, 20, 50, 1000));
        let at = 7 * codec.block_len();
        let (first, second): (Vec<_>, Vec<_>) =
            shards.iter().map(|shard| shard.split_at(at)).unzip();
        for piece in [first, second] {
            assert!(codec.verify(&piece[..20], &piece[20..]).unwrap(), "{code:?}");
        }
    }
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn threads_share_a_codec_in_64_kib_of_stack() {
    let codec = WideCodec::new(150, 300, WideCode::ReedSolomonSimd).unwrap();
    let shards = stripe(&mut Rng::with_seed(7), codec.code(), 150, 300, 258);
    std::thread::scope(|scope| {
        for seed in 0..8 {
            let (codec, shards) = (&codec, &shards);
            let work = move || {
                let mut copies = shards.clone();
                let mut buffers: Vec<_> = copies.iter_mut().map(Vec::as_mut_slice).collect();
                (0..10).for_each(|round| {
                    exercise(&mut Rng::with_seed(seed * 10 + round), codec, shards, &mut buffers)
                });
            };
            std::thread::Builder::new().stack_size(64 << 10).spawn_scoped(scope, work).unwrap();
        }
    });
}

#[test]
#[cfg(feature = "rayon")]
fn a_parallel_codec_gives_the_same_bytes() {
    let (rng, pool) =
        (&mut Rng::with_seed(8), rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap());
    for (code, k, r, len) in
        [(WideCode::Leopard16, 300, 100, 20_070), (WideCode::Jam, 100, 300, 20_002)]
    {
        let (data, mut parity) = (random_shards(rng, k, len), vec![vec![0; len]; r]);
        WideCodec::new(k, r, code).unwrap().encode(&data, &mut parity).unwrap();
        let shards = [data, parity].concat();
        let (codec, mut copies) =
            (WideCodec::builder(k, r, code).parallel(true).build().unwrap(), shards.clone());
        let mut buffers: Vec<_> = copies.iter_mut().map(Vec::as_mut_slice).collect();
        pool.install(|| exercise(rng, &codec, &shards, &mut buffers));

        // The lost data that this parity needs is kept in each thread's scratch.
        let (present, wanted) = (Vec::from_iter(50..k + 50), Vec::from_iter(k + 50..k + r));
        let (plan, mut outputs) =
            (codec.plan(&present, &wanted).unwrap(), vec![vec![0; len]; r - 50]);
        pool.install(|| plan.apply(&shards[50..k + 50], &mut outputs)).unwrap();
        assert_shards(&outputs, &shards[k + 50..], code);
    }
}

#[test]
#[cfg(feature = "rayon")]
fn threads_share_out_a_code_that_needs_no_scratch() {
    let (rng, pool) =
        (&mut Rng::with_seed(13), rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap());
    for (k, r) in [(1, 9), (9, 1), (6, 4)] {
        let builder = WideCodec::builder(k, r, WideCode::ReedSolomonSimd);
        let (data, mut parity) = (random_shards(rng, k, 900_070), vec![vec![0; 900_070]; r]);
        builder.clone().build().unwrap().encode(&data, &mut parity).unwrap();
        let (codec, shards) = (builder.parallel(true).build().unwrap(), [data, parity].concat());
        let mut copies = shards.clone();
        let mut buffers: Vec<_> = copies.iter_mut().map(Vec::as_mut_slice).collect();
        pool.install(|| exercise(rng, &codec, &shards, &mut buffers));
    }
}
