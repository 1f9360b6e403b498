//! Files that are named like shards and are of no use, in a folder that has no set of that name.
//!
//! They are what is left of a lost set, whatever sets of that name other folders have.

use super::Found;
use crate::disk::{self, folder_of};
use crate::failure::{Exit, Failure, Result};
use crate::format::names::{self, ShardName, shown};
use crate::read::identify::Candidate;
use crate::read::matching::Matcher;
use crate::read::set::{Place, ShardFile};
use crate::terminal::count;
use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub(super) struct Orphan {
    path: PathBuf,
    pub place: Place,
    index: usize,
    /// Unless it could not be read.
    candidate: Option<Candidate>,
}

impl Found {
    pub(super) fn note_orphan(
        &mut self,
        path: &Path,
        candidate: Option<Candidate>,
        matcher: &Matcher,
    ) {
        let Some(ShardName { stem, index }) = ShardName::of(path) else { return };
        let folder = folder_of(path);
        let place = (stem, disk::real_path(folder).unwrap_or_else(|_| folder.to_owned()));
        if !matcher.has_set_at(&place) {
            let orphan = Orphan { path: path.to_owned(), place, index, candidate };
            self.orphans.entry(orphan.place.0.clone()).or_default().push(orphan);
        }
    }

    /// All the shards on one of a set's disks may be wrecked. It takes the user to say so, by naming
    /// the folder. Then there must be no other set of the name, and a gap in it for each of them.
    pub(super) fn adopt_orphans(&mut self) {
        let mut by_stem: HashMap<OsString, Vec<_>> = HashMap::new();
        for set in self.sets.iter_mut().filter(|set| set.may_be_restorable()) {
            by_stem.entry(names::stem_of(&set.run.name)).or_default().push(set);
        }
        let (named, mut adopted) = (self.folders.iter().collect::<HashSet<_>>(), HashSet::new());
        for (stem, sets) in &mut by_stem {
            let ([set], Some(orphans)) = (&mut sets[..], self.orphans.get(stem)) else { continue };
            let mut gaps: HashSet<usize> = set.missing().into_iter().collect();
            let is_named = |orphan: &Orphan| !self.is_recursive || named.contains(&orphan.place.1);
            if !orphans.iter().all(|orphan| is_named(orphan) && gaps.remove(&orphan.index)) {
                continue;
            }
            for Orphan { path, place, index, candidate } in
                self.orphans.remove(stem).into_iter().flatten()
            {
                if let Some(wreck) = candidate.filter(|candidate| candidate.is_wreck_of(&set.run)) {
                    let file = wreck.into_shard(place.1, &set.run, index);
                    set.files.push(ShardFile { is_wreck: true, ..file });
                    adopted.insert(path);
                }
            }
            set.put_in_order();
        }
        self.left_out.paths.retain(|left| !adopted.contains(&left.path));
    }

    /// One for each name in each folder.
    pub fn wrecked_sets(&self) -> usize {
        let read = self.orphans.values().flatten().filter(|orphan| orphan.candidate.is_some());
        read.map(|orphan| &orphan.place).collect::<HashSet<_>>().len()
    }

    pub(super) fn require_no_orphan(&self) -> Result<()> {
        let orphans = || self.orphans.values().flatten();
        let Some(first) = orphans().min_by_key(|orphan| orphan.candidate.is_some()) else {
            return Ok(());
        };
        let message = format!(
            "found {} named like shards, such as {}, and no set for that name that can be used in the same folder",
            count(orphans().count(), "file"),
            shown(&first.path)
        );
        let exit = if first.candidate.is_some() { Exit::Unrecoverable } else { Exit::Io };
        Err(Failure::new(exit, message).with_hint(
            "If they were shards of a set in other folders, remove them and name their folder to `pyrit repair`",
        ))
    }
}
