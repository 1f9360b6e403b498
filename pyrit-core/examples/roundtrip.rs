//! Splits a file, encodes it, drops `r` shards, rebuilds them and compares.
//!
//! ```sh
//! cargo run --release -p pyrit-core --example roundtrip -- FILE [K R]
//! ```

use pyrit_core::{Codec, ShardBuf};
use std::error::Error;
use std::ffi::OsString;
use std::process::ExitCode;
use std::time::{Duration, Instant};

fn main() -> ExitCode {
    match roundtrip(&std::env::args_os().skip(1).collect::<Vec<_>>()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("roundtrip: {error}");
            ExitCode::FAILURE
        }
    }
}

fn roundtrip(arguments: &[OsString]) -> Result<(), Box<dyn Error>> {
    let count = |text: &OsString| {
        text.to_string_lossy().parse().map_err(|_| format!("{text:?} is not a number of shards"))
    };
    let (path, k, r) = match arguments {
        [path] => (path, 10, 4),
        [path, k, r] => (path, count(k)?, count(r)?),
        _ => return Err("usage: roundtrip FILE [K R]".into()),
    };
    let codec = Codec::new(k, r)?;
    let bytes = std::fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;

    let mut shards = codec.split(&bytes);
    let shard_len = shards[0].len();
    shards.resize(k + r, ShardBuf::zeroed(shard_len));
    println!(
        "{} bytes as {k}+{r} shards of {shard_len}, on the {:?} backend",
        bytes.len(),
        codec.backend()
    );

    let (data, parity) = shards.split_at_mut(k);
    println!("encode:  {:.1} GB/s", speed(bytes.len(), || codec.encode(data, parity))?);

    let lost: Vec<usize> = (0..r).collect();
    let originals = shards[..r].to_vec();
    shards[..r].iter_mut().for_each(|shard| shard.fill(0xee));
    println!(
        "rebuild: {:.1} GB/s, without the first {r} shards",
        speed(bytes.len(), || codec.reconstruct_in_place(&mut shards, &lost))?
    );

    let whole: Vec<_> = shards.iter().map(Some).collect();
    if shards[..r] != originals || codec.join(&whole, bytes.len())? != bytes {
        return Err("the rebuilt shards differ".into());
    }
    println!("the rebuilt file is identical");
    Ok(())
}

/// Data bytes a nanosecond. The job is repeated, as one run on a small file is too short to time.
fn speed<E>(bytes: usize, mut job: impl FnMut() -> Result<(), E>) -> Result<f64, E> {
    let (start, mut runs) = (Instant::now(), 0.0);
    while runs == 0.0 || start.elapsed() < Duration::from_millis(200) {
        job()?;
        runs += 1.0;
    }
    Ok(runs * bytes as f64 / start.elapsed().as_nanos() as f64)
}
