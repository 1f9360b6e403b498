//! `pyrit info`.

use crate::arguments::Inspect;
use crate::discover;
use crate::failure::{Exit, Result};
use crate::format::VERSION;
use crate::names::shown;
use crate::report::{self, Report};
use crate::terminal::{self, count};

pub fn run(arguments: &Inspect) -> Result<Exit> {
    let found = discover::discover(&arguments.sources)?;
    found.warn_of_left_out();
    let reports: Vec<_> = found.sets.iter().map(|set| Report::new(set, None)).collect();
    reports.iter().for_each(Report::warn_of_duplicates);
    if arguments.json {
        report::print_json(&found, reports.iter().map(|report| report.json("present")).collect())?;
    } else if !reports.is_empty() {
        terminal::print(reports.iter().map(describe).collect::<Vec<_>>().join("\n\n"))?;
    }
    found.require_a_set()?;
    Ok(Exit::Done)
}

fn describe(report: &Report) -> String {
    let (set, run) = (report.set, &report.set.run);
    let (k, r) = (run.data_shards, run.parity_shards);
    let mut lines = vec![
        format!("name:    {}", shown(&run.name)),
        format!("length:  {}", count(run.content_len, "byte")),
        format!("BLAKE3:  {}", hex::encode(run.content_hash)),
        format!("run id:  {}", hex::encode(run.id)),
        format!("code:    {k}+{r}, {:?}, {:?}", run.field, run.transform),
        format!(
            "format:  version {VERSION}, {}, chunks of up to {} bytes",
            count(run.stripes(), "stripe"),
            run.chunk_len
        ),
        format!("shards:  {} of {} present, {k} needed", set.copies().count(), k + r),
    ];
    lines.extend((0..k + r).map(|index| format!("  {}", report.shard_line(index))));
    lines.join("\n")
}
