//! Encodes and rebuilds with one codec, whose expression `cargo xtask cost` puts in.

use pyrit_core::*;
use std::hint::black_box;

fn main() -> Result<(), Error> {
    let (k, r) = black_box((10, 4));
    let codec = CODEC?;
    let mut shards = vec![vec![7; 1024]; k + r];
    let (data, parity) = shards.split_at_mut(k);
    codec.encode(data, parity)?;
    codec.reconstruct_in_place(&mut shards, black_box(&[0, 1]))?;
    println!("{}", shards[0][0]);
    Ok(())
}
