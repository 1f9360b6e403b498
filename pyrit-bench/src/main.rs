//! The side-by-side comparison behind `cargo xtask bench`. `docs/performance.md` has the method.

mod case;
mod coders;
mod figures;
mod measure;
mod options;
mod report;
mod stripe;
mod suites;

use anyhow::{Context, Result};
use coders::isal::Isal;
use indicatif::{ProgressBar, ProgressStyle};
use options::Options;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

const FIGURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/figures");

fn main() -> Result<()> {
    let (options, has_lists) = Options::from_arguments();
    let isal = match Isal::load(options.isal.as_deref()) {
        Ok(isal) => Some(&*Box::leak(Box::new(isal))),
        Err(error) if options.isal.is_some() => return Err(error),
        Err(_) => {
            println!(
                "ISA-L not found, going on without it: install the package libisal2, or pass --fetch-isal."
            );
            None
        }
    };
    let mut csv: Box<dyn Write> = match &options.csv {
        Some(path) => Box::new(
            File::create(path).with_context(|| format!("cannot write {}", path.display()))?,
        ),
        None => Box::new(io::sink()),
    };
    report::csv_header(&mut csv)?;

    let machine = describe_machine(isal);
    println!("{machine}");
    println!("Speed counts data bytes (k × length); most peers quote (k+r) × length.");
    println!("× is the median of Pyrit's speed over the other's: above 1, Pyrit is faster.");

    let tables: Vec<_> =
        options.grids(has_lists).into_iter().map(|(title, grid)| (title, grid.cases())).collect();
    let progress = ProgressBar::new(tables.iter().map(|(_, cases)| cases.len() as u64).sum());
    progress.set_style(ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {msg}")?);
    let mut rows = Vec::new();
    for (title, cases) in tables {
        let first = rows.len();
        for case in cases {
            progress.set_message(format!(
                "{} {} {}",
                case.shape,
                case::name(case.job),
                case::size_name(case.len)
            ));
            let row = measure::measure(&case, isal, options.rounds.get())?;
            report::csv_lines(&mut csv, &row)?;
            rows.push(row);
            progress.inc(1);
        }
        progress.suspend(|| {
            write!(io::stdout(), "\n### {title}\n\n{}", report::table(&rows[first..]))
        })?;
    }
    progress.finish_and_clear();

    if options.paper {
        figures::paper(Path::new(FIGURES), &rows, &machine)?;
    } else if options.chart {
        figures::headline(Path::new(FIGURES), &rows, &machine)?;
    }
    Ok(())
}

fn describe_machine(isal: Option<&Isal>) -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let entry = |name: &str| {
        info.lines()
            .filter_map(|line| line.split_once(':'))
            .find(|(key, _)| key.trim() == name)
            .map(|(_, value)| value.trim())
    };
    let mut text = entry("model name").unwrap_or(std::env::consts::ARCH).to_owned();
    if let (Some(family), Some(model)) = (entry("cpu family"), entry("model")) {
        text += &format!(" (family {family}, model {model})");
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    text += &format!(", {cores} logical CPUs");
    if let Some(backend) = pyrit_core::Backend::available().last() {
        text += &format!(", default backend {backend:?}");
    }
    if let Some(isal) = isal {
        text += &format!(
            ", ISA-L {} ({} GFNI by default)",
            isal.version(),
            if isal.uses_gfni() { "with" } else { "without" }
        );
    }
    text
}
