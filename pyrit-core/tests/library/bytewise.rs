//! The constructions that write other libraries' bytes. The reference has no FFT.

use crate::fourier::check_random_losses;
use crate::kernels::{check_matrix, exercise};
use crate::reference;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::{Codec, Construction, Error, Field, Transform};

#[test]
fn every_constant_in_every_row_at_every_length_of_a_pass() {
    let rng = &mut Rng::with_seed(120);
    for rows in 1..=13 {
        for start in (0..=255u8).step_by(3) {
            let constant = |row: u8, column: u8| start.wrapping_add(column + 7 * row);
            let matrix: Vec<Vec<u8>> =
                (0..rows).map(|row| (0..3).map(|column| constant(row, column)).collect()).collect();
            let len = 2 * usize::from(start) + usize::from(rows);
            let (inputs, transform) = (random_shards(rng, 3, len), TRANSFORMS[len % 2]);
            check_matrix(rng, Field::Bytes, transform, &matrix, &inputs);
        }
    }
}

/// Up to 512 constants, a plan may hold their tables.
#[test]
fn matrices_on_both_sides_of_the_limit_for_tables() {
    let rng = &mut Rng::with_seed(125);
    for rows in 3..=8 {
        for columns in [512 / rows, 512 / rows + 1] {
            let (matrix, inputs) =
                (random_shards(rng, rows, columns), random_shards(rng, columns, 357));
            check_matrix(rng, Field::Bytes, Transform::Embedding, &matrix, &inputs);
        }
    }
}

#[test]
fn coefficients_and_arithmetic_are_the_references() {
    for codec in BYTEWISE.map(|construction| bytewise(construction, 200, 56)) {
        let units: Vec<Vec<u8>> =
            (0..200).map(|i| (0..200).map(|at| u8::from(at == i)).collect()).collect();
        for (row, expected) in reference::encode(&codec, &units).into_iter().enumerate() {
            assert!((0..200).map(|column| codec.coefficient(row, column)).eq(expected));
        }
    }
    for (a, b) in (0..=255).flat_map(|a| (1..=255).map(move |b| (a, b))) {
        let product = reference::field_product(Field::Bytes, a, b);
        assert_eq!((Field::Bytes.mul(a, b), Field::Bytes.div(product, b)), (Ok(product), Ok(a)));
    }
}

#[test]
fn the_widest_shapes() {
    let rng = &mut Rng::with_seed(121);
    let shapes = [
        (1, 0),
        (256, 0),
        (255, 1),
        (1, 255),
        (64, 64),
        (128, 128),
        (16, 240),
        (224, 32),
        (100, 50),
    ];
    for ((k, r), construction) in
        shapes.into_iter().flat_map(|shape| BYTEWISE.map(|one| (shape, one)))
    {
        let codec = bytewise(construction, k, r);
        for len in [15, 333] {
            let shards = stripe(rng, &codec, len);
            on_every_backend(&codec)
                .for_each(|codec| exercise(rng, &codec, &shards, &mut shards.clone()));
        }
    }
}

#[test]
fn random_losses_of_random_shapes() {
    let rng = &mut Rng::with_seed(122);
    for round in 0..150 {
        let k = rng.usize(1..=[20, 64, 200][round % 3]);
        let codec = bytewise(BYTEWISE[round % 4], k, rng.usize(1..=(256 - k).min(2 * k)));
        check_random_losses(rng, &codec);
    }
}

#[test]
fn shards_can_be_cut_and_padded_anywhere() {
    let rng = &mut Rng::with_seed(123);
    for codec in all_bytewise().map(|construction| bytewise(construction, 5, 3)) {
        assert_eq!((codec.field(), codec.block_len()), (Field::Bytes, 1));
        let shards = stripe(rng, &codec, 700);
        for cut in 0..700 {
            let pieces: Vec<_> =
                shards.iter().map(|shard| [&shard[cut..], &[0; 5]].concat()).collect();
            assert!(codec.verify(&pieces[..5], &pieces[5..]).unwrap());
        }
    }
}

#[test]
fn shards_that_their_writer_padded_join() {
    let message = random_shards(&mut Rng::with_seed(128), 1, 1000).remove(0);
    let codecs = all_bytewise().map(|one| bytewise(one, 4, 2)).chain(Codec::new(4, 2));
    for codec in codecs {
        for (shard_len, padding) in [(250, 0), (251, 0), (256, b'0'), (4096, 0), (4096, 0xff)] {
            let mut padded = message.clone();
            padded.resize(4 * shard_len, padding);
            let shards: Vec<_> = padded.chunks(shard_len).map(Some).collect();
            assert_eq!(codec.join(&shards, 1000).as_ref(), Ok(&message));
            for len in [0, 990, 4 * shard_len + 1, usize::MAX] {
                let refusal = Error::JoinLength { len, shards: 4, shard_len };
                assert_eq!(codec.join(&shards, len), Err(refusal));
            }
        }
        let padded_apart: Vec<_> =
            message.chunks(250).map(|shard| Some([shard, &[0; 6]].concat())).collect();
        assert!(matches!(codec.join(&padded_apart, 1000), Err(Error::JoinLength { .. })));
    }
}

/// The manual names these limits.
#[test]
fn verify_proves_neither_the_construction_of_zeros_nor_the_numbering() {
    for codec in all_bytewise().map(|one| bytewise(one, 12, 4)) {
        assert!(codec.verify(&[[0; 9]; 12], &[[0; 9]; 4]).unwrap());
    }
    // Reversed, rotated by half, and swapped in pairs.
    for (k, mask) in [(12, 15), (12, 8), (10, 1)] {
        let codec = bytewise(Construction::Vandermonde, k, 4);
        let shards = stripe(&mut Rng::with_seed(129), &codec, 50);
        let moved: Vec<_> = (0..k + 4).map(|index| &shards[index ^ mask]).collect();
        assert!(codec.verify(&moved[..k], &moved[k..]).unwrap());
    }
}

#[test]
fn parity_can_be_added_later_but_for_the_last_shard_of_jerasure() {
    let rng = &mut Rng::with_seed(126);
    for construction in all_bytewise() {
        let shards = stripe(rng, &bytewise(construction, 5, 5), 40);
        for r in 0..5 {
            let mut parity = random_shards(rng, r, 40);
            bytewise(construction, 5, r).encode(&shards[..5], &mut parity).unwrap();
            for (row, shard) in parity.iter().enumerate() {
                let changes = construction == Construction::Jerasure && row > 0 && row == r - 1;
                assert_eq!(*shard != shards[5 + row], changes, "{construction:?}, {row} of {r}");
            }
        }
    }
}

#[test]
fn jerasure_has_its_formula_in_small_and_in_full_shapes() {
    let rng = &mut Rng::with_seed(127);
    let small = (1..=9).flat_map(|k| (0..=5).map(move |r| (k, r)));
    for (k, r) in small.chain([(255, 1), (254, 1), (254, 2), (253, 3), (2, 254)]) {
        let codec = bytewise(Construction::Jerasure, k, r);
        check_random_losses(rng, &codec);
        // The last shard is at infinity, which the locator sees as the point zero.
        let mut shards = stripe(rng, &codec, 9);
        if r >= 2 {
            shards[k + r - 1][4] ^= 1;
            assert_eq!(codec.find_corrupt(&shards), Ok(vec![k + r - 1]));
        }
    }
}

#[test]
fn the_ring_and_the_bytes_do_not_mix() {
    let zfec = || Codec::builder(4, 2).construction(Construction::Zfec);
    let cases = [
        (zfec().field(Field::Gf256), "the Zfec construction takes the field Bytes, not Gf256"),
        (
            zfec().transform(Transform::Parity),
            "the Zfec construction is bytewise, and has no Parity transform",
        ),
        (
            Codec::builder(4, 2).field(Field::Bytes),
            "the Cauchy construction takes the field Gf16, Gf64 or Gf256, not Bytes",
        ),
        (
            Codec::builder(4, 2).construction(Construction::Fourier).field(Field::Bytes),
            "the Fourier construction takes the field Gf16, Gf64 or Gf256, not Bytes",
        ),
        (
            Codec::builder(200, 57).construction(Construction::Zfec),
            "200+57 shards are too many: Bytes holds 256",
        ),
    ];
    for (builder, message) in cases {
        assert_eq!(builder.build().unwrap_err().to_string(), message);
    }
}
