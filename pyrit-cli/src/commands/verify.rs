//! `pyrit verify`.

use super::arguments::Inspect;
use crate::failure::{Exit, Result};
use crate::read::health::{Health, Verdict};
use crate::read::recover::{self, Extent, Findings};
use crate::terminal::protection::Protection;
use crate::terminal::{self, count, report, sets, tally::Tally};
use serde_json::{Value, json};

pub fn run(arguments: &Inspect) -> Result<Exit> {
    let found = arguments.sources.discover(arguments.recursive)?;
    found.left_out.tell();
    let (mut worst, mut documents) = (Exit::Done, Vec::new());
    let mut tally = Tally::of(&["intact", "repairable", "lost"]);
    for set in &found.sets {
        let (_, findings) = recover::assess(set, Extent::All)?;
        let health = Health::new(set, Some(&findings));
        report::warn_of_duplicates(&health);
        let verdict = health.verdict(&found, &findings);
        let good = health.files().filter(|checked| checked.is_good());
        let protection =
            Protection::of(&set.run, good.map(|checked| (&*checked.file.home, checked.file.index)));
        let is_recoverable = matches!(verdict, Verdict::Intact | Verdict::Repairable);
        if arguments.json {
            documents.push(document(&health, &findings, &verdict, &protection));
        } else {
            print_verdict(&sets::label_among(set, &found.sets), &health, &findings, &verdict)?;
        }
        match is_recoverable {
            true if arguments.json => protection.warn(found.has_lost_a_folder),
            true => protection.tell(found.has_lost_a_folder)?,
            false => {}
        }
        let (exit, outcome) = match verdict {
            Verdict::Intact => (Exit::Done, "intact"),
            Verdict::Repairable => (Exit::Repairable, "repairable"),
            Verdict::Lost => (Exit::Unrecoverable, "lost"),
            Verdict::Unknown(trouble) => (terminal::complain(trouble), "not checked"),
        };
        worst = worst.max(exit);
        tally.add(outcome);
    }
    if arguments.json {
        report::print_json(&found, documents)?;
    }
    found.require_a_set()?;
    worst =
        worst.max(found.require_nothing_unknown().map_or_else(terminal::complain, |()| Exit::Done));
    if arguments.recursive && !arguments.json {
        (0..found.wrecked_sets()).for_each(|_| tally.add("lost"));
        tally.print(worst == Exit::Done)?;
    }
    Ok(worst)
}

fn document(
    health: &Health,
    findings: &Findings,
    verdict: &Verdict,
    protection: &Protection,
) -> Value {
    let mut document = report::json(health, "ok");
    document["status"] = json!(match verdict {
        Verdict::Intact => "ok",
        Verdict::Repairable => "repairable",
        Verdict::Lost => "unrecoverable",
        Verdict::Unknown(_) => "unknown",
    });
    let is_known = !matches!(verdict, Verdict::Unknown(_));
    let lost = findings.lost.iter().filter(|_| is_known);
    document["lost"] =
        lost.map(|bytes| json!({ "start": bytes.start, "end": bytes.end })).collect();
    document["shards_needed"] = json!(if is_known { findings.shards_needed } else { 0 });
    document["folders"] = json!(protection.folders());
    document["folders_to_spare"] = json!(protection.to_spare);
    document["disks"] = json!(protection.disks());
    document["disks_to_spare"] = json!(protection.disks_to_spare);
    document
}

fn print_verdict(
    label: &str,
    health: &Health,
    findings: &Findings,
    verdict: &Verdict,
) -> Result<()> {
    let (run, bad_shards) = (&health.set.run, health.bad_shards());
    let shards = count(run.total_shards(), "shard");
    terminal::print(match (verdict, bad_shards.len()) {
        (Verdict::Unknown(_), _) => {
            return terminal::print(format!("{label} could not be checked"));
        }
        (Verdict::Lost, _) => report::unrecoverable(health.set, findings).message,
        (Verdict::Intact, _) => {
            return terminal::tell(format!("{label} is intact: {shards} checked"));
        }
        (_, 0) => format!("{label} is damaged in a duplicate: `pyrit repair` can repair it"),
        (_, bad) => {
            format!("{label} is damaged in {bad} of {shards}: `pyrit repair` can repair it")
        }
    })?;
    bad_shards
        .into_iter()
        .try_for_each(|index| terminal::print(format!("  {}", report::shard_line(health, index))))
}
