//! What a search for shards has found, and which of its sets count.

mod orphans;
mod search;

use super::left_out::{LeftOut, Weight};
use super::set::{Place, Set};
use crate::disk::FileId;
use crate::failure::{Exit, Failure, Result};
use crate::format::names::{self, ShardName, Work, shown};
use crate::terminal::{self, sets::label};
use orphans::Orphan;
pub use search::discover;
use std::collections::{BTreeMap, HashMap, HashSet};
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
    /// The folders that were named or that hold a named file, once each and in order. Of very many, the
    /// unused come first, and only some are kept.
    folders: Vec<PathBuf>,
    /// The folders that hold a shard of any run.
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
    orphans: BTreeMap<Place, Vec<Orphan>>,
    /// How many sets lie there, chosen or not. Orphans count as one, and strays as none.
    tenants: HashMap<Place, usize>,
    had_read_errors: bool,
    has_unsearched_folders: bool,
    /// The user has chosen sets, and what could not be read matters only if they lack it.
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
        let matters =
            |doubt: &&Doubt| doubt.may_hold_anything || ShardName::of(&doubt.path).is_some();
        match self.doubts.iter().find(matters) {
            Some(doubt) if !self.is_chosen => Err(doubt.failure()),
            _ => self.require_no_orphan(),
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

    /// The folders that missing shards of `set` may go to: its own, and those that were named. Not one
    /// of another set of its name, which they could come to pass for. After a recursive search, not
    /// one that has some of it further down either.
    pub fn folders_for(&self, set: &Set) -> Vec<PathBuf> {
        let (stem, guest_homes) = (names::stem_of(&set.run.name), set.guest_homes());
        let tenants = |folder: &PathBuf| self.tenants.get(&(stem.clone(), folder.clone())).copied();
        let (mut unnamed, may_be_spread) = (set.homes(), set.may_be_spread());
        unnamed.retain(|home| !guest_homes.contains(home) || tenants(home) <= Some(1));
        let above: HashSet<_> = set.homes().into_iter().flat_map(|home| home.ancestors()).collect();
        let is_open = |named: &&PathBuf| {
            let is_above = self.is_recursive && above.contains(named.as_path());
            // A disk that was away may still have a shard of the run before.
            let is_free = tenants(named).is_none_or(|sets| sets == 0 && may_be_spread);
            unnamed.remove(*named) || is_free && !is_above
        };
        let mut folders: Vec<PathBuf> = self.folders.iter().filter(is_open).cloned().collect();
        folders.extend(unnamed.into_iter().cloned());
        if self.is_recursive {
            folders.sort();
        }
        folders
    }

    fn select(&mut self, choice: Option<&OsStr>) -> Result<()> {
        let is_stray = self.test_for_strays();
        self.tenants = self.orphans.keys().map(|place| (place.clone(), 1)).collect();
        for set in &self.sets {
            let count = usize::from(!is_stray(set));
            set.places().for_each(|place| *self.tenants.entry(place).or_default() += count);
        }

        if let Some(choice) = choice.filter(|_| !self.sets.is_empty()) {
            self.choose(choice)?;
        }
        let is_stray = self.test_for_strays();
        self.keep_sets(|set| !is_stray(set), too_few);
        Ok(())
    }

    fn choose(&mut self, choice: &OsStr) -> Result<()> {
        let by_name = self.sets.iter().any(|set| set.run.name == choice);
        let is_chosen = |set: &Set| match by_name {
            true => set.run.name == choice,
            false => {
                choice.to_str().is_some_and(|start| hex::encode(set.run.id).starts_with(start))
            }
        };
        if !self.sets.iter().any(is_chosen) {
            let problem = format!("no set has the name or run id \"{}\"", shown(choice));
            let doubt = self.doubts.first().map(Doubt::failure).or(self.unrelated_doubt.clone());
            return Err(doubt.unwrap_or_else(|| terminal::sets::choose(&problem, &self.sets)));
        }
        self.sets.retain(is_chosen);
        // A name also stands for the sets of which nothing can be made out.
        let stem = names::stem_of(choice);
        self.orphans.retain(|(other, _), _| by_name && *other == stem);
        self.is_chosen = !(by_name && self.is_recursive);
        if !self.is_chosen {
            self.doubts
                .retain(|doubt| ShardName::of(&doubt.path).is_none_or(|name| name.stem == stem));
        }
        Ok(())
    }

    /// A stray has too few shards, and the name of a restorable set that has more than it. In a
    /// recursive search, or among several such sets, each of its folders is a home of one, or it may be
    /// another day's backup. One with wrecks was more than a few misplaced files.
    fn test_for_strays(&self) -> impl Fn(&Set) -> bool + use<> {
        let mut by_name: HashMap<OsString, Vec<&Set>> = HashMap::new();
        for set in self.sets.iter().filter(|set| set.may_be_restorable()) {
            by_name.entry(set.run.name.clone()).or_default().push(set);
        }
        // `None` stands for any folder.
        let mut fullest: HashMap<(OsString, Option<PathBuf>), usize> = HashMap::new();
        for (name, sets) in by_name {
            for set in &sets {
                let (homes, present) = (&set.homes() - &set.guest_homes(), set.present());
                let anywhere = (sets.len() == 1 && !self.is_recursive).then_some(None);
                for home in homes.into_iter().cloned().map(Some).chain(anywhere) {
                    let most = fullest.entry((name.clone(), home)).or_default();
                    *most = present.max(*most);
                }
            }
        }
        move |set| {
            let has_fuller =
                |home| fullest.get(&(set.run.name.clone(), home)) > Some(&set.present());
            !set.may_be_restorable()
                && set.files.iter().all(|file| !file.is_wreck)
                && (has_fuller(None) || set.homes().into_iter().cloned().map(Some).all(has_fuller))
        }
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
