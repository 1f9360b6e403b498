//! A program written for reed-solomon-simd. `cargo xtask packages` builds it against the stand-in.

use reed_solomon_simd::{Error, ReedSolomonDecoder};

fn main() -> Result<(), Error> {
    let original = [b"first half", b"other half"];
    let recovery = reed_solomon_simd::encode(2, 1000, original)?;

    let mut decoder = ReedSolomonDecoder::new(2, 1000, 10)?;
    decoder.add_recovery_shard(999, &recovery[999])?;
    decoder.add_recovery_shard(300, &recovery[300])?;
    assert!(decoder.decode()?.restored_original_iter().map(|(_, shard)| shard).eq(original));
    Ok(())
}
