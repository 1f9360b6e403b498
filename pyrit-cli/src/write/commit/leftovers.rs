//! What earlier runs of one name have left in the output folders.
//!
//! A finished temporary file of an encode may be part of the only complete set, and the rest of that
//! set may be in folders that this run was not given. So it is removed only if all of its run is seen
//! to be unrenamed, or once a set that replaces it is on the disk.

use super::{Change, Judged, folders_of, locks, refuse, sync_folders};
use crate::disk::{self, FileId, folder_of};
use crate::failure::{Exit, IoContext, Result};
use crate::format::names::{self, ShardName, Work, shown};
use crate::format::{Description, Run};
use crate::read::identify::Candidate;
use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

/// A file whose name, final or temporary, is that of a shard of the stored name.
struct Namesake {
    file: Judged,
    work: Option<Work>,
    /// If it says that it is a shard of the stored name.
    shard: Option<Description>,
}

pub struct Namesakes(Vec<Namesake>);

impl Namesakes {
    /// Leaves out what `is_own`: the input, and this run's files.
    pub fn find(
        name: &OsStr,
        folders: &[&Path],
        is_own: impl Fn(FileId) -> bool,
    ) -> Result<Namesakes> {
        let (mut namesakes, mut seen) = (Vec::new(), HashSet::new());
        for folder in folders {
            let Some(found) = disk::find(folder).doing("read", folder)? else { continue };
            if !found.is_dir() || !seen.insert(FileId::of(&found)) {
                continue;
            }
            for path in paths_in(folder, name)? {
                let occupant = disk::occupant(&path).doing("read", &path)?;
                if occupant
                    .as_ref()
                    .is_some_and(|found| !found.is_dir() && !is_own(FileId::of(found)))
                {
                    let (work, file) = (Work::of(&path), Judged::new(&path, occupant.as_ref()));
                    let shard = match describe(&path) {
                        // Unread, a final file is not removed, and proves nothing. A temporary one
                        // might be needed.
                        Err(error)
                            if work.is_none()
                                && (disk::is_damage(&error)
                                    || error.kind() == ErrorKind::PermissionDenied) =>
                        {
                            None
                        }
                        shard => shard.doing("read", &path)?,
                    };
                    let shard = of_name(shard, name, &path)?;
                    namesakes.push(Namesake { file, work, shard });
                }
            }
        }
        Ok(Namesakes(namesakes))
    }

    /// The second half of an encode's claim.
    pub fn exclude_from(&self, change: &mut Change) -> Result<()> {
        change.exclude_others(self.0.iter().map(|namesake| namesake.file.path.clone()))
    }

    /// The shards and the unfinished files.
    pub fn ids(&self) -> impl Iterator<Item = FileId> {
        let known =
            self.0.iter().filter(|namesake| namesake.shard.is_some() || namesake.work.is_some());
        known.filter_map(|namesake| Some(namesake.file.occupant?.id))
    }

    pub fn have_more_than(&self, len: u64) -> bool {
        self.shards(None).any(|(_, shard)| shard.run.content_len > len)
    }

    /// Has `change` remove the files that `run` replaces but does not overwrite, and returns the
    /// shards among them. Without `force`, those are only leftovers with the same content or none.
    pub fn retire(&self, change: &mut Change, run: &Run, force: bool) -> Result<Vec<PathBuf>> {
        let place = |path: &Path| {
            disk::metadata(folder_of(path))
                .map(|folder| (FileId::of(&folder), path.file_name().map(OsStr::to_owned)))
                .doing("read", path)
        };
        let targets = change
            .files
            .iter()
            .map(|file| place(&file.target.path))
            .collect::<Result<HashSet<_>>>()?;
        let mut shards = Vec::new();
        for Namesake { file, work, shard } in &self.0 {
            let is_surplus = match (work, shard) {
                (None, Some(_)) => force && !targets.contains(&place(&file.path)?),
                (Some(Work::Encoding), Some(shard)) => {
                    force || shard.run.content_hash == run.content_hash
                }
                _ => false,
            };
            change.surplus.extend(is_surplus.then(|| file.clone()));
            shards.extend((is_surplus && work.is_none()).then(|| file.path.clone()));
        }
        shards.sort_by_key(|path| path.file_name().map(OsStr::to_owned));
        Ok(shards)
    }

    fn shards(&self, work: Option<Work>) -> impl Iterator<Item = (&Judged, &Description)> + Clone {
        let namesakes = self.0.iter().filter(move |namesake| namesake.work == work);
        namesakes.filter_map(|namesake| Some((&namesake.file, namesake.shard.as_ref()?)))
    }
}

/// Two stored names can give the same file names, as those are cut short and lose odd characters.
fn of_name(shard: Option<Description>, name: &OsStr, path: &Path) -> Result<Option<Description>> {
    match shard {
        Some(Description { run, .. })
            if run.name != name && names::stem_of(&run.name) == names::stem_of(name) =>
        {
            let why =
                format!("it is a shard of \"{}\", so choose another --name", shown(&run.name));
            refuse(Exit::Usage, path, &why)
        }
        shard => Ok(shard.filter(|shard| shard.run.name == name)),
    }
}

fn paths_in(folder: &Path, name: &OsStr) -> Result<Vec<PathBuf>> {
    let stem = names::stem_of(name);
    match disk::list(folder) {
        // A folder that can be written and not listed is asked for the usual names.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            Ok(names::usual_paths(folder, name, 256).collect())
        }
        entries => {
            let paths =
                entries.doing("read", folder)?.into_iter().map(|(name, _)| folder.join(name));
            Ok(paths
                .filter(|path| {
                    ShardName::of(&Work::final_path(path)).is_some_and(|found| found.stem == stem)
                })
                .collect())
        }
    }
}

/// A failed read is an error here, as the file may be whole.
fn describe(path: &Path) -> std::io::Result<Option<Description>> {
    if disk::find(path)?.is_none_or(|found| !found.is_file()) {
        return Ok(None);
    }
    Ok(Candidate::read(path)?.description()?.ok())
}

/// Step 1. Gives the run whose renames it completed, and where all its shards now are.
pub fn settle(
    name: &OsStr,
    folders: &[&Path],
    force: bool,
    is_input: impl Fn(FileId) -> bool + Copy,
) -> Result<Option<(Run, Vec<PathBuf>)>> {
    let found = Namesakes::find(name, folders, is_input)?;
    let is_leftover = |namesake: &&Namesake| namesake.work == Some(Work::Encoding);
    let mut held = Vec::new();
    for Namesake { file, .. } in found.0.iter().filter(is_leftover) {
        if disk::occupant(&file.path)
            .doing("read", &file.path)?
            .is_some_and(|found| found.is_file())
        {
            held.push(locks::lock_leftover(&file.path)?);
        }
        // It may have been finished between the look at it and the lock.
        file.check()?;
    }

    let (leftovers, renamed) = (found.shards(Some(Work::Encoding)), found.shards(None));
    let mut finished = None;
    for Namesake { file, shard, .. } in found.0.iter().filter(is_leftover) {
        let of_run = |(_, other): &(_, &Description)| {
            shard.as_ref().is_some_and(|shard| shard.run == other.run)
        };
        let unrenamed: HashSet<usize> =
            leftovers.clone().filter(of_run).map(|(_, shard)| shard.index).collect();
        match shard {
            Some(shard) if renamed.clone().any(|other| of_run(&other)) => {
                if finish(file, force, is_input)? {
                    finished = Some(&shard.run);
                }
            }
            Some(shard) if unrenamed.len() < shard.run.total_shards() => {}
            _ => disk::remove(&file.path).doing("remove", &file.path)?,
        }
    }
    // Also for a run that was killed after its last rename: its temporary names are about to be reused.
    sync_folders(folders_of(found.0.iter().map(|namesake| &namesake.file)))?;

    let Some(run) = finished else { return Ok(None) };
    let now = Namesakes::find(name, folders, is_input)?;
    let mut shards: Vec<_> = now.shards(None).filter(|(_, shard)| shard.run == *run).collect();
    shards.sort_by_key(|(_, shard)| shard.index);
    shards.dedup_by_key(|(_, shard)| shard.index);
    let paths: Vec<_> = shards.into_iter().map(|(file, _)| file.path.clone()).collect();
    Ok((paths.len() == run.total_shards()).then(|| (run.clone(), paths)))
}

/// Gives a leftover its final name, unless something has that which must stay.
fn finish(leftover: &Judged, force: bool, is_input: impl Fn(FileId) -> bool) -> Result<bool> {
    let path = Work::final_path(&leftover.path);
    let occupant = disk::occupant(&path).doing("read", &path)?;
    let target = Judged::new(&path, occupant.as_ref());
    match occupant {
        // A rename by way of a hard link was half done.
        Some(_) if target.occupant == leftover.occupant => {
            disk::remove(&leftover.path).doing("remove", &leftover.path)?
        }
        Some(found) if !force || found.is_dir() || is_input(FileId::of(&found)) => {
            return Ok(false);
        }
        _ => target.take(&leftover.path)?,
    }
    Ok(true)
}

/// Frees a temporary name. An encode's finished file moves aside, to a name that readers know too.
pub(super) fn vacate(temporary: &Path, target: &Path, work: Work) -> Result<()> {
    match disk::occupant(temporary).doing("write", target)? {
        None => return Ok(()),
        Some(found) if !found.is_file() => {
            return disk::remove(temporary).doing("remove", temporary);
        }
        Some(_) if work != Work::Encoding => return locks::remove_leftover(temporary),
        Some(_) => {}
    }
    let _lock = locks::lock_leftover(temporary)?;
    let Some(Description { run, index }) = describe(temporary).doing("read", temporary)? else {
        return disk::remove(temporary).doing("remove", temporary);
    };
    for variant in 1.. {
        let aside = target.with_file_name(names::shard_file_name(&run.name, index, variant));
        if disk::occupant(&aside).doing("read", &aside)?.is_none() {
            match disk::rename_new(temporary, &work.temporary_path(&aside)) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
                result => result.doing("rename", temporary)?,
            }
            break;
        }
    }
    sync_folders([folder_of(temporary)])
}
