//! The command line.

use crate::case::{Cache, Job, Peers, Placement, Shape};
use crate::suites::{self, Grid, KIB, MIB};
use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use pyrit_core::{Backend, Codec, Construction, Transform};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// Measures Pyrit beside ISA-L and the Rust peers.
///
/// With no list given it runs the tables of docs/performance.md. With any, it runs every
/// combination of the lists.
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench [--fetch-isal] [--additive]", group = clap::ArgGroup::new("lists").multiple(true))]
pub struct Options {
    /// Such as 10+4,40+20
    #[arg(long, value_delimiter = ',', value_parser = shape, group = "lists")]
    shapes: Vec<Shape>,
    /// Shard lengths, such as 1200,4K,1M
    #[arg(long, value_delimiter = ',', value_parser = size, group = "lists")]
    sizes: Vec<usize>,
    #[arg(long, value_delimiter = ',', group = "lists")]
    jobs: Vec<Job>,
    /// Of portable, sse, avx2, avx512 and neon
    #[arg(long, value_delimiter = ',', value_parser = backend, group = "lists")]
    backends: Vec<Backend>,
    /// Of embedding and parity
    #[arg(long, value_delimiter = ',', value_parser = transform, group = "lists")]
    transforms: Vec<Transform>,
    /// Of cauchy, fourier, vandermonde, isal-cauchy, zfec, isal-vandermonde and jerasure
    #[arg(long, value_delimiter = ',', value_parser = construction, group = "lists")]
    constructions: Vec<Construction>,
    #[arg(long, value_delimiter = ',', group = "lists")]
    placements: Vec<Placement>,
    #[arg(long, value_delimiter = ',', group = "lists")]
    caches: Vec<Cache>,
    /// Of false and true
    #[arg(long, value_delimiter = ',', group = "lists")]
    streaming: Vec<bool>,
    /// Such as 1,2,8
    #[arg(long, value_delimiter = ',', group = "lists")]
    threads: Vec<NonZeroUsize>,
    /// Whom Pyrit meets. With several backends, only the default one meets more than the shuffle kernel
    #[arg(long, group = "lists")]
    peers: Option<Peers>,

    /// Start from a spread of the shapes with up to 64 shards, on every backend
    #[arg(long)]
    other_shapes: bool,
    /// Run storage shapes from 4+2 to 20+4: hot, large, cold and short, on `Vec<u8>` and page-aligned
    #[arg(long, conflicts_with_all = ["lists", "other_shapes", "paper", "chart"])]
    storage: bool,
    /// Run the Vandermonde construction: narrow, wide, replanned and on packets
    #[arg(long, conflicts_with_all = ["lists", "other_shapes", "storage", "paper", "chart"])]
    bytewise: bool,
    /// Redraw the paper's two speed figures in docs/figures
    #[arg(long, conflicts_with_all = ["lists", "other_shapes"])]
    pub paper: bool,
    /// Redraw the README's chart in docs/figures
    #[arg(long, conflicts_with_all = ["lists", "other_shapes", "paper"])]
    pub chart: bool,
    /// Also write every result to this file
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// The turns that each contender gets
    #[arg(long, default_value = "25")]
    pub rounds: NonZeroUsize,
    /// ISA-L's shared library, instead of the system's
    #[arg(long, value_name = "FILE")]
    pub isal: Option<PathBuf>,
}

impl Options {
    pub fn from_arguments() -> (Options, bool) {
        use clap::{CommandFactory, FromArgMatches};
        let matches = Options::command().get_matches();
        (
            Options::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()),
            matches.contains_id("lists"),
        )
    }

    pub fn grids(&self, has_lists: bool) -> Vec<(&'static str, Grid)> {
        fn or<T>(given: Vec<T>, default: Vec<T>) -> Vec<T> {
            if given.is_empty() { default } else { given }
        }
        if self.paper {
            return crate::figures::paper_grids();
        } else if self.storage {
            return suites::storage();
        } else if self.bytewise {
            return suites::bytewise();
        } else if !has_lists && !self.other_shapes {
            return suites::standard();
        }
        let base = if self.other_shapes { suites::other_shapes() } else { Grid::default() };
        let grid = Grid {
            shapes: or(self.shapes.clone(), base.shapes),
            sizes: or(self.sizes.clone(), base.sizes),
            jobs: or(self.jobs.clone(), base.jobs),
            backends: or(self.backends.clone(), base.backends),
            transforms: or(self.transforms.iter().copied().map(Some).collect(), base.transforms),
            constructions: or(self.constructions.clone(), base.constructions),
            placements: or(self.placements.clone(), base.placements),
            caches: or(self.caches.clone(), base.caches),
            streaming: or(self.streaming.clone(), base.streaming),
            threads: or(self.threads.iter().map(|threads| threads.get()).collect(), base.threads),
            peers: self.peers.unwrap_or(base.peers),
        };
        vec![("Results", grid)]
    }
}

fn shape(text: &str) -> Result<Shape> {
    let (k, r) = text.split_once('+').context("expected K+R, such as 10+4")?;
    let (k, r) = (k.parse()?, r.parse()?);
    Codec::new(k, r)?;
    ensure!(r > 0, "there is nothing to time without parity");
    Ok(Shape { k, r })
}

fn size(text: &str) -> Result<usize> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit = match text[digits.len()..].to_ascii_lowercase().as_str() {
        "" | "b" => 1,
        "k" | "kib" => KIB,
        "m" | "mib" => MIB,
        other => bail!("expected the unit K or M, not {other}"),
    };
    // ISA-L takes lengths as a C int.
    let len = digits.parse::<usize>()?.saturating_mul(unit);
    ensure!((1..=1024 * MIB).contains(&len), "expected 1 to 1024M");
    Ok(len)
}

fn named<T: std::fmt::Debug>(text: &str, choices: Vec<T>) -> Result<T> {
    let message = format!("expected one of {choices:?} on this CPU");
    choices
        .into_iter()
        .find(|choice| format!("{choice:?}").eq_ignore_ascii_case(text))
        .context(message)
}

fn backend(text: &str) -> Result<Backend> {
    named(text, Backend::available().collect())
}

fn transform(text: &str) -> Result<Transform> {
    named(text, vec![Transform::Embedding, Transform::Parity])
}

fn construction(text: &str) -> Result<Construction> {
    use Construction::*;
    named(
        &text.replace('-', ""),
        vec![Cauchy, Fourier, Vandermonde, IsalCauchy, Zfec, IsalVandermonde, Jerasure],
    )
}
