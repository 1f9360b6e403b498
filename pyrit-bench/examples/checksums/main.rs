//! Times coding with CRCs beside ISA-L with its own CRC, and tape with crc-fast. `docs/checksums.md`
//! has the command and the method.

mod contenders;
mod isal;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};
use contenders::{Contender, Side};
use isal::Isal;
use itertools::{Itertools, iproduct};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// One turn of one contender. Short turns let neighbours in a round see the same machine.
const TURN: Duration = Duration::from_millis(1);

/// Cold stripes add up to this many bytes, which is several times most caches.
const COLD_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Algorithm {
    Crc32c,
    Crc32,
    Crc64Nvme,
}

#[derive(Parser)]
struct Options {
    /// ISA-L's shared library
    #[arg(long, default_value = "target/isal/pyeclib.libs/libisal-pyeclib.so.2")]
    isal: PathBuf,
    #[arg(long, value_delimiter = ',', default_value = "6+3,8+4,10+4,12+4,17+3")]
    shapes: Vec<String>,
    /// The lengths of the shards
    #[arg(long, value_delimiter = ',', default_value = "16,32,64,128,256")]
    kib: Vec<f64>,
    #[arg(long, value_enum, default_value = "crc32c")]
    crc: Algorithm,
    /// One sum for each piece of this many bytes
    #[arg(long)]
    every: Option<usize>,
    /// Rebuild `r` data shards, where the default is to encode
    #[arg(long)]
    rebuild: bool,
    /// Pyrit uses the construction `Vandermonde`
    #[arg(long)]
    bytewise: bool,
    /// Pyrit and ISA-L are held to AVX2, and tape stays out
    #[arg(long)]
    avx2: bool,
    /// Cycle through more stripes than the caches hold, and tell Pyrit to stream
    #[arg(long)]
    cold: bool,
    #[arg(long, default_value = "9")]
    rounds: std::num::NonZeroUsize,
}

struct Case<'a> {
    k: usize,
    r: usize,
    len: usize,
    /// The data shards to rebuild, from the others and all parity.
    lost: Vec<usize>,
    options: &'a Options,
}

fn main() -> Result<()> {
    let options = &Options::parse();
    let isal = &Isal::load(&options.isal, options.crc, options.avx2)
        .context("`cargo xtask bench --fetch-isal` fetches ISA-L")?;
    println!("ISA-L's fastest CRC is {}. Speed counts data bytes.", isal.crc_name);
    println!("shape    KiB   GB/s  no CRC  × apart  × ISA-L   × tape  × best peer");
    let (mut to_peers, mut to_apart) = (Vec::new(), Vec::new());
    for (shape, kib) in iproduct!(&options.shapes, &options.kib) {
        let (k, r) = shape.split_once('+').context("a shape is like 10+4")?;
        let (k, r): (usize, usize) = (k.parse()?, r.parse()?);
        ensure!(
            r <= k && *kib >= 0.0625,
            "{shape} of {kib} KiB: r is above k, or shards are below 64 bytes"
        );
        let mut lost = fastrand::Rng::with_seed(2).choose_multiple(0..k, r);
        lost.sort_unstable();
        let case = Case { k, r, len: (kib * 1024.0) as usize, lost, options };
        let rows = measure(&case, contenders::all(&case, isal)?)?;
        let speeds = |side| rows.iter().filter(move |row| row.0 == side).map(|row| &row.1);
        let speed = |side| speeds(side).map(|speeds| median(speeds.clone())).fold(0.0, f64::max);
        let ratio_to =
            |own: &Vec<f64>| median(rows[0].1.iter().zip(own).map(|(a, b)| a / b).collect());
        let ratio = |side| speeds(side).map(ratio_to).fold(f64::NAN, f64::min);
        let [apart, isal, tape] = [Side::Apart, Side::Isal, Side::Tape].map(ratio);
        let (together, plain, best) = (speed(Side::Pyrit), speed(Side::Plain), isal.min(tape));
        println!(
            "{shape:<6}{kib:>6}{together:>7.1}{plain:>8.1}{apart:>9.2}{isal:>9.2}{tape:>9.2}{best:>13.2}"
        );
        to_peers.push(best);
        to_apart.push(apart);
    }
    for (name, ratios) in [("best peer", to_peers), ("apart", to_apart)] {
        let lowest = ratios.iter().copied().fold(f64::NAN, f64::min);
        println!("× {name}: median {:.2}, lowest {lowest:.2}", median(ratios));
    }
    Ok(())
}

/// Each contender's speed in each round.
fn measure(
    case: &Case,
    mut contenders: Vec<Box<dyn Contender + '_>>,
) -> Result<Vec<(Side, Vec<f64>)>> {
    let (total, rng) = (case.k + case.r, &mut fastrand::Rng::with_seed(1));
    let stripes = if case.options.cold { COLD_BYTES.div_ceil(total * case.len) } else { 1 };
    let mut shards = vec![vec![0; case.len]; stripes * total];
    shards.iter_mut().for_each(|shard| rng.fill(shard));
    for contender in &mut contenders {
        check(case, &mut **contender, &mut shards[..total])?;
    }
    let mut rows = contenders.iter().map(|contender| (contender.side(), Vec::new())).collect_vec();
    // All share one way through the stripes, so that none gets what another has warmed.
    let mut stripe = 0;
    for _ in 0..case.options.rounds.get() {
        for (contender, (_, speeds)) in contenders.iter_mut().zip(&mut rows) {
            let mut run = |calls: usize| -> Result<Duration> {
                let start = Instant::now();
                for _ in 0..calls {
                    stripe = (stripe + 1) % stripes;
                    let (inputs, outputs) = shards[stripe * total..][..total].split_at_mut(case.k);
                    contender.run(inputs, outputs)?;
                }
                Ok(start.elapsed())
            };
            let calls = TURN.div_duration_f64(run(1)?).ceil() as usize;
            speeds.push((calls * case.k * case.len) as f64 / run(calls)?.as_nanos() as f64);
        }
    }
    Ok(rows)
}

/// The contender has to write all of each output, and to give the sums of what is there.
fn check(case: &Case, contender: &mut dyn Contender, shards: &mut [Vec<u8>]) -> Result<()> {
    let (inputs, outputs) = shards.split_at_mut(case.k);
    outputs.iter_mut().for_each(|shard| shard.fill(0));
    contender.run(inputs, outputs)?;
    let side = contender.side();
    for (n, shard) in shards.iter().enumerate() {
        ensure!(
            shard.chunks_exact(16).all(|bytes| bytes != [0; 16]),
            "{side:?} left some of shard {n}"
        );
        let pieces = shard.chunks(case.options.every.unwrap_or(case.len));
        let sums =
            pieces.map(|piece| contenders::crc_fast_of(case.options.crc, piece)).collect_vec();
        ensure!(
            side == Side::Plain || contender.sums(n) == sums,
            "{side:?} has wrong sums for shard {n}"
        );
    }
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2].midpoint(values[(values.len() - 1) / 2])
}
