//! The committed vectors, which pin what a round trip cannot.

use crate::support::{FIELDS, TRANSFORMS, all_bytewise, on_every_backend};
use pyrit_core::{Codec, Construction, Field, Transform};
use std::fmt::Debug;

/// 64-bit FNV-1a.
pub fn digest(bytes: impl IntoIterator<Item = u8>) -> String {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100000001b3);
    format!("{:016x}", bytes.into_iter().fold(0xcbf29ce484222325, step))
}

pub fn data(k: usize, len: usize) -> Vec<Vec<u8>> {
    let mut state = 1u32;
    let mut next = || {
        state = state.wrapping_mul(1664525).wrapping_add(1013904223);
        (state >> 24) as u8
    };
    (0..k).map(|_| (0..len).map(|_| next()).collect()).collect()
}

pub fn named<T: Debug>(all: impl IntoIterator<Item = T>, name: &str) -> T {
    all.into_iter().find(|item| format!("{item:?}") == name).unwrap()
}

fn whole_matrix(field: Field) -> impl Iterator<Item = u8> {
    (1..field.size()).flat_map(move |r| {
        let codec = Codec::builder(field.size() - r, r).field(field).build().unwrap();
        (0..codec.data_shards()).map(move |column| codec.coefficient(r - 1, column))
    })
}

#[test]
fn golden_vectors_hold_on_every_backend() {
    let lines: Vec<&str> = include_str!("../golden/vectors.txt")
        .lines()
        .chain(include_str!("../golden/fourier.txt").lines())
        .chain(include_str!("../golden_bytewise/vectors.txt").lines())
        .chain(include_str!("../golden_isal_jerasure/vectors.txt").lines())
        .filter(|line| !line.starts_with('#'))
        .collect();
    assert!(lines.len() >= 45 + 14 + 27 + 24);
    for line in lines {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["matrix", field, expected] => {
                assert_eq!(digest(whole_matrix(named(FIELDS, field))), expected)
            }
            [kind, field, transform, k, r, len, expected] => {
                let [k, r, len] = [k, r, len].map(|number| number.parse().unwrap());
                let fields = FIELDS.into_iter().chain([Field::Bytes]);
                let builder = Codec::builder(k, r).field(named(fields, field));
                let builder = match transform {
                    _ if field == "Bytes" => builder.construction(named(all_bytewise(), transform)),
                    "Fourier" => builder.construction(Construction::Fourier),
                    _ => builder.transform(named(TRANSFORMS, transform)),
                };
                for codec in on_every_backend(&builder.build().unwrap()) {
                    let mut parity = vec![vec![0xa5; len]; r];
                    codec.encode(&data(k, len), &mut parity).unwrap();
                    let found = match kind {
                        "bytes" => {
                            parity.concat().iter().map(|byte| format!("{byte:02x}")).collect()
                        }
                        _ => digest(parity.concat()),
                    };
                    assert_eq!(found, expected, "{line} on {:?}", codec.backend());
                }
            }
            _ => panic!("cannot read the line {line}"),
        }
    }
}

#[test]
fn golden_defaults_hold() {
    let defaults = [
        (1, 0, Field::Gf16, Transform::Embedding, 256),
        (8, 8, Field::Gf16, Transform::Embedding, 256),
        (8, 9, Field::Gf64, Transform::Parity, 384),
        (60, 4, Field::Gf64, Transform::Embedding, 384),
        (61, 4, Field::Gf256, Transform::Embedding, 512),
        (1, 255, Field::Gf256, Transform::Parity, 512),
    ];
    for (k, r, field, transform, block_len) in defaults {
        let codec = Codec::new(k, r).unwrap();
        assert_eq!(
            (codec.field(), codec.transform(), codec.block_len()),
            (field, transform, block_len)
        );
    }
}
