//! The state of a set, in words and in JSON.

use super::{self as terminal, count, sets, sets::label};
use crate::failure::{Exit, Failure, Result};
use crate::format::VERSION;
use crate::format::names::shown;
use crate::read::discover::Found;
use crate::read::health::{Checked, Health};
use crate::read::recover::Findings;
use crate::read::set::Set;
use serde_json::{Value, json};
use std::os::unix::ffi::OsStrExt;

/// More lost ranges than this are only counted, except in JSON.
const MOST_RANGES_SHOWN: usize = 20;

pub fn shard_line(health: &Health, index: usize) -> String {
    match &health.shards[index] {
        None => format!("shard {index}: missing"),
        Some(Checked { file, flaws }) if flaws.is_empty() => {
            format!("shard {index}: {}", shown(&file.path))
        }
        Some(Checked { file, flaws }) => {
            format!("shard {index}: {} is damaged: {}", shown(&file.path), flaws.join("; "))
        }
    }
}

pub fn warn_of_duplicates(health: &Health) {
    for Checked { file, flaws } in &health.duplicates {
        let line = |what| {
            format!("left out {}: it is a {what} of shard {}", shown(&file.path), file.index)
        };
        if flaws.is_empty() {
            terminal::remark(line("duplicate"))
        } else {
            terminal::warn(line("damaged duplicate"))
        }
    }
}

/// `sound` is the status of a file in which no flaw was seen.
pub fn json(health: &Health, sound: &str) -> Value {
    let entry = |index: usize, checked: Option<&Checked>| match checked {
        None => json!({ "index": index, "status": "missing", "path": null, "problems": [] }),
        Some(Checked { file, flaws }) => {
            let status = if flaws.is_empty() { sound } else { "damaged" };
            json!({ "index": index, "status": status, "path": shown(&file.path), "problems": flaws })
        }
    };
    let run = &health.set.run;
    json!({
        "name": shown(&run.name),
        "name_hex": hex::encode(run.name.as_bytes()),
        "run_id": hex::encode(run.id),
        "written": sets::written(health.set),
        "format_version": VERSION,
        "length": run.content_len,
        "blake3": hex::encode(run.content_hash),
        "k": run.data_shards,
        "r": run.parity_shards,
        "field": format!("{:?}", run.field),
        "transform": format!("{:?}", run.transform),
        "chunk_length": run.chunk_len,
        "stripes": run.stripes(),
        "shards": health.shards.iter().enumerate().map(|(index, best)| entry(index, best.as_ref())).collect::<Value>(),
        "duplicates": health.duplicates.iter().map(|copy| entry(copy.file.index, Some(copy))).collect::<Value>(),
    })
}

pub fn warn_of_bad_shards(health: &Health) {
    health.bad_shards().into_iter().for_each(|index| terminal::warn(shard_line(health, index)));
}

pub fn print_json(found: &Found, sets: Vec<Value>) -> Result<()> {
    let left_out = found
        .left_out
        .paths
        .iter()
        .map(|file| json!({ "path": shown(&file.path), "reason": file.reason }));
    terminal::print(format!(
        "{:#}",
        json!({ "sets": sets, "left_out": left_out.collect::<Value>(), "left_out_unnamed": found.left_out.unnamed() })
    ))
}

/// Says what is lost and what it would take.
pub fn unrecoverable(set: &Set, findings: &Findings) -> Failure {
    let mut message = format!("{} cannot be recovered: ", label(&set.run));
    if findings.lost.is_empty() {
        message += "every stripe has enough chunks with right checksums, but the content does not have the stored hash";
    } else {
        message += &format!(
            "it needs {} with good chunks for",
            count(findings.shards_needed, "more shard")
        );
        for bytes in findings.lost.iter().take(MOST_RANGES_SHOWN) {
            message += &format!("\n  the lost bytes {}..{}", bytes.start, bytes.end);
        }
        if findings.lost.len() > MOST_RANGES_SHOWN {
            message += &format!(
                "\n  and {}, which `pyrit verify --json` lists",
                count(findings.lost.len() - MOST_RANGES_SHOWN, "more range")
            );
        }
        if findings.is_cut_short {
            message += "\n  and perhaps more: `pyrit verify` reads to the end";
        }
    }
    Failure::new(Exit::Unrecoverable, message)
}
