//! Exchanges Vandermonde shards with klauspost/reedsolomon. `cargo xtask compatibility` builds the Go
//! program that is the argument, and runs this in an empty folder.

use anyhow::{Context, Result, ensure};
use pyrit_core::{Codec, Construction};
use std::fs;
use std::process::Command;

fn main() -> Result<()> {
    let program = std::env::args_os().nth(1).context("name the Go program")?;
    let rng = &mut fastrand::Rng::with_seed(1);
    let shapes = [(1, 1), (5, 1), (4, 2), (10, 4), (17, 3), (10, 20), (32, 32), (128, 128)];
    for ((k, r), len) in itertools::iproduct!(shapes, [1, 1000, 100_003]) {
        let go = |job: &str| -> Result<Vec<Vec<u8>>> {
            let status =
                Command::new(&program).args([job, &k.to_string(), &r.to_string()]).status()?;
            ensure!(status.success(), "{job} {k}+{r} ended with {status}");
            (0..k + r).map(|index| Ok(fs::read(index.to_string())?)).collect()
        };
        let codec = Codec::builder(k, r).construction(Construction::Vandermonde).build()?;
        let message: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(len).collect();
        let lost = rng.choose_multiple(0..k + r, r);

        fs::write("message", &message)?;
        let theirs = go("write")?;
        let mut shards: Vec<_> = theirs.iter().cloned().map(Some).collect();
        lost.iter().for_each(|&index| shards[index] = None);
        codec.reconstruct(&mut shards)?;
        ensure!(
            codec.join(&shards, len)? == message,
            "{k}+{r}: we do not rebuild their {len} bytes"
        );

        let mut ours: Vec<Vec<u8>> = codec.split(&message).into_iter().map(Vec::from).collect();
        ours.resize(k + r, ours[0].clone());
        let (data, parity) = ours.split_at_mut(k);
        codec.encode(data, parity)?;
        ensure!(ours == theirs, "{k}+{r}: the shards of {len} bytes differ");
        ours.iter()
            .enumerate()
            .try_for_each(|(index, shard)| fs::write(index.to_string(), shard))?;
        lost.iter().try_for_each(|index| fs::remove_file(index.to_string()))?;
        ensure!(go("rebuild")? == ours, "{k}+{r}: they do not rebuild our {len} bytes");
    }
    println!("klauspost/reedsolomon and Pyrit split, write and rebuild the same shards");
    Ok(())
}
