//! The C calls, from Rust. `cargo xtask c-test` runs them from C.

#![allow(unsafe_code, clippy::undocumented_unsafe_blocks, reason = "every call is a C call")]

#[path = "../../pyrit-core/tests/counting/mod.rs"]
mod counting;
mod support;

use pyrit::*;
use std::ptr::{null, null_mut};
use support::assert_fails;

const LEN: usize = 1003;

/// An encoded 4+2 stripe, in one buffer.
struct Stripe {
    codec: *mut pyrit_codec,
    bytes: Vec<u8>,
    shards: [*mut u8; 6],
}

impl Stripe {
    fn new() -> Stripe {
        let mut bytes: Vec<u8> = (0..6 * LEN).map(|at| (at * at / 7) as u8).collect();
        let (mut codec, first) = (null_mut(), bytes.as_mut_ptr());
        let shards = std::array::from_fn(|index| first.wrapping_add(index * LEN));
        assert_eq!(unsafe { pyrit_codec_new(4, 2, null(), &mut codec) }, PYRIT_OK);
        let stripe = Stripe { codec, bytes, shards };
        assert_eq!(stripe.encode(stripe.shards, LEN), PYRIT_OK);
        stripe
    }

    fn encode(&self, shards: [*mut u8; 6], len: usize) -> pyrit_status {
        unsafe { pyrit_encode(self.codec, shards.as_ptr().cast(), shards[4..].as_ptr(), len) }
    }

    fn is_valid(&self) -> bool {
        let (list, mut matches) = (self.shards.map(<*mut u8>::cast_const), false);
        assert_eq!(
            unsafe {
                pyrit_verify(self.codec, list.as_ptr(), list[4..].as_ptr(), LEN, &mut matches)
            },
            PYRIT_OK
        );
        matches
    }
}

impl Drop for Stripe {
    fn drop(&mut self) {
        unsafe { pyrit_codec_free(self.codec) }
    }
}

#[test]
fn coding_gives_the_librarys_bytes_and_allocates_nothing() {
    let (stripe, mut plan, mut encoder) = (Stripe::new(), null_mut(), null_mut());
    let Stripe { codec, shards, .. } = stripe;
    let chunks: Vec<_> = stripe.bytes.chunks(LEN).collect();
    assert!(pyrit_core::Codec::new(4, 2).unwrap().verify(&chunks[..4], &chunks[4..]).unwrap());
    let (whole, mut outputs, mut fresh) = (stripe.bytes.clone(), [[0; LEN]; 4], null_mut());
    let places = outputs.each_mut().map(|output| output.as_mut_ptr());
    unsafe {
        assert_eq!(pyrit_codec_new(4, 2, null(), &mut fresh), PYRIT_OK);
        assert_eq!(
            pyrit_plan_new(codec, [5, 4, 3, 2].as_ptr(), 4, [1, 0].as_ptr(), 2, &mut plan),
            PYRIT_OK
        );
        assert_eq!(pyrit_encoder_new(codec, places[2..].as_ptr(), LEN, &mut encoder), PYRIT_OK);
        let allocations = counting::allocations();
        assert_eq!(
            pyrit_encode(fresh, shards.as_ptr().cast(), shards[4..].as_ptr(), LEN),
            PYRIT_OK
        );
        assert_eq!(
            pyrit_plan_apply(plan, shards[2..].as_ptr().cast(), places.as_ptr(), LEN),
            PYRIT_OK
        );
        for index in [3, 0, 2, 1] {
            assert_eq!(pyrit_encoder_finish(encoder), PYRIT_ERROR_TOO_FEW_SHARDS);
            assert_eq!(pyrit_encoder_add(encoder, index, shards[index]), PYRIT_OK);
        }
        assert_eq!(pyrit_encoder_finish(encoder), PYRIT_OK);
        assert_eq!(
            pyrit_update(codec, 0, shards[0], shards[1], shards[4..].as_ptr(), LEN),
            PYRIT_OK
        );
        assert!(!stripe.is_valid());
        shards[0].copy_from(shards[1], LEN);
        assert!(stripe.is_valid());
        assert_eq!(counting::allocations(), allocations);
        pyrit_encoder_free(encoder);
        pyrit_plan_free(plan);
        pyrit_codec_free(fresh);
    }
    assert!(outputs.iter().eq([1, 0, 4, 5].map(|index| &whole[index * LEN..][..LEN])));
}

#[test]
fn a_matrix_of_ones_own_mixes_shards_and_its_inverse_brings_them_back() {
    let (mut matrix, mut plan) = ([1, 1, 2, 0x80], null_mut());
    let (mut shards, mut mixed) = ([[3, 0, 7], [2, 1, 7]], [[0; 3]; 2]);
    let mut apply = |matrix: &[u8; 4], from: &[[u8; 3]; 2], to: &mut [[u8; 3]; 2]| unsafe {
        assert_eq!(pyrit_plan_from_matrix(2, 2, matrix.as_ptr(), null(), &mut plan), PYRIT_OK);
        let (from, to) =
            (from.each_ref().map(|row| row.as_ptr()), to.each_mut().map(|row| row.as_mut_ptr()));
        assert_eq!(pyrit_plan_apply(plan, from.as_ptr(), to.as_ptr(), 3), PYRIT_OK);
        pyrit_plan_free(plan);
    };
    apply(&matrix, &shards, &mut mixed);
    assert_eq!(mixed, [[1, 1, 0], [0x1b, 0x80, 0xa9]]);
    let place = matrix.as_mut_ptr();
    assert_eq!(unsafe { pyrit_matrix_invert(2, place, null(), place) }, PYRIT_OK);
    shards = [[0; 3]; 2];
    apply(&matrix, &mixed, &mut shards);
    assert_eq!(shards, [[3, 0, 7], [2, 1, 7]]);

    let mut fails = |rows, elements, options: pyrit_options, status, words| {
        assert_fails(
            unsafe { pyrit_plan_from_matrix(rows, 2, elements, &options, &mut plan) },
            status,
            words,
        );
    };
    let (usual, elements) = (pyrit_options::default(), [1, 16].as_ptr());
    fails(usize::MAX, elements, usual, PYRIT_ERROR_ARGUMENT, "1 to 256 rows");
    fails(1, null(), usual, PYRIT_ERROR_NULL, "`elements`");
    fails(
        1,
        elements,
        pyrit_options { field: PYRIT_FIELD_GF16, ..usual },
        PYRIT_ERROR_ARGUMENT,
        "16 is not",
    );
    fails(
        1,
        elements,
        pyrit_options { construction: 3, ..usual },
        PYRIT_ERROR_ARGUMENT,
        "construction",
    );
    let singular = unsafe { pyrit_matrix_invert(2, [1; 4].as_ptr(), null(), matrix.as_mut_ptr()) };
    assert_fails(singular, PYRIT_ERROR_ARGUMENT, "singular");
}

#[test]
fn checksums_are_the_standard_ones_of_inputs_and_then_outputs() {
    let (stripe, mut plan, mut sums) = (Stripe::new(), null_mut(), null_mut());
    let (text, zeros, mut outputs) = (b"123456789123456789".as_ptr(), [0; 18], [[0; 18]; 2]);
    let (data, places) = (
        [zeros.as_ptr(), text, zeros.as_ptr(), zeros.as_ptr()],
        outputs.each_mut().map(|output| output.as_mut_ptr()),
    );
    let of = |sums, n| unsafe {
        let mut count = 9;
        let first = pyrit_checksums_of(sums, n, &mut count);
        assert_eq!(first.is_null(), count == 0);
        (0..count).map(|at| *first.add(at)).collect::<Vec<_>>()
    };
    let encode = |len, sums| unsafe {
        pyrit_encode_with_checksums(stripe.codec, data.as_ptr(), places.as_ptr(), len, sums)
    };
    unsafe {
        let present = [0, 1, 2, 3].as_ptr();
        assert_eq!(pyrit_plan_new(stripe.codec, present, 4, [5, 4].as_ptr(), 2, &mut plan), 0);
        for (crc, sum) in [
            (PYRIT_CRC_32C, 0xe306_9283),
            (PYRIT_CRC_32, 0xcbf4_3926),
            (PYRIT_CRC_64_NVME, 0xae8b_1486_0a79_9888),
        ] {
            for (piece_len, len, expected) in [(0, 9, vec![sum]), (9, 18, vec![sum; 2])] {
                assert_eq!(pyrit_checksums_new(crc, piece_len, &mut sums), PYRIT_OK);
                assert_eq!(encode(len, sums), PYRIT_OK);
                // Parity shard 0 is the XOR of the data.
                assert!(of(sums, 1) == expected && of(sums, 4) == expected);
                let (inputs, allocations) = (data.as_ptr(), counting::allocations());
                let status =
                    pyrit_plan_apply_with_checksums(plan, inputs, places.as_ptr(), len, sums);
                assert_eq!((status, counting::allocations()), (PYRIT_OK, allocations));
                assert!(of(sums, 5) == expected && of(sums, 4) != expected);
                assert!(of(sums, 6).is_empty() && of(null_mut(), 0).is_empty());
                pyrit_checksums_free(sums);
            }
        }
        assert_fails(pyrit_checksums_new(0, 0, &mut sums), PYRIT_ERROR_ARGUMENT, "`crc` is 0");
        assert_fails(encode(9, sums), PYRIT_ERROR_NULL, "`sums`");
        pyrit_plan_free(plan);
    }
}

#[test]
fn wrong_shards_are_found_and_corrected() {
    let (stripe, mut wrong, mut count) = (Stripe::new(), 9, 9);
    let Stripe { codec, shards, .. } = stripe;
    unsafe {
        *shards[3] ^= 1;
        assert_fails(
            pyrit_correct(codec, shards.as_ptr(), LEN, &mut wrong, 0, &mut count),
            PYRIT_ERROR_ARGUMENT,
            "at least 1",
        );
        assert_fails(
            pyrit_correct(codec, shards.as_ptr(), LEN, shards[0].cast(), 1, &mut count),
            PYRIT_ERROR_OVERLAP,
            "`wrong`",
        );
        assert_eq!(
            pyrit_find_corrupt(codec, shards.as_ptr().cast(), LEN, &mut wrong, 1, &mut count),
            PYRIT_OK
        );
        assert_eq!((wrong, count, stripe.is_valid()), (3, 1, false));
        assert_eq!(pyrit_correct(codec, shards.as_ptr(), LEN, &mut wrong, 1, &mut count), PYRIT_OK);
        assert!(stripe.is_valid());
        *shards[0] ^= 1;
        *shards[1].add(9) ^= 1;
        assert_fails(
            pyrit_correct(codec, shards.as_ptr(), LEN, &mut wrong, 1, &mut count),
            PYRIT_ERROR_UNCORRECTABLE,
            "more than 1",
        );
    }
}

#[test]
fn bad_shards_get_a_status_before_anything_is_written() {
    let stripe = Stripe::new();
    let whole = stripe.bytes.clone();
    let with = |index: usize, start: *mut u8| {
        let mut shards = stripe.shards;
        shards[index] = start;
        stripe.encode(shards, LEN)
    };
    assert_fails(with(2, null_mut()), PYRIT_ERROR_NULL, "`data[2]`");
    assert_fails(with(5, null_mut()), PYRIT_ERROR_NULL, "`parity[1]`");
    assert_fails(
        with(4, stripe.shards[4].wrapping_sub(1)),
        PYRIT_ERROR_OVERLAP,
        "`parity[0]` overlaps `data[3]`",
    );
    assert_fails(
        with(4, stripe.shards[4].wrapping_add(1)),
        PYRIT_ERROR_OVERLAP,
        "`parity[1]` overlaps `parity[0]`",
    );
    assert_fails(with(0, stripe.shards[5]), PYRIT_ERROR_OVERLAP, "`parity[1]` overlaps `data[0]`");
    assert_fails(
        stripe.encode(stripe.shards, usize::MAX),
        PYRIT_ERROR_ARGUMENT,
        "no shard can have",
    );
    assert_eq!(stripe.encode([null_mut(); 6], 0), PYRIT_OK);
    assert_eq!(stripe.bytes, whole);
    assert_eq!(with(0, stripe.shards[1]), PYRIT_OK, "inputs may overlap each other");
}

#[test]
fn bad_handles_counts_and_options_get_a_status() {
    let stripe = Stripe::new();
    let (mut codec, mut plan, mut count) = (stripe.codec, null_mut(), 9);
    unsafe {
        assert_fails(pyrit_codec_new(200, 57, null(), &mut codec), PYRIT_ERROR_ARGUMENT, "200+57");
        assert!(codec.is_null());
        assert_fails(pyrit_codec_new(4, 2, null(), null_mut()), PYRIT_ERROR_NULL, "`out`");
        let mut options = pyrit_options { field: 5, ..Default::default() };
        assert_fails(
            pyrit_codec_new(4, 2, &options, &mut codec),
            PYRIT_ERROR_ARGUMENT,
            "`options.field` is 5",
        );
        assert_eq!(pyrit_codec_options(stripe.codec, &mut options), PYRIT_OK);
        assert_eq!(
            (options.field, options.transform),
            (PYRIT_FIELD_GF16, PYRIT_TRANSFORM_EMBEDDING)
        );
        options.streaming = 2;
        assert_fails(
            pyrit_codec_new(4, 2, &options, &mut codec),
            PYRIT_ERROR_ARGUMENT,
            "streaming",
        );
        options.streaming = 1;
        assert_eq!(pyrit_codec_new(4, 2, &options, &mut codec), PYRIT_OK);
        options.streaming = 0;
        assert_eq!((pyrit_codec_options(codec, &mut options), options.streaming), (PYRIT_OK, 1));
        pyrit_codec_free(codec);
        options.reserved[7] = 1;
        assert_fails(
            pyrit_codec_new(4, 2, &options, &mut codec),
            PYRIT_ERROR_ARGUMENT,
            "reserved[7]",
        );
        assert_fails(pyrit_encode(null(), null(), null(), 1), PYRIT_ERROR_NULL, "`codec`");
        assert_fails(pyrit_encode(stripe.codec, null(), null(), 1), PYRIT_ERROR_NULL, "`data`");
        let list = [0, 1, 2].as_ptr();
        assert_fails(
            pyrit_plan_new(stripe.codec, list, 3, null(), 0, &mut plan),
            PYRIT_ERROR_TOO_FEW_SHARDS,
            "only 3",
        );
        assert_fails(
            pyrit_plan_new(stripe.codec, list, usize::MAX, null(), 0, &mut plan),
            PYRIT_ERROR_ARGUMENT,
            "at most 256",
        );
        assert_eq!((pyrit_plan_sources(plan, &mut count), count), (null(), 0));
        pyrit_plan_free(plan);
    }
}

#[test]
fn threads_share_a_handle_and_keep_their_own_messages() {
    let stripe = Stripe::new();
    let (codec, shards) =
        (unsafe { &*stripe.codec }, stripe.shards.map(|shard| shard.expose_provenance()));
    std::thread::scope(|scope| {
        for index in 10..14 {
            scope.spawn(move || {
                let (shards, mut outputs) =
                    (shards.map(std::ptr::with_exposed_provenance::<u8>), [[0; LEN]; 2]);
                let places = outputs.each_mut().map(|output| output.as_mut_ptr());
                for _ in 0..200 {
                    let status = unsafe {
                        pyrit_update(codec, index, shards[0], shards[1], places.as_ptr(), LEN)
                    };
                    assert_eq!(
                        unsafe { pyrit_encode(codec, shards.as_ptr(), places.as_ptr(), LEN) },
                        PYRIT_OK
                    );
                    assert_fails(status, PYRIT_ERROR_ARGUMENT, &format!("index {index}"));
                }
                assert_eq!(outputs[1], unsafe { std::slice::from_raw_parts(shards[5], LEN) });
            });
        }
    });
}
