//! `cargo xtask bench wide`: the wide codes beside the crates whose bytes they write.

mod coders;
#[cfg(test)]
mod compatibility;
mod measure;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use itertools::{Itertools, iproduct};
use measure::{Case, Figures, Job, measure, median};
use pyrit_core::{Backend, WideCode, WideCodec};
use std::num::NonZeroUsize;

const SHAPES: &str = "32+32,128+128,256+256,512+512,334+666,667+333,1000+100,1024+1024,4096+12288";
const JOBS: [Job; 3] = [Job::Encode, Job::Rebuild, Job::Three];

/// Measures the wide codes: encoding, rebuilding the data from a random k, and rebuilding three shards.
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench wide")]
struct Options {
    #[arg(long, value_delimiter = ',', value_parser = shape, default_value = SHAPES)]
    shapes: Vec<(usize, usize)>,
    /// Shard lengths in bytes
    #[arg(long, value_delimiter = ',', default_value = "512,2048,8192,32768")]
    sizes: Vec<NonZeroUsize>,
    /// Of reed-solomon-simd, leopard16, jam and leopard8
    #[arg(long, value_parser = code, default_value = "reed-solomon-simd")]
    code: WideCode,
    /// Of portable, sse, avx2, avx512 and neon
    #[arg(long, value_parser = backend)]
    backend: Option<Backend>,
    /// Cut the shards from one buffer, where each is otherwise a `Vec<u8>`
    #[arg(long)]
    cut: bool,
    /// Leave out the cases whose shards together have more MiB than this
    #[arg(long, default_value = "70")]
    most_mib: usize,
    /// The turns that each contender gets
    #[arg(long, default_value = "9")]
    rounds: NonZeroUsize,
    /// The task passes it to every benchmark.
    #[arg(long, hide = true)]
    isal: Option<String>,
}

fn shape(text: &str) -> Result<(usize, usize)> {
    let (k, r) = text.split_once('+').context("expected K+R, such as 334+666")?;
    Ok((k.parse()?, r.parse::<NonZeroUsize>()?.get()))
}

fn named<T: std::fmt::Debug>(text: &str, choices: Vec<T>) -> Result<T> {
    let message = format!("expected one of {choices:?}");
    let is_named = |choice: &T| format!("{choice:?}").eq_ignore_ascii_case(&text.replace('-', ""));
    choices.into_iter().find(is_named).context(message)
}

fn code(text: &str) -> Result<WideCode> {
    use WideCode::*;
    named(text, vec![ReedSolomonSimd, Leopard16, Jam, Leopard8])
}

fn backend(text: &str) -> Result<Backend> {
    named(text, Backend::available().collect())
}

pub fn run() -> Result<()> {
    let options = Options::parse_from(std::env::args_os().skip(1));
    let Options { code, backend, cut: is_cut, .. } = options;
    let mut cases = Vec::new();
    for (&(k, r), len) in iproduct!(&options.shapes, options.sizes.iter().map(|len| len.get())) {
        WideCodec::new(k, r, code)?;
        ensure!(code == WideCode::Leopard8 || len.is_multiple_of(2), "{len} bytes are not even");
        if (k + r).saturating_mul(len) >> 20 <= options.most_mib {
            cases.push(Case { code, k, r, len, backend, is_cut });
        }
    }
    println!("{}", crate::machine::describe());
    println!("Pyrit's GB/s of data, and that as a multiple of each peer's.\n");
    println!(
        "| Shape | Bytes | Encode | Rebuild from a random k | Rebuild three |\n|---|--:|---|---|---|"
    );
    let mut rows = Vec::new();
    for case in cases {
        let row = measure(&case, &JOBS, options.rounds.get());
        println!("| {}+{} | {} | {} |", case.k, case.r, case.len, row.iter().map(cell).join(" | "));
        rows.push(row);
    }
    println!();
    for (at, job) in JOBS.iter().enumerate() {
        let figures = || rows.iter().map(|row| &row[at]);
        let best =
            figures().filter_map(|all| all.ratios.iter().map(|peer| peer.1).reduce(f64::min));
        let mut ratios = figures().flat_map(|all| all.ratios.clone()).into_group_map();
        ratios.extend(best.map(|ratio| ("the best peer", ratio)).into_group_map());
        for (peer, ratios) in ratios.into_iter().sorted_by_key(|(peer, _)| *peer) {
            let lowest = ratios.iter().copied().fold(f64::MAX, f64::min);
            println!(
                "{job:?} × {peer}: median {:.2}, lowest {lowest:.2}",
                median(ratios.into_iter())
            );
        }
    }
    Ok(())
}

fn cell(figures: &Figures) -> String {
    let ratios = figures.ratios.iter().map(|(peer, ratio)| format!(", {ratio:.2}× {peer}"));
    format!("{:.2}{}", figures.speed, ratios.format(""))
}
