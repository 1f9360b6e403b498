//! Sorts the files that the user named into sets, and says why the others are left out.

use super::{Doubt, Found};
use crate::disk;
use crate::failure::{Failure, Result};
use crate::format::names::{ShardName, Work};
use crate::format::{Description, Flaw, Run};
use crate::read::identify::Candidate;
use crate::read::left_out::{MOST_NAMED, Weight};
use crate::read::listing::{Listed, Listing, Met};
use crate::read::matching::Matcher;
use crate::read::set::{Set, ShardFile};
use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

const UNFINISHED: &str = "it is an unfinished file of a pyrit that is running or was killed";

/// With more paths than this that are not shards, a search is repeated instead of remembered.
const MOST_REMEMBERED: usize = 1000;

const MOST_FOLDERS: usize = 256;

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
    found.sets.iter_mut().for_each(Set::put_in_order);
    found.place_wrecks();
    found.take_stock();
    found.select(choice)?;
    found.left_out.paths.sort_by(|a, b| a.path.cmp(&b.path));
    found.left_out.paths.dedup_by(|a, b| a.path == b.path);
    Ok(found)
}

impl Found {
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
            return self.note_orphan(path, None);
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
            Ok(Some(Flaw::Newer(_))) => Ok(None),
            Ok(Some(_)) if work.is_some() => Ok(None),
            _ => matcher.find(&self.sets, &candidate, &home),
        };
        match (found, flaw) {
            (Ok(Some((set, index))), _) => {
                let file = candidate.into_shard(home, &self.sets[set].run, index);
                self.sets[set].files.push(file);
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
                self.note_orphan(&path, Some(candidate));
            }
        }
        false
    }

    fn take_stock(&mut self) {
        for Set { files, .. } in &self.sets {
            self.shard_ids.extend(files.iter().map(ShardFile::id));
            self.folders_in_use.extend(files.iter().map(|file| file.home.clone()));
        }
        // Each set's repair weighs them all, and has a use for no more than it has shards.
        if self.folders.len() > MOST_FOLDERS {
            self.folders.sort_by_key(|folder| self.folders_in_use.contains(folder));
            self.folders.truncate(MOST_FOLDERS);
        }
        self.sets.sort_by(|a, b| (&a.run.name, a.run.id).cmp(&(&b.run.name, b.run.id)));
    }
}
