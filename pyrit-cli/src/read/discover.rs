//! Sorts the files that the user named into sets, and says why the others are left out.

use super::identify::Candidate;
use super::left_out::{LeftOut, MOST_NAMED, Weight};
use super::listing::{Listed, Listing, Met};
use super::matching::{Match, Matcher};
use super::set::{Set, ShardFile};
use crate::disk::{self, FileId};
use crate::failure::{Exit, Failure, Result};
use crate::format::names::{self, ShardName, Work, shown};
use crate::format::{Description, Flaw, Run};
use crate::terminal::{self, count, sets::label};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};

const UNFINISHED: &str = "it is an unfinished file of a pyrit that is running or was killed";

/// With more paths than this that are not shards, a search is repeated instead of remembered.
const MOST_REMEMBERED: usize = 1000;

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

pub fn discover(paths: &[PathBuf], choice: Option<&OsStr>, is_recursive: bool) -> Result<Found> {
    let (listing, mut found) =
        (Listing::new(paths, is_recursive), Found { is_recursive, ..Found::default() });
    found.left_out.is_recursive = is_recursive;
    // A file that has lost its descriptions can be placed only once all sets are known.
    let (mut seen, mut places, mut others) = (HashSet::new(), HashMap::new(), Some(Vec::new()));
    found.folders = listing.walk(&mut |met| {
        if let Some(other) = found.take_described(met, &mut seen, &mut places) {
            others.take_if(|others| others.len() == MOST_REMEMBERED);
            if let Some(others) = &mut others {
                others.push(other);
            }
        }
    });
    // An encode counts from its first rename: only then are all its files known to be on disk.
    found.keep_sets(
        |set| !set.files.iter().all(ShardFile::is_unfinished),
        |_| UNFINISHED.to_owned(),
    );

    let matcher = Matcher::new(&found.sets);
    let mut take = |met: Met| found.take_other(met, &matcher, &mut seen);
    match others {
        Some(others) => others.into_iter().for_each(take),
        None => drop(listing.walk(&mut take)),
    }
    found.put_in_order();
    found.select(choice)?;
    found.left_out.paths.sort_by(|a, b| a.path.cmp(&b.path));
    found.left_out.paths.dedup_by(|a, b| a.path == b.path);
    Ok(found)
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

    /// A lost or failing disk is what the parity is for, so it is no reason to stop.
    fn unreadable(
        &mut self,
        path: &Path,
        error: &io::Error,
        may_hold_anything: bool,
        matcher: &Matcher,
    ) {
        self.had_read_errors = true;
        self.left_out.add(path, format!("it cannot be read: {error}"), Weight::Unknown);
        if disk::is_absence(error) || disk::is_damage(error) {
            self.has_lost_a_folder |= may_hold_anything && ShardName::of(path).is_none();
            return self.note_orphan(path, false, matcher);
        }
        let len = disk::metadata(path).ok().map(|found| found.len());
        let is_like_a_shard = ShardName::of(&Work::final_path(path)).is_some();
        // Of many that are alike, one decides as much as all.
        let kind = (may_hold_anything, len.filter(|_| !may_hold_anything));
        if is_like_a_shard || kind.1.is_none_or(|len| matcher.has_file_len(len)) {
            let alike = self.doubts_by_kind.entry(kind).or_default();
            if is_like_a_shard || *alike < MOST_NAMED {
                *alike += usize::from(!is_like_a_shard);
                self.doubts.push(Doubt {
                    path: path.to_owned(),
                    error: error.to_string(),
                    may_hold_anything,
                    len,
                });
            }
        } else if self.unrelated_doubt.is_none() {
            self.unrelated_doubt = Some(Failure::unread(path, error));
        }
    }

    fn note_orphan(&mut self, path: &Path, was_read: bool, matcher: &Matcher) {
        if ShardName::of(path).is_some_and(|name| !matcher.has_stem(&name)) {
            self.orphans.push((path.to_owned(), was_read));
        }
    }

    /// Gives back all but the files that say which shard they are. `seen` has the real paths of those.
    fn take_described(
        &mut self,
        met: Met,
        seen: &mut HashSet<PathBuf>,
        places: &mut HashMap<Run, usize>,
    ) -> Option<Met> {
        let listed = match met {
            Met::File(listed) if seen.contains(&listed.real) => return None,
            Met::File(listed)
                if Work::of(&listed.path).is_none_or(|work| work == Work::Encoding) =>
            {
                listed
            }
            other => return Some(other),
        };
        match Candidate::read(&listed.path).map(|candidate| (candidate.description(), candidate)) {
            Ok((Ok(Ok(Description { run, index })), candidate)) => {
                let file = candidate.into_shard(listed.home, &run, index);
                let place = *places.entry(run.clone()).or_insert(self.sets.len());
                self.sets
                    .extend((place == self.sets.len()).then(|| Set { run, files: Vec::new() }));
                self.sets[place].files.push(file);
                seen.insert(listed.real);
                None
            }
            Ok(_) => Some(Met::File(listed)),
            Err(error) => Some(Met::Unreadable(listed.path, error, listed.was_named)),
        }
    }

    fn take_other(&mut self, met: Met, matcher: &Matcher, seen: &mut HashSet<PathBuf>) {
        match met {
            Met::File(listed) if seen.contains(&listed.real) => {}
            Met::File(listed) => {
                let (real, is_like_a_shard) =
                    (listed.real.clone(), ShardName::of(&listed.path).is_some());
                if self.take_undescribed(listed, matcher) || is_like_a_shard || !self.is_recursive {
                    seen.insert(real);
                }
            }
            Met::Irregular(path) => {
                self.left_out.add(&path, "it is not a regular file", Weight::Ordinary)
            }
            Met::Unsearched(path, why) => {
                self.has_unsearched_folders = true;
                self.left_out.add(
                    &path,
                    why,
                    if self.is_recursive { Weight::Unknown } else { Weight::Notable },
                );
            }
            Met::Unreadable(path, error, may_hold_anything) => {
                self.unreadable(&path, &error, may_hold_anything, matcher)
            }
        }
    }

    /// Returns whether it has joined a set.
    fn take_undescribed(
        &mut self,
        Listed { path, home, was_named, .. }: Listed,
        matcher: &Matcher,
    ) -> bool {
        // What a repair or a decode was writing can be made again from the shards.
        let work = Work::of(&path);
        if work.is_some_and(|work| work != Work::Encoding) {
            self.left_out.add(&path, UNFINISHED, Weight::Notable);
            return false;
        }
        let candidate = match Candidate::read(&path) {
            Ok(candidate) => candidate,
            Err(error) => {
                self.unreadable(&path, &error, was_named, matcher);
                return false;
            }
        };
        let flaw = candidate.description().map(|found| found.err());
        let found = match &flaw {
            Ok(Some(Flaw::Newer(_))) => Ok(Match::None),
            Ok(Some(_)) if work.is_some() => Ok(Match::None),
            _ => matcher.find(&self.sets, &candidate),
        };
        match (found, flaw) {
            (Ok(found @ (Match::Shard { set, index } | Match::Wreck { set, index })), _) => {
                let file = candidate.into_shard(home, &self.sets[set].run, index);
                self.sets[set]
                    .files
                    .push(ShardFile { is_wreck: matches!(found, Match::Wreck { .. }), ..file });
                return true;
            }
            (Err(error), _) | (_, Err(error)) => self.unreadable(&path, &error, false, matcher),
            (_, Ok(Some(_))) if work.is_some() => {
                self.left_out.add(&path, UNFINISHED, Weight::Notable)
            }
            (_, Ok(None)) => self.unreadable(
                &path,
                &io::Error::other("it changed during the search"),
                true,
                matcher,
            ),
            (_, Ok(Some(flaw))) => {
                let weight = if flaw == Flaw::Absent { Weight::Ordinary } else { Weight::Notable };
                self.left_out.add(&path, flaw, weight);
                self.note_orphan(&path, true, matcher);
            }
        }
        false
    }

    fn put_in_order(&mut self) {
        for Set { run, files } in &mut self.sets {
            files.sort_by_cached_key(|file| (file.index, file.is_wreck, file.flaws(run).len()));
            self.shard_ids.extend(files.iter().map(ShardFile::id));
            self.folders_in_use.extend(files.iter().map(|file| file.home.clone()));
        }
        self.sets.sort_by(|a, b| (&a.run.name, a.run.id).cmp(&(&b.run.name, b.run.id)));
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
