//! Prints rows as Markdown tables and as CSV.

use crate::case::{self, Case};
use crate::coders::Contender;
use crate::measure::{Row, median};
use itertools::Itertools;
use std::io::{self, Write};

type Describe = fn(&Case) -> String;

/// The settings of a case. A table always shows the first three, and the others where they vary.
const SETTINGS: [(&str, Describe); 10] = [
    ("shape", |case| case.shape.to_string()),
    ("job", |case| case::name(case.job)),
    ("shard", |case| case::size_name(case.len)),
    ("backend", |case| format!("{:?}", case.backend)),
    ("transform", |case| {
        case.transform.map_or("default".to_owned(), |transform| format!("{transform:?}"))
    }),
    ("construction", |case| format!("{:?}", case.construction)),
    ("placement", |case| case::name(case.placement)),
    ("cache", |case| case::name(case.cache)),
    ("streaming", |case| case.streaming.to_string()),
    ("threads", |case| case.threads.to_string()),
];

pub fn table(rows: &[Row]) -> String {
    let varies = |describe: Describe| !rows.iter().map(|row| describe(&row.case)).all_equal();
    let settings =
        SETTINGS.iter().enumerate().filter(|(at, (_, describe))| *at < 3 || varies(*describe));
    let column = |title: String, cell: &dyn Fn(&Row) -> String| -> Vec<String> {
        [title].into_iter().chain(rows.iter().map(cell)).collect()
    };

    let mut columns: Vec<_> = settings
        .map(|(_, (title, describe))| column(title.to_string(), &|row| describe(&row.case)))
        .collect();
    columns.push(column("Pyrit GB/s".to_owned(), &|row| format!("{:.1}", row.outcomes[0].speed)));
    for peer in peers(rows) {
        let ratio = |row: &Row| {
            row.of(peer).map_or(String::new(), |outcome| format!("{:.2}", outcome.ratio))
        };
        columns.push(column(format!("× {}", Contender::name(peer)), &ratio));
    }

    let widths: Vec<usize> = columns
        .iter()
        .map(|cells| cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0))
        .collect();
    let line = |at: usize| {
        columns
            .iter()
            .zip(&widths)
            .map(|(cells, width)| format!(" {:>width$} ", cells[at]))
            .join("|")
    };
    let rule = widths.iter().map(|width| format!("{}:", "-".repeat(width + 1))).join("|");
    [line(0), rule]
        .into_iter()
        .chain((1..=rows.len()).map(line))
        .map(|line| format!("|{line}|\n"))
        .collect()
}

/// For each peer, the median and the lowest ratio of the rows.
pub fn summary(rows: &[Row]) -> String {
    let line = |peer: Contender| {
        let ratios = || rows.iter().filter_map(|row| Some(row.of(peer)?.ratio));
        let (median, lowest) = (median(ratios()), ratios().fold(f64::INFINITY, f64::min));
        format!("× {}: median {median:.2}, lowest {lowest:.2}\n", peer.name())
    };
    peers(rows).map(line).collect()
}

fn peers(rows: &[Row]) -> impl Iterator<Item = Contender> {
    let peers = rows.iter().flat_map(|row| &row.outcomes[1..]).map(|outcome| outcome.contender);
    peers.sorted_by_key(|&peer| peer as u8).dedup()
}

pub fn csv_header(out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "{},shard_bytes,contender,gb_per_s,pyrit_ratio",
        SETTINGS.iter().map(|(title, _)| title).join(",")
    )
}

pub fn csv_lines(out: &mut impl Write, row: &Row) -> io::Result<()> {
    let settings = SETTINGS.iter().map(|(_, describe)| describe(&row.case)).join(",");
    row.outcomes.iter().try_for_each(|outcome| {
        writeln!(
            out,
            "{settings},{},{},{:.3},{:.3}",
            row.case.len,
            outcome.contender.name(),
            outcome.speed,
            outcome.ratio
        )
    })
}
