//! The committed vectors, which pin what a round trip cannot.

use super::{CODES, on_every_backend};
use crate::golden::{data, digest, named};

#[test]
fn golden_vectors_hold_on_every_backend() {
    let lines = include_str!("../../golden_wide/vectors.txt").lines();
    let lines: Vec<_> = lines.filter(|line| !line.starts_with('#')).collect();
    assert!(lines.len() >= 34);
    for line in lines {
        let [kind, code, k, r, len, expected] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("cannot read the line {line}");
        };
        let [k, r, len] = [k, r, len].map(|number| number.parse().unwrap());
        for codec in on_every_backend(k, r, named(CODES, code)) {
            let mut parity = vec![vec![0xa5; len]; r];
            codec.encode(&data(k, len), &mut parity).unwrap();
            let bytes = parity.into_iter().flatten();
            let found = if kind == "bytes" {
                bytes.map(|byte| format!("{byte:02x}")).collect()
            } else {
                digest(bytes)
            };
            assert_eq!(found, expected, "{line} on {:?}", codec.backend());
        }
    }
}
