//! Where a repair writes each shard, and what it may write over.

use super::access::{Access, Rights};
use super::commit::Judged;
use super::placement;
use crate::disk::{self, FileId, folder_of};
use crate::failure::{IoContext, Result};
use crate::format::names::{self, shown};
use crate::format::{Description, Flaw};
use crate::read::discover::Found;
use crate::read::health::{Checked, Health};
use crate::read::identify::Candidate;
use crate::read::set::{Set, ShardFile};
use crate::terminal;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub struct Target {
    pub index: usize,
    pub file: Judged,
    pub access: Access,
    /// The folder, as [`ShardFile::home`] has it.
    pub home: PathBuf,
}

pub struct Targets<'a> {
    found: &'a Found,
    set: &'a Set,
    force: bool,
    /// For a shard that takes the place of none.
    usual_access: Access,
}

impl<'a> Targets<'a> {
    pub fn new(found: &'a Found, set: &'a Set, force: bool) -> Targets<'a> {
        let mut files = set.copies().flatten().map(Rights::of_shard);
        let first = files.next().unwrap_or_else(|| Rights::of_shard(&set.files[0]));
        Targets {
            found,
            set,
            force,
            usual_access: files.fold(Access::same_as(first), Access::and_within),
        }
    }

    /// Every shard that has no good file, in `folder`.
    pub fn all_in(&self, folder: &Path, health: &Health) -> Result<Vec<Target>> {
        health.bad_shards().into_iter().map(|index| self.in_folder(folder, index)).collect()
    }

    /// Every damaged file where it is, and the missing shards where they protect the most.
    pub fn in_place(&self, health: &Health) -> Result<Vec<Target>> {
        let mut targets: Vec<Target> = Vec::new();
        let has_good_file =
            |index: usize| health.shards[index].as_ref().is_some_and(Checked::is_good);
        for Checked { file, .. } in
            health.files().filter(|checked| !checked.is_good() && !checked.file.is_unfinished())
        {
            targets.push(self.over(file)?);
        }
        for file in
            self.set.files.iter().filter(|file| file.is_unfinished() && !has_good_file(file.index))
        {
            if targets.iter().all(|target| target.index != file.index) {
                targets.push(self.in_folder(folder_of(&file.path), file.index)?);
            }
        }
        let missing = self.set.missing();
        for (&index, folder) in missing.iter().zip(self.folders_for(&missing)) {
            targets.push(self.in_folder(&folder, index)?);
        }
        targets.sort_by_key(|target| target.index);
        Ok(targets)
    }

    fn folders_for(&self, missing: &[usize]) -> Vec<PathBuf> {
        let folders = self.found.folders_for(self.set);
        let mut held: HashMap<&PathBuf, Vec<usize>> = HashMap::new();
        self.set.files.iter().for_each(|file| held.entry(&file.home).or_default().push(file.index));
        held.values_mut().for_each(Vec::dedup);
        let layout: Vec<_> =
            folders.iter().map(|folder| held.remove(folder).unwrap_or_default()).collect();
        let mut places = placement::place(&layout, missing);

        // A set that has a folder to itself does not move in with other sets for nothing.
        let homes: Vec<usize> =
            (0..folders.len()).filter(|&folder| !layout[folder].is_empty()).collect();
        let spare = placement::folders_to_spare(
            &placement::with_placed(&layout, missing, &places),
            self.set.run.data_shards,
        );
        if let ([home], 0) = (&homes[..], spare) {
            let is_taken =
                |place: &&mut usize| self.found.folders_in_use.contains(&folders[**place]);
            places.iter_mut().filter(is_taken).for_each(|place| *place = *home);
        }
        places.into_iter().map(|place| folders[place].clone()).collect()
    }

    /// The damaged file is the one behind a link.
    fn over(&self, file: &ShardFile) -> Result<Target> {
        let access =
            if file.is_wreck { self.usual_access } else { Access::same_as(Rights::of_shard(file)) };
        Ok(Target {
            index: file.index,
            file: Judged::new(&file.real_path()?, Some(&file.metadata)),
            access,
            home: file.home.clone(),
        })
    }

    /// The shard's usual name in `folder`. If something has that which must stay, a free variant of it.
    fn in_folder(&self, folder: &Path, index: usize) -> Result<Target> {
        let named =
            |variant| folder.join(names::shard_file_name(&self.set.run.name, index, variant));
        let home = disk::real_path(folder).doing("read", folder)?;
        let mut variant = 0;
        loop {
            let path = named(variant);
            let occupant = disk::occupant(&path).doing("read", &path)?;
            if occupant.is_none() || self.may_replace(&path, index, variant)? {
                if variant > 0 {
                    terminal::warn(format!(
                        "{} holds other data and is kept, so shard {index} is written as {}",
                        shown(named(0)),
                        shown(&path)
                    ));
                }
                return Ok(Target {
                    index,
                    file: Judged::new(&path, occupant.as_ref()),
                    access: self.usual_access,
                    home,
                });
            }
            variant += 1;
        }
    }

    /// Never a shard of another set or index, nor a file that cannot be read and so might be one.
    fn may_replace(&self, path: &Path, index: usize, variant: usize) -> Result<bool> {
        let force = self.force && variant == 0;
        let id = match disk::find(path).doing("read", path)? {
            Some(found) if found.is_file() => FileId::of(&found),
            found => return Ok(force && found.is_none_or(|found| !found.is_dir())),
        };
        if self.found.shard_ids.contains(&id) {
            return Ok(self
                .set
                .files
                .iter()
                .any(|file| file.id() == id && file.index == index && !file.is_unfinished()));
        }
        let Ok(candidate) = Candidate::read(path) else { return Ok(false) };
        Ok(match candidate.description() {
            // A repair into another folder that was killed may have left the shard there.
            Ok(Ok(found)) => found == Description { run: self.set.run.clone(), index },
            Ok(Err(Flaw::Absent | Flaw::Damaged)) => force || candidate.is_wreck_of(&self.set.run),
            _ => false,
        })
    }
}
