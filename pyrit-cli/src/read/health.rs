//! Which files of a set are good, and the verdict that follows.

use super::discover::Found;
use super::recover::Findings;
use super::set::{Set, ShardFile};
use crate::failure::Failure;
use crate::terminal::count;

/// A file, and what is wrong with it.
pub struct Checked<'a> {
    pub file: &'a ShardFile,
    pub flaws: Vec<String>,
}

impl Checked<'_> {
    pub fn is_good(&self) -> bool {
        self.flaws.is_empty()
    }
}

pub struct Health<'a> {
    pub set: &'a Set,
    /// For each index, the best file.
    pub shards: Vec<Option<Checked<'a>>>,
    pub duplicates: Vec<Checked<'a>>,
}

pub enum Verdict {
    Intact,
    Repairable,
    Lost,
    /// Trouble on our side hides part of the set.
    Unknown(Failure),
}

impl<'a> Health<'a> {
    /// Without `findings`, it goes by the ends of the files alone.
    pub fn new(set: &'a Set, findings: Option<&Findings>) -> Health<'a> {
        let shards = (0..set.run.total_shards()).map(|_| None).collect();
        let mut health = Health { set, shards, duplicates: Vec::new() };
        for (at, file) in set.files.iter().enumerate() {
            let mut flaws = file.flaws(&set.run);
            if let Some(damage) = findings.map(|findings| &findings.damage[at]) {
                flaws.extend((damage.bad_chunks > 0).then(|| {
                    format!("{} of {}", count(damage.bad_chunks, "bad chunk"), set.run.stripes())
                }));
                flaws.extend(damage.read_error.iter().map(|error| format!("read error: {error}")));
            }
            let checked = Checked { file, flaws };
            match &mut health.shards[file.index] {
                Some(best) if best.is_good() || !checked.is_good() => {
                    health.duplicates.push(checked)
                }
                best => health.duplicates.extend(best.replace(checked)),
            }
        }
        health
    }

    pub fn files(&self) -> impl Iterator<Item = &Checked<'a>> {
        self.shards.iter().flatten().chain(&self.duplicates)
    }

    /// The shards that have no good file.
    pub fn bad_shards(&self) -> Vec<usize> {
        (0..self.shards.len())
            .filter(|&index| !self.shards[index].as_ref().is_some_and(Checked::is_good))
            .collect()
    }

    pub fn is_intact(&self) -> bool {
        self.bad_shards().is_empty() && self.duplicates.iter().all(Checked::is_good)
    }

    pub fn verdict(&self, found: &Found, findings: &Findings) -> Verdict {
        let is_intact = findings.is_recovered && self.is_intact();
        match findings
            .trouble()
            .or_else(|| if is_intact { None } else { found.doubts_about(self.set).next() })
        {
            Some(trouble) => Verdict::Unknown(trouble),
            None if is_intact => Verdict::Intact,
            None if findings.is_recovered => Verdict::Repairable,
            None => Verdict::Lost,
        }
    }
}
