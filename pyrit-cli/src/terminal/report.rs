//! The state of a set, in words and in JSON.

use crate::discover::{Found, label};
use crate::failure::{Exit, Failure, Result};
use crate::format::VERSION;
use crate::names::shown;
use crate::recover::Findings;
use crate::set::{Set, ShardFile};
use crate::terminal::{self, count};
use serde_json::{Value, json};
use std::os::unix::ffi::OsStrExt;

/// More lost ranges than this are only counted, except in JSON.
const MOST_RANGES_SHOWN: usize = 20;

/// A file, and what is wrong with it.
pub struct Checked<'a> {
    pub file: &'a ShardFile,
    pub flaws: Vec<String>,
}

/// A shard is as good as its best file.
pub struct Report<'a> {
    pub set: &'a Set,
    /// For each index, the best file.
    pub shards: Vec<Option<Checked<'a>>>,
    pub duplicates: Vec<Checked<'a>>,
}

impl<'a> Report<'a> {
    /// Without `findings`, it goes by the ends of the files alone.
    pub fn new(set: &'a Set, findings: Option<&Findings>) -> Report<'a> {
        let mut report = Report {
            set,
            shards: (0..set.run.total_shards()).map(|_| None).collect(),
            duplicates: Vec::new(),
        };
        for (at, file) in set.files.iter().enumerate() {
            let mut flaws = file.flaws(&set.run);
            if let Some(damage) = findings.map(|findings| &findings.damage[at]) {
                flaws.extend((damage.bad_chunks > 0).then(|| {
                    format!("{} of {}", count(damage.bad_chunks, "bad chunk"), set.run.stripes())
                }));
                flaws.extend(damage.read_error.iter().map(|error| format!("read error: {error}")));
            }
            let checked = Checked { file, flaws };
            match &mut report.shards[file.index] {
                Some(best) if best.flaws.is_empty() || !checked.flaws.is_empty() => {
                    report.duplicates.push(checked)
                }
                best => report.duplicates.extend(best.replace(checked)),
            }
        }
        report
    }

    /// The shards that are missing or damaged.
    pub fn bad_shards(&self) -> Vec<usize> {
        let is_bad =
            |&index: &usize| self.shards[index].as_ref().is_none_or(|best| !best.flaws.is_empty());
        (0..self.shards.len()).filter(is_bad).collect()
    }

    pub fn shard_line(&self, index: usize) -> String {
        match &self.shards[index] {
            None => format!("shard {index}: missing"),
            Some(Checked { file, flaws }) if flaws.is_empty() => {
                format!("shard {index}: {}", shown(&file.path))
            }
            Some(Checked { file, flaws }) => {
                format!("shard {index}: {} is damaged: {}", shown(&file.path), flaws.join("; "))
            }
        }
    }

    pub fn warn_of_duplicates(&self) {
        for Checked { file, flaws } in &self.duplicates {
            let damaged = if flaws.is_empty() { "" } else { "damaged " };
            terminal::warn(format!(
                "left out {}: it is a {damaged}duplicate of shard {}",
                shown(&file.path),
                file.index
            ));
        }
    }

    /// `sound` is the status of a file in which no flaw was seen.
    pub fn json(&self, sound: &str) -> Value {
        let entry = |index: usize, checked: Option<&Checked>| match checked {
            None => json!({ "index": index, "status": "missing", "path": null, "problems": [] }),
            Some(Checked { file, flaws }) => {
                let status = if flaws.is_empty() { sound } else { "damaged" };
                json!({ "index": index, "status": status, "path": shown(&file.path), "problems": flaws })
            }
        };
        let run = &self.set.run;
        json!({
            "name": shown(&run.name),
            "name_hex": hex::encode(run.name.as_bytes()),
            "run_id": hex::encode(run.id),
            "format_version": VERSION,
            "length": run.content_len,
            "blake3": hex::encode(run.content_hash),
            "k": run.data_shards,
            "r": run.parity_shards,
            "field": format!("{:?}", run.field),
            "transform": format!("{:?}", run.transform),
            "chunk_length": run.chunk_len,
            "stripes": run.stripes(),
            "shards": self.shards.iter().enumerate().map(|(index, best)| entry(index, best.as_ref())).collect::<Value>(),
            "duplicates": self.duplicates.iter().map(|copy| entry(copy.file.index, Some(copy))).collect::<Value>(),
        })
    }
}

pub fn print_json(found: &Found, sets: Vec<Value>) -> Result<()> {
    let left_out = found
        .left_out
        .iter()
        .map(|file| json!({ "path": shown(&file.path), "reason": file.reason }));
    terminal::print(format!(
        "{:#}",
        json!({ "sets": sets, "left_out": left_out.collect::<Value>() })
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
    }
    Failure::new(Exit::Unrecoverable, message)
}
