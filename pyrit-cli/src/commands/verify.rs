//! `pyrit verify`.

use crate::arguments::Inspect;
use crate::discover::{self, label};
use crate::failure::{Exit, Result};
use crate::recover::{Depth, Findings, recover};
use crate::report::{self, Report};
use crate::terminal::{self, count};
use serde_json::{Value, json};

pub fn run(arguments: &Inspect) -> Result<Exit> {
    let found = discover::discover(&arguments.sources)?;
    found.warn_of_left_out();
    let (mut worst, mut documents) = (Exit::Done, Vec::new());
    for set in &found.sets {
        let findings = recover(set, Depth::Everything, "verifying", |_| Ok(()))?;
        let report = Report::new(set, Some(&findings));
        report.warn_of_duplicates();
        let exit = match (findings.is_recovered, report.bad_shards().is_empty()) {
            (true, true) => Exit::Done,
            (true, false) => Exit::Repairable,
            (false, _) => Exit::Unrecoverable,
        };
        worst = worst.max(exit);
        if arguments.json {
            documents.push(document(&report, &findings, exit));
        } else {
            print_verdict(&report, &findings)?;
        }
    }
    if arguments.json {
        report::print_json(&found, documents)?;
    }
    found.require_a_set()?;
    Ok(worst)
}

fn document(report: &Report, findings: &Findings, exit: Exit) -> Value {
    let mut document = report.json("ok");
    document["status"] = json!(match exit {
        Exit::Done => "ok",
        Exit::Repairable => "repairable",
        _ => "unrecoverable",
    });
    document["lost"] = findings
        .lost
        .iter()
        .map(|bytes| json!({ "start": bytes.start, "end": bytes.end }))
        .collect();
    document["shards_needed"] = json!(findings.shards_needed);
    document
}

fn print_verdict(report: &Report, findings: &Findings) -> Result<()> {
    let (run, bad_shards) = (&report.set.run, report.bad_shards());
    let shards = count(run.total_shards(), "shard");
    terminal::print(match bad_shards.len() {
        _ if !findings.is_recovered => report::unrecoverable(report.set, findings).message,
        0 => format!("{} is intact: {shards} checked", label(run)),
        bad => {
            format!("{} is damaged in {bad} of {shards}: `pyrit repair` can repair it", label(run))
        }
    })?;
    bad_shards
        .into_iter()
        .try_for_each(|index| terminal::print(format!("  {}", report.shard_line(index))))
}
