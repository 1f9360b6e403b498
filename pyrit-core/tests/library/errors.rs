//! Bad input gets its own error, with the numbers in it, and changes nothing.

use pyrit_core::{Codec, Error, Field, Matrix, Transform, WideCode, WideCodec};
use std::fmt::Debug;

#[track_caller]
fn says(result: Result<impl Debug, Error>, message: &str) {
    assert_eq!(result.unwrap_err().to_string(), message);
}

fn shards(lengths: &[usize]) -> Vec<Vec<u8>> {
    lengths.iter().map(|&len| vec![7; len]).collect()
}

/// Runs `call` on outputs of these lengths, and checks that it refuses without writing.
#[track_caller]
fn refuses<T: Debug>(
    lengths: &[usize],
    call: impl FnOnce(&mut [Vec<u8>]) -> Result<T, Error>,
    message: &str,
) {
    let mut outputs = shards(lengths);
    says(call(&mut outputs), message);
    assert_eq!(outputs, shards(lengths));
}

fn codec() -> Codec {
    Codec::new(3, 2).unwrap()
}

#[test]
fn shapes() {
    says(Codec::new(0, 2), "a code needs at least 1 data shard, got 0");
    says(Codec::new(200, 57), "200+57 shards are too many: Gf256 holds 256");
    says(
        Codec::builder(13, 4).field(Field::Gf16).build(),
        "13+4 shards are too many: Gf16 holds 16",
    );
    assert!(matches!(Codec::new(usize::MAX, 2), Err(Error::TooManyShards { .. })));
    assert_eq!(
        [(0, 2), (2, 0), (0, 3), (usize::MAX, 0)]
            .map(|(row, column)| codec().coefficient(row, column)),
        [1, 0, 0, 0]
    );
}

#[test]
fn encoding() {
    let (codec, data) = (codec(), shards(&[8; 3]));
    refuses(&[8, 8], |parity| codec.encode(&data[..2], parity), "`data` has 2 shards, expected 3");
    refuses(&[8; 300], |parity| codec.encode(&data, parity), "`parity` has 300 shards, expected 2");
    refuses(
        &[8, 8],
        |parity| codec.encode(&shards(&[8, 8, 9]), parity),
        "shard 2 has 9 bytes, expected 8",
    );
    refuses(&[8, 7], |parity| codec.encode(&data, parity), "shard 4 has 7 bytes, expected 8");
    says(codec.verify(&data, &shards(&[0, 8])), "shard 3 has 0 bytes, expected 8");
}

#[test]
fn plans() {
    let codec = codec();
    says(codec.plan(&[0, 1], &[2]), "only 2 shards are present, 3 are needed");
    says(codec.plan(&[0, 1, 1], &[2]), "shard 1 is given twice");
    says(codec.plan(&[0, 1, 3], &[2, 2]), "shard 2 is given twice");
    says(codec.plan(&[0, 1, 5], &[2]), "shard index 5 is out of range, expected less than 5");
    says(codec.plan(&[0, 1, 3], &[900]), "shard index 900 is out of range, expected less than 5");

    let (plan, inputs) = (codec.plan(&[1, 3, 4], &[2, 0]).unwrap(), shards(&[8; 3]));
    refuses(&[8], |outputs| plan.apply(&inputs, outputs), "`outputs` has 1 shards, expected 2");
    refuses(&[8, 9], |outputs| plan.apply(&inputs, outputs), "shard 0 has 9 bytes, expected 8");
    refuses(
        &[8, 8],
        |outputs| plan.apply(&shards(&[8, 1, 8]), outputs),
        "shard 3 has 1 bytes, expected 8",
    );
    says(plan.source_range(5..9, 8), "bytes 5..9 are not a range within a shard of 8 bytes");
    says(
        plan.source_range(std::ops::Range { start: 5, end: 4 }, 8),
        "bytes 5..4 are not a range within a shard of 8 bytes",
    );
    assert_eq!(
        plan.source_range(usize::MAX - 1..usize::MAX, usize::MAX),
        Ok(usize::MAX - 255..usize::MAX)
    );
    refuses(
        &[2, 2],
        |outputs| plan.apply_range(0..2, 999, &inputs, outputs),
        "shard 1 has 8 bytes, expected 256",
    );
    refuses(
        &[2, 8],
        |outputs| plan.apply_range(0..2, 8, &inputs, outputs),
        "shard 0 has 8 bytes, expected 2",
    );
}

#[test]
fn rebuilding() {
    let codec = codec();
    let cases: [(&[Option<usize>], _); 4] = [
        (&[Some(8); 4], "`shards` has 4 shards, expected 5"),
        (&[None; 5], "only 0 shards are present, 3 are needed"),
        (&[None, None, None, Some(8), Some(8)], "only 2 shards are present, 3 are needed"),
        (&[None, Some(8), Some(8), Some(8), Some(5)], "shard 4 has 5 bytes, expected 8"),
    ];
    for (lengths, message) in cases {
        let before: Vec<_> = lengths.iter().map(|len| len.map(|len| vec![7; len])).collect();
        let mut after = before.clone();
        says(codec.reconstruct(&mut after), message);
        says(codec.reconstruct_data(&mut after), message);
        assert_eq!(after, before);
    }
    refuses(
        &[8; 5],
        |all| codec.reconstruct_in_place(all, &[0, 1, 2]),
        "only 2 shards are present, 3 are needed",
    );
    refuses(
        &[8, 3, 8, 8, 8],
        |all| codec.reconstruct_in_place(all, &[0, 1]),
        "shard 1 has 3 bytes, expected 8",
    );
    refuses(
        &[8],
        |out| codec.rebuild(&[(1, [0; 8]); 3], &mut [(0, &mut out[0])]),
        "shard 1 is given twice",
    );
    refuses(&[8, 8, 8, 8, 2], |all| codec.correct(all), "shard 4 has 2 bytes, expected 8");
}

#[test]
fn every_call_blames_the_shard_that_differs_from_the_rest() {
    type Call = fn(&Codec, &mut [Vec<u8>]) -> Result<(), Error>;
    fn present(all: &[Vec<u8>]) -> Vec<Option<Vec<u8>>> {
        all.iter().cloned().map(Some).collect()
    }
    // Each with the shards that it looks at.
    let calls: [(_, Call); 12] = [
        (0..6, |codec, all| {
            let (data, parity) = all.split_at_mut(3);
            codec.encode(data, parity)
        }),
        (0..6, |codec, all| codec.verify(&all[..3], &all[3..]).map(drop)),
        (0..6, |codec, all| {
            let (lost, left) = all.split_at_mut(3);
            codec.plan(&[5, 3, 4], &[0, 1, 2])?.apply(left, lost)
        }),
        (0..6, |codec, all| codec.reconstruct(&mut present(all))),
        (0..6, |codec, all| codec.reconstruct_data(&mut present(all))),
        (0..6, |codec, all| codec.reconstruct_in_place(all, &[0, 4])),
        (0..6, |codec, all| codec.find_corrupt(all).map(drop)),
        (0..6, |codec, all| codec.correct(all).map(drop)),
        (0..3, |codec, all| codec.join(&present(all), 24).map(drop)),
        (3..6, |codec, all| codec.encode_incrementally(&mut all[3..]).map(drop)),
        (3..6, |codec, all| codec.update_range(0, 0, &[1], &[2], &mut all[3..])),
        (2..6, |codec, all| {
            let (data, parity) = all.split_at_mut(3);
            codec.update(2, &data[2], &[1; 8], parity)
        }),
    ];
    let codec = Codec::new(3, 3).unwrap();
    for (number, (seen, call)) in calls.into_iter().enumerate() {
        for (index, found) in seen.flat_map(|index| [0, 7, 9].map(|len| (index, len))) {
            let mut all = shards(&[8; 6]);
            all[index].resize(found, 7);
            let before = all.clone();
            let error = call(&codec, &mut all).unwrap_err();
            let is_present = matches!((number, index), (3 | 4, _) | (5, 1..=3 | 5));
            let expected = match found {
                0 if is_present => Error::EmptyShard { index, expected: 8 },
                _ => Error::ShardLength { index, expected: 8, found },
            };
            assert_eq!((error, all), (expected, before), "call {number}");
        }
    }
}

#[test]
fn neither_empty_shards_nor_outputs_outvote_the_inputs() {
    let codec = Codec::new(2, 4).unwrap();
    let blamed = |index, found| Err(Error::ShardLength { index, expected: 8, found });
    let mut all: Vec<_> = shards(&[0, 0, 0, 8, 0, 8]).into_iter().map(Some).collect();
    let hint = "shard 0 has 0 bytes, expected 8: it is empty, which does not mark it as lost";
    says(codec.reconstruct(&mut all), hint);
    says(WideCodec::new(2, 4, WideCode::Jam).unwrap().reconstruct(&mut all), hint);
    assert_eq!(codec.encode(&shards(&[8, 8]), &mut shards(&[7; 4])), blamed(2, 7));
    assert_eq!(codec.encode(&shards(&[7, 8]), &mut shards(&[8; 4])), blamed(0, 7));
    assert_eq!(codec.correct(&mut shards(&[5, 6, 8, 0, 8, 7])).map(drop), blamed(0, 5));
}

#[test]
fn joining() {
    let codec = codec();
    let (whole, empty) = (Some(&[1u8, 2][..]), Some(&[][..]));
    says(codec.join(&[whole, None, whole, whole, whole], 6), "shard 1 is missing");
    says(codec.join(&[whole, empty, whole], 4), "shard 1 has 0 bytes, expected 2");
    says(codec.join(&[whole; 2], 4), "`shards` has 2 shards, expected 3");
    says(codec.join(&[whole; 3], 7), "7 bytes do not split into 3 shards of 2 bytes");
    says(codec.join(&[whole; 3], 3), "3 bytes do not split into 3 shards of 2 bytes");
}

#[test]
fn incremental_encoding_goes_on_after_an_error() {
    let (codec, data) = (codec(), [[1; 8], [2; 8], [9; 8]]);
    says(codec.encode_incrementally(&mut shards(&[8, 9])), "shard 4 has 9 bytes, expected 8");
    let mut parity = shards(&[8, 8]);
    let mut encoder = codec.encode_incrementally(&mut parity).unwrap();
    says(encoder.add(2, [0; 7]), "shard 2 has 7 bytes, expected 8");
    encoder.add(2, data[2]).unwrap();
    says(encoder.add(2, data[2]), "shard 2 is given twice");
    says(encoder.add(3, data[2]), "shard 3 is not one of the inputs");
    encoder.add(0, data[0]).unwrap();
    says(encoder.finish(), "shard 1 is missing");
    encoder.add(1, data[1]).unwrap();
    encoder.finish().unwrap();
    assert!(codec.verify(&data, &parity).unwrap());
}

#[test]
fn updates() {
    let (codec, old, new) = (codec(), [1; 8], [2; 8]);
    refuses(
        &[8, 8],
        |parity| codec.update(3, &old, &new, parity),
        "shard index 3 is out of range, expected less than 3",
    );
    refuses(
        &[8, 8],
        |parity| codec.update(1, &old, &new[..7], parity),
        "shard 1 has 7 bytes, expected 8",
    );
    refuses(
        &[9, 9],
        |parity| codec.update(1, &old, &new, parity),
        "shard 1 has 8 bytes, expected 9",
    );
    refuses(
        &[8, 9],
        |parity| codec.update(1, &old, &new, parity),
        "shard 4 has 9 bytes, expected 8",
    );
    refuses(
        &[9, 9],
        |parity| codec.update_range(1, 2, &old, &new, parity),
        "bytes 2..10 are not a range within a shard of 9 bytes",
    );
    assert!(matches!(
        codec.update_range(1, usize::MAX, &old, &new, &mut shards(&[9, 9])),
        Err(Error::ByteRange { .. })
    ));
}

#[test]
fn matrices() {
    let new = |rows, columns, elements: &[u8]| Matrix::new(Field::Gf64, rows, columns, elements);
    says(Field::Gf16.mul(3, 16), "16 is not an element of Gf16, expected less than 16");
    says(Field::Gf256.inverse(0), "0 has no inverse");
    says(new(1, 2, &[1, 64]), "64 is not an element of Gf64, expected less than 64");
    for (rows, columns, elements) in [(0, 0, 0), (2, 2, 3), (257, 1, 257), (usize::MAX, 2, 0)] {
        assert_eq!(
            new(rows, columns, &vec![1; elements]),
            Err(Error::MatrixSize { rows, columns, elements })
        );
    }
    let wide = new(1, 2, &[1, 2]).unwrap();
    says(wide.inverse(), "a 1x2 matrix is not square, so it has no inverse");
    says(
        new(2, 2, &[1, 2, 2, 4]).unwrap().inverse(),
        "the matrix is singular: column 1 depends on those before it",
    );
    says(wide.mul(&wide), "cannot multiply a matrix with 2 columns by one with 1 rows");
    says(
        wide.mul(&Matrix::new(Field::Gf16, 2, 1, &[1, 1]).unwrap()),
        "cannot multiply a matrix over Gf64 by one over Gf16",
    );

    let plan = wide.plan(Transform::Parity);
    let message = "shards have 8 bytes, but a custom matrix over this field needs a multiple of 6";
    refuses(&[8], |outputs| plan.apply(&shards(&[8, 8]), outputs), message);
    refuses(&[8], |outputs| plan.apply_incrementally(outputs).map(drop), message);
    says(plan.source_range(0..6, 8), message);
}
