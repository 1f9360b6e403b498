//! A program written for reed-solomon-erasure. `cargo xtask packages` builds it against the stand-in.

#[macro_use(shards, convert_2D_slices)]
extern crate reed_solomon_erasure;

use reed_solomon_erasure::{Error, galois_8::ReedSolomon};

fn main() -> Result<(), Error> {
    let codec = ReedSolomon::new(2, 2)?;
    let mut shards: Vec<Vec<u8>> = shards!([1, 0], [0, 1], [0, 0], [0, 0]);
    codec.encode(convert_2D_slices!(shards => to_mut_vec &mut [u8]))?;
    // The line through (0, a) and (1, b) has 3a + 2b at 2, and 2a + 3b at 3.
    assert_eq!(shards[2..], [[3, 2], [2, 3]]);

    let mut received: Vec<_> = shards.iter().cloned().map(Some).collect();
    received[..2].fill(None);
    codec.reconstruct(&mut received)?;
    assert!(received.into_iter().flatten().eq(shards));
    Ok(())
}
