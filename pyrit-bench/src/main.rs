//! The side-by-side comparison behind `cargo xtask bench`. `docs/performance.md` has the method.

mod case;
mod coders;
#[cfg(test)]
mod compatibility;
mod figures;
mod machine;
mod measure;
mod options;
mod report;
mod stripe;
mod suites;
mod wide;

use anyhow::{Context, Result};
use coders::isal::Isal;
use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;
use options::Options;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

const FIGURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/figures");

fn main() -> Result<()> {
    if std::env::args_os().nth(1).is_some_and(|first| first == "wide") {
        return wide::run();
    }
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

    let machine = [machine::describe()].into_iter().chain(isal.map(Isal::describe)).join(", ");
    println!("{machine}");
    println!("{}", machine::rust_peers());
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
            let (table, summary) = (report::table(&rows[first..]), report::summary(&rows[first..]));
            write!(io::stdout(), "\n### {title}\n\n{table}\n{summary}")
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
