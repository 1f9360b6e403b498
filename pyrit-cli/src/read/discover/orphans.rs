//! Files that are named like shards and are of no use.
//!
//! A name says nothing beyond its folder, as each day's backup may have it. So those that no set in
//! their folder accounts for are orphans: what is left of a lost set.

use super::Found;
use crate::disk::{self, folder_of};
use crate::failure::{Exit, Failure, Result};
use crate::format::names::{self, ShardName, shown};
use crate::read::identify::Candidate;
use crate::read::set::{Place, Set, ShardFile};
use crate::terminal::{count, sets};
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub(super) struct Orphan {
    path: PathBuf,
    index: usize,
    /// Unless it could not be read.
    candidate: Option<Candidate>,
}

/// For each place, the sets that its files go to if they fit, the likeliest first.
type Owners = BTreeMap<Place, Vec<usize>>;

impl Found {
    pub(super) fn note_orphan(&mut self, path: &Path, candidate: Option<Candidate>) {
        let Some(ShardName { stem, index }) = ShardName::of(path) else { return };
        let folder = folder_of(path);
        let place = (stem, disk::real_path(folder).unwrap_or_else(|_| folder.to_owned()));
        let orphan = Orphan { path: path.to_owned(), index, candidate };
        self.orphans.entry(place).or_default().push(orphan);
    }

    pub(super) fn place_wrecks(&mut self) {
        self.hand_over(self.owners_in_their_folders());
        self.hand_over(self.owners_of_failed_disks());
    }

    /// A few misplaced shards do not make a folder of wrecks a copy of their set.
    fn owners_in_their_folders(&self) -> Owners {
        let mut owners: BTreeMap<Place, Vec<_>> = BTreeMap::new();
        for (at, set) in self.sets.iter().enumerate() {
            let (gaps, guest_homes) = (set.missing(), set.guest_homes());
            for (home, share) in set.shares() {
                let place = (names::stem_of(&set.run.name), home.clone());
                let Some(orphans) = self.orphans.get(&place) else { continue };
                let surplus = orphans.iter().filter(|orphan| !gaps.contains(&orphan.index)).count();
                let allowed = if guest_homes.contains(home) { 0 } else { share.len() };
                if surplus <= allowed || share.len() >= set.run.data_shards {
                    owners
                        .entry(place)
                        .or_default()
                        .push((Reverse((share.len(), set.files.len())), at));
                }
            }
        }
        owners.values_mut().for_each(|sets| sets.sort_unstable());
        let ranked = |(place, sets): (_, Vec<_>)| (place, sets.iter().map(|&(_, at)| at).collect());
        owners.into_iter().map(ranked).collect()
    }

    /// All the shards on one of a set's disks may be wrecked. It takes the user to say so, by naming
    /// the folder. Then there must be no other set of the name, and a gap in it for each of them.
    fn owners_of_failed_disks(&self) -> Owners {
        let mut only: HashMap<OsString, Option<(usize, HashSet<usize>)>> = HashMap::new();
        for (at, set) in self.sets.iter().enumerate().filter(|(_, set)| set.may_be_restorable()) {
            let gaps = set.may_be_spread().then(|| (at, set.missing().into_iter().collect()));
            only.entry(names::stem_of(&set.run.name)).and_modify(|set| *set = None).or_insert(gaps);
        }
        let named: HashSet<_> = self.folders.iter().collect();
        for ((stem, folder), orphans) in &self.orphans {
            let is_named = !self.is_recursive || named.contains(folder);
            only.entry(stem.clone()).or_default().take_if(|(_, gaps)| {
                !(is_named && orphans.iter().all(|orphan| gaps.remove(&orphan.index)))
            });
        }
        let owner = |place: &Place| Some((place.clone(), vec![only[&place.0].as_ref()?.0]));
        self.orphans.keys().filter_map(owner).collect()
    }

    /// What fits none of its owners is only left out.
    fn hand_over(&mut self, owners: Owners) {
        let mut wrecks = HashSet::new();
        for (place, sets) in owners {
            for Orphan { path, index, candidate } in self.orphans.remove(&place).unwrap_or_default()
            {
                let Some(wreck) = candidate else { continue };
                let fits =
                    |set: &Set| index < set.run.total_shards() && wreck.is_wreck_of(&set.run);
                if let Some(&at) = sets.iter().find(|&&at| fits(&self.sets[at])) {
                    let file = wreck.into_shard(place.1.clone(), &self.sets[at].run, index);
                    self.sets[at].files.push(ShardFile { is_wreck: true, ..file });
                    wrecks.insert(path);
                }
            }
        }
        self.sets.iter_mut().for_each(Set::put_in_order);
        self.left_out.paths.retain(|left| !wrecks.contains(&left.path));
    }

    /// Fails if as many orphans have the name of `set` as it has shards: they may be the set that is meant.
    pub fn require_no_wrecked_rival(&self, set: &Set) -> Result<()> {
        let stem = names::stem_of(&set.run.name);
        let rivals = self.orphans.iter().filter(|(place, _)| place.0 == stem);
        match rivals.flat_map(|(_, orphans)| orphans).nth(set.present().saturating_sub(1)) {
            Some(orphan) if set.may_be_restorable() => {
                let problem = format!("{} may be of a lost set of this name", shown(&orphan.path));
                Err(sets::choose(&problem, &self.sets))
            }
            _ => Ok(()),
        }
    }

    /// One for each name in each folder.
    pub fn wrecked_sets(&self) -> usize {
        let was_read = |orphan: &Orphan| orphan.candidate.is_some();
        self.orphans.values().filter(|orphans| orphans.iter().any(was_read)).count()
    }

    pub(super) fn require_no_orphan(&self) -> Result<()> {
        let orphans = || self.orphans.values().flatten();
        let Some(first) = orphans().min_by_key(|orphan| orphan.candidate.is_some()) else {
            return Ok(());
        };
        let message = format!(
            "found {} named like shards, such as {}, and no set for that name that accounts for them in their folder",
            count(orphans().count(), "file"),
            shown(&first.path)
        );
        let exit = if first.candidate.is_some() { Exit::Unrecoverable } else { Exit::Io };
        Err(Failure::new(exit, message).with_hint(
            "If they were shards of a set in other folders, remove them and name their folder to `pyrit repair`",
        ))
    }
}
