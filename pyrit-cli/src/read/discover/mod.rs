//! What a search for shards has found, and which of its sets count.

mod search;

use super::left_out::{LeftOut, Weight};
use super::set::Set;
use crate::disk::FileId;
use crate::failure::{Exit, Failure, Result};
use crate::format::names::{self, ShardName, Work, shown};
use crate::terminal::{self, count, sets::label};
pub use search::discover;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

/// A path that could not be read through trouble on our side. It may hold good shards.
struct Doubt {
    path: PathBuf,
    error: String,
    /// It was named, or is a folder.
    may_hold_anything: bool,
    len: Option<u64>,
}

#[derive(Default)]
pub struct Found {
    /// By name. Lost sets are among them, and strays are not.
    pub sets: Vec<Set>,
    pub left_out: LeftOut,
    /// The folders that were named or that hold a named file, once each and in order.
    pub folders: Vec<PathBuf>,
    /// Those of them that hold a shard of any run.
    pub folders_in_use: HashSet<PathBuf>,
    /// The files of every run, chosen or not.
    pub shard_ids: HashSet<FileId>,
    /// Whether a path that was named is gone or has failed.
    pub has_lost_a_folder: bool,
    pub is_recursive: bool,
    doubts: Vec<Doubt>,
    doubts_by_kind: HashMap<(bool, Option<u64>), usize>,
    /// The first file that could not be read, and cannot be of any set that was found.
    unrelated_doubt: Option<Failure>,
    /// Files with the names of shards of which no set was found, each with whether it could be read.
    orphans: Vec<(PathBuf, bool)>,
    had_read_errors: bool,
    has_unsearched_folders: bool,
    is_chosen: bool,
}

impl Found {
    pub fn require_a_set(&self) -> Result<()> {
        let (exit, message) = match (
            self.sets.is_empty(),
            self.had_read_errors,
            self.has_unsearched_folders,
        ) {
            (false, ..) => return Ok(()),
            (_, true, _) => (Exit::Io, "found no shard that can be read"),
            (_, _, true) => (
                Exit::Unrecoverable,
                "found no shard here, only folders: name those, or use --recursive with verify, repair or info",
            ),
            _ => (Exit::Unrecoverable, "found no shard that this version can use"),
        };
        Err(Failure::new(exit, message))
    }

    /// Fails if there is data beside the sets that they do not vouch for.
    pub fn require_nothing_unknown(&self) -> Result<()> {
        if self.is_chosen {
            return Ok(());
        }
        let matters =
            |doubt: &&Doubt| doubt.may_hold_anything || ShardName::of(&doubt.path).is_some();
        if let Some(doubt) = self.doubts.iter().find(matters) {
            return Err(doubt.failure());
        }
        match self.orphans.iter().min_by_key(|(_, was_read)| was_read) {
            None => Ok(()),
            Some((path, was_read)) => Err(Failure::new(
                if *was_read { Exit::Unrecoverable } else { Exit::Io },
                format!(
                    "found {} named like shards, such as {}, and no set for that name that can be used",
                    count(self.orphans.len(), "file"),
                    shown(path)
                ),
            )),
        }
    }

    /// For each path that could not be read and may hold shards of `set`, why.
    pub fn doubts_about(&self, set: &Set) -> impl Iterator<Item = Failure> {
        let stem = names::stem_of(&set.run.name);
        let concerns = move |doubt: &&Doubt| match ShardName::of(&Work::final_path(&doubt.path)) {
            Some(name) => name.stem == stem,
            None => {
                doubt.may_hold_anything || doubt.len.is_none_or(|len| len == set.run.file_len())
            }
        };
        self.doubts.iter().filter(concerns).map(Doubt::failure)
    }

    /// The folders that missing shards of `set` may go to: those that were named. A recursive search may
    /// have met many that have nothing to do with it. It then gets its own, and the named ones that have
    /// none of it below them.
    pub fn folders_for(&self, set: &Set) -> Vec<PathBuf> {
        if !self.is_recursive {
            return self.folders.clone();
        }
        let is_free = |named: &&PathBuf| set.files.iter().all(|file| !file.home.starts_with(named));
        let homes = set.files.iter().map(|file| &file.home);
        let folders: BTreeSet<&PathBuf> =
            homes.chain(self.folders.iter().filter(is_free)).collect();
        folders.into_iter().cloned().collect()
    }

    fn select(&mut self, choice: Option<&OsStr>) -> Result<()> {
        if let Some(choice) = choice.filter(|_| !self.sets.is_empty()) {
            let by_name = self.sets.iter().any(|set| set.run.name == choice);
            let is_chosen = |set: &Set| match by_name {
                true => set.run.name == choice,
                false => {
                    choice.to_str().is_some_and(|start| hex::encode(set.run.id).starts_with(start))
                }
            };
            if !self.sets.iter().any(is_chosen) {
                let problem = format!("no set has the name or run id \"{}\"", shown(choice));
                let doubt =
                    self.doubts.first().map(Doubt::failure).or(self.unrelated_doubt.clone());
                return Err(doubt.unwrap_or_else(|| terminal::sets::choose(&problem, &self.sets)));
            }
            self.sets.retain(is_chosen);
            self.is_chosen = true;
        }

        // A stray has too few shards, and the name of a restorable set that has more than it. In a
        // recursive search it also shares a folder with that one, or it may be another day's backup.
        let is_recursive = self.is_recursive;
        let places = |set: &Set| -> Vec<(OsString, Option<PathBuf>)> {
            set.files
                .iter()
                .map(|file| (set.run.name.clone(), is_recursive.then(|| file.home.clone())))
                .collect()
        };
        let mut fullest = HashMap::new();
        for set in self.sets.iter().filter(|set| set.may_be_restorable()) {
            let present = set.present();
            for place in places(set) {
                let most = fullest.entry(place).or_default();
                *most = present.max(*most);
            }
        }
        let is_stray = |set: &Set| {
            !set.may_be_restorable()
                && places(set)
                    .iter()
                    .filter_map(|place| fullest.get(place))
                    .any(|&most| most > set.present())
        };
        self.keep_sets(|set| !is_stray(set), too_few);
        Ok(())
    }

    pub fn keep_sets(&mut self, keep: impl Fn(&Set) -> bool, reason: impl Fn(&Set) -> String) {
        for set in self.sets.extract_if(.., |set| !keep(set)).collect::<Vec<_>>() {
            set.files
                .iter()
                .for_each(|file| self.left_out.add(&file.path, reason(&set), Weight::Notable));
        }
    }
}

/// Why the files of a set with too few shards are left out.
pub fn too_few(set: &Set) -> String {
    let (present, needed) = (set.present(), set.run.data_shards);
    format!(
        "it is a shard of another run, {}, which has only {present} of the {needed} needed",
        label(&set.run)
    )
}

impl Doubt {
    fn failure(&self) -> Failure {
        Failure::unread(&self.path, &self.error)
    }
}
