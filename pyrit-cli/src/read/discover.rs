//! Sorts the files that the user named into sets, and says why the others are left out.

use super::identify::Candidate;
use super::listing::{Listed, Listing};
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
const IRREGULAR: &str = "it is not a regular file";
const UNREADABLE: &str = "it cannot be read";

pub struct LeftOut {
    pub path: PathBuf,
    pub reason: String,
}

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
    pub left_out: Vec<LeftOut>,
    /// The folders that were named or that hold a named file, once each and in order.
    pub folders: Vec<PathBuf>,
    /// Those of them that hold a shard of any run.
    pub folders_in_use: HashSet<PathBuf>,
    /// The files of every run, chosen or not.
    pub shard_ids: HashSet<FileId>,
    /// Whether a path that was named is gone or has failed.
    pub has_lost_a_folder: bool,
    /// After a recursive search, the folders that it went through and that hold no shard and no folder.
    spare_subfolders: Option<Vec<PathBuf>>,
    doubts: Vec<Doubt>,
    /// Files with the names of shards of which no set was found, each with whether it could be read.
    orphans: Vec<(PathBuf, bool)>,
    had_read_errors: bool,
    has_unsearched_folders: bool,
    is_chosen: bool,
}

pub fn discover(paths: &[PathBuf], choice: Option<&OsStr>, is_recursive: bool) -> Result<Found> {
    let listing = Listing::of(paths, is_recursive);
    let has_unsearched_folders = !listing.unsearched.is_empty();
    let mut found = Found { folders: listing.folders, has_unsearched_folders, ..Found::default() };
    listing
        .unsearched
        .iter()
        .for_each(|path| found.leave_out(path, "it is a folder: name it to have it searched"));
    listing.irregular.iter().for_each(|path| found.leave_out(path, IRREGULAR));
    for (path, error, may_hold_anything) in &listing.unreadable {
        found.unreadable(path, error, *may_hold_anything);
    }
    found.sort_into_sets(listing.files);
    if is_recursive {
        let parents: HashSet<&Path> =
            listing.subfolders.iter().filter_map(|folder| folder.parent()).collect();
        let is_spare = |folder: &&PathBuf| {
            !found.folders_in_use.contains(*folder) && !parents.contains(folder.as_path())
        };
        found.spare_subfolders =
            Some(listing.subfolders.iter().filter(is_spare).cloned().collect());
    }
    found.select(choice)?;
    found.left_out.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(found)
}

impl Found {
    pub fn warn_of_left_out(&self) {
        // A recursive search can pass any number of ordinary files.
        let is_recursive = self.spare_subfolders.is_some();
        let not_a_shard = Flaw::Absent.to_string();
        let (ordinary, others): (Vec<_>, Vec<_>) = self.left_out.iter().partition(|file| {
            is_recursive
                && [not_a_shard.as_str(), IRREGULAR].contains(&file.reason.as_str())
                && ShardName::of(&file.path).is_none()
        });
        if !ordinary.is_empty() {
            terminal::remark(format!("left out {}", count(ordinary.len(), "other file")));
        }
        for LeftOut { path, reason } in others {
            let line = format!("left out {}: {reason}", shown(path));
            if ShardName::of(path).is_some() || reason.starts_with(UNREADABLE) {
                terminal::warn(line)
            } else {
                terminal::remark(line)
            }
        }
    }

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
    /// have met many that have nothing to do with it. It then gets its own, the named ones that have none
    /// of it below them, and, if it is spread, the spare ones beside its own.
    pub fn folders_for(&self, set: &Set) -> Vec<PathBuf> {
        let Some(spare) = &self.spare_subfolders else { return self.folders.clone() };
        let mut folders: BTreeSet<&PathBuf> = set.files.iter().map(|file| &file.home).collect();
        let parents: HashSet<_> =
            folders.iter().filter(|_| folders.len() > 1).map(|home| home.parent()).collect();
        folders.extend(
            self.folders
                .iter()
                .filter(|named| set.files.iter().all(|file| !file.home.starts_with(named))),
        );
        folders.extend(spare.iter().filter(|folder| parents.contains(&folder.parent())));
        folders.into_iter().cloned().collect()
    }

    fn leave_out(&mut self, path: &Path, reason: impl ToString) {
        self.left_out.push(LeftOut { path: path.to_owned(), reason: reason.to_string() });
    }

    /// A lost or failing disk is what the parity is for, so it is no reason to stop.
    fn unreadable(&mut self, path: &Path, error: &io::Error, may_hold_anything: bool) {
        self.had_read_errors = true;
        self.leave_out(path, format!("{UNREADABLE}: {error}"));
        if disk::is_absence(error) || disk::is_damage(error) {
            self.has_lost_a_folder |= may_hold_anything && ShardName::of(path).is_none();
            self.orphans.push((path.to_owned(), false));
        } else {
            let len = disk::metadata(path).ok().map(|found| found.len());
            self.doubts.push(Doubt {
                path: path.to_owned(),
                error: error.to_string(),
                may_hold_anything,
                len,
            });
        }
    }

    fn sort_into_sets(&mut self, files: Vec<Listed>) {
        let (mut places, mut undescribed) = (HashMap::<Run, usize>::new(), Vec::new());
        for Listed { path, home, was_named } in files {
            let work = Work::of(&path);
            // What a repair or a decode was writing can be made again from the shards.
            if work.is_some_and(|work| work != Work::Encoding) {
                self.leave_out(&path, UNFINISHED);
                continue;
            }
            match Candidate::read(&path).map(|candidate| (candidate.description(), candidate)) {
                Err(error) => self.unreadable(&path, &error, was_named),
                Ok((Ok(Ok(Description { run, index })), candidate)) => {
                    let file = candidate.into_shard(home, &run, index);
                    let place = *places.entry(run.clone()).or_insert(self.sets.len());
                    self.sets
                        .extend((place == self.sets.len()).then(|| Set { run, files: Vec::new() }));
                    self.sets[place].files.push(file);
                }
                Ok((Ok(Err(_)), _)) if work.is_some() => self.leave_out(&path, UNFINISHED),
                Ok((description, candidate)) => {
                    undescribed.push((candidate, home, description.map(|found| found.err())))
                }
            }
        }
        // An encode counts from its first rename: only then are all its files known to be on disk.
        self.keep_sets(
            |set| !set.files.iter().all(ShardFile::is_unfinished),
            |_| UNFINISHED.to_owned(),
        );

        let matcher = Matcher::new(&self.sets);
        for (candidate, home, flaw) in undescribed {
            self.add_undescribed(&matcher, candidate, home, flaw);
        }
        self.orphans
            .retain(|(path, _)| ShardName::of(path).is_some_and(|name| !matcher.has_stem(&name)));
        for Set { run, files } in &mut self.sets {
            files.sort_by_cached_key(|file| (file.index, file.is_wreck, file.flaws(run).len()));
            self.shard_ids.extend(files.iter().map(ShardFile::id));
            self.folders_in_use.extend(files.iter().map(|file| file.home.clone()));
        }
        self.sets.sort_by(|a, b| (&a.run.name, a.run.id).cmp(&(&b.run.name, b.run.id)));
    }

    fn add_undescribed(
        &mut self,
        matcher: &Matcher,
        candidate: Candidate,
        home: PathBuf,
        flaw: io::Result<Option<Flaw>>,
    ) {
        let found = match &flaw {
            Ok(Some(Flaw::Newer(_))) => Ok(Match::None),
            _ => matcher.find(&self.sets, &candidate),
        };
        match (found, flaw) {
            (Ok(found @ (Match::Shard { set, index } | Match::Wreck { set, index })), _) => {
                let file = candidate.into_shard(home, &self.sets[set].run, index);
                self.sets[set]
                    .files
                    .push(ShardFile { is_wreck: matches!(found, Match::Wreck { .. }), ..file });
            }
            (Err(error), _) | (_, Err(error)) => self.unreadable(&candidate.path, &error, false),
            (_, Ok(flaw)) => {
                self.leave_out(&candidate.path, flaw.unwrap_or(Flaw::Absent));
                self.orphans.push((candidate.path, true));
            }
        }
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
                return Err(self
                    .doubts
                    .first()
                    .map_or_else(|| terminal::sets::choose(&problem, &self.sets), Doubt::failure));
            }
            self.sets.retain(is_chosen);
            self.is_chosen = true;
        }

        // A stray has too few shards, and the name of a restorable set that has more than it. In a
        // recursive search it also shares a folder with that one, or it may be another day's backup.
        let is_recursive = self.spare_subfolders.is_some();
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
            set.files.iter().for_each(|file| self.leave_out(&file.path, reason(&set)));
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
