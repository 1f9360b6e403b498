//! The one owner of changes to a set. Every file that the command writes gets its name here.
//!
//! # The protocol
//!
//! 1. **Settle** what an interrupted encode left ([`settle`]).
//! 2. **Claim.** Create each file under its temporary name and lock it. Then look for the locks of
//!    other writers of the set, and give up if there is one. Of two that overlap, at least the later
//!    sees the other. A lock stays on its file through the rename, until the writer ends.
//! 3. **Prepare.** Write and sync every file. If they are of use only together, sync their folders.
//! 4. **Check** that no signal has arrived, and that every file that the change replaces or rests on
//!    is still the one that was judged. Up to here, a failure removes the new files and changes nothing.
//! 5. **Rename** them all, and sync the folders. From the first rename on, none is removed.
//! 6. **Remove** what the change has made surplus, and sync those folders.
//!
//! # After a crash
//!
//! Any subset of the renames may have lasted, as disks do not keep order among themselves. If none did,
//! the old files are untouched. If any did, step 3 was complete, so the new set is whole under one name
//! or the other. Readers therefore count an encode's temporary files as soon as one file of that run
//! has its final name. Repair and decode need no such rule: each of their files is good by itself.

mod leftovers;
mod locks;
mod pending;
mod tree;

use super::access::Access;
use super::signals;
use crate::disk::{self, FileId, Stamp, folder_of};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::{Work, shown};
pub use leftovers::{Namesakes, settle};
pub use pending::Pending;
use std::collections::{BTreeSet, HashSet};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
pub use tree::{Attributes, Published, Snag, Terms, Tree};

/// A name, and what had it when the decision was made.
#[derive(Clone, Debug)]
pub struct Judged {
    pub path: PathBuf,
    pub occupant: Option<Stamp>,
}

impl Judged {
    pub fn new(path: &Path, occupant: Option<&std::fs::Metadata>) -> Judged {
        Judged { path: path.to_owned(), occupant: occupant.map(Stamp::of) }
    }

    /// A place to write to. A file that is being read, as told by `is_input`, is never given up.
    pub fn for_output(
        path: &Path,
        work: Work,
        force: bool,
        is_input: impl Fn(FileId) -> bool,
    ) -> Result<Judged> {
        let look = |path: &Path| {
            let occupant = disk::occupant(path).doing("write", path)?;
            occupant
                .iter()
                .try_for_each(|found| require_expendable(path, found, &is_input))
                .map(|()| occupant)
        };
        let occupant = look(path)?;
        if occupant.is_some() && !force {
            return Err(Failure::exists(path));
        }
        look(&work.temporary_path(path))?;
        Ok(Judged::new(path, occupant.as_ref()))
    }

    fn check(&self) -> Result<()> {
        match (
            self.occupant,
            disk::occupant(&self.path).doing("read", &self.path)?.as_ref().map(Stamp::of),
        ) {
            (judged, now) if judged == now => Ok(()),
            (None, _) => Err(Failure::exists(&self.path)),
            _ => Err(Failure::changed(&self.path)),
        }
    }

    /// Gives `from` this name.
    fn take(&self, from: &Path) -> Result<()> {
        if self.occupant.is_some() {
            self.check()?;
            return disk::rename_over(from, &self.path).doing("write", &self.path);
        }
        match disk::rename_new(from, &self.path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                Err(Failure::exists(&self.path))
            }
            result => result.doing("write", &self.path),
        }
    }
}

fn refuse<T>(exit: Exit, path: &Path, why: &str) -> Result<T> {
    Err(Failure::new(exit, format!("cannot write {}: {why}", shown(path))))
}

/// Fails for what not even `--force` replaces.
fn require_expendable(
    path: &Path,
    found: &std::fs::Metadata,
    is_input: impl Fn(FileId) -> bool,
) -> Result<()> {
    if found.is_dir() {
        refuse(Exit::Usage, path, "it is a folder")
    } else if is_input(FileId::of(found)) {
        refuse(Exit::Usage, path, "it is an input")
    } else {
        Ok(())
    }
}

/// New files on their way to their names. Dropping it before [`Change::publish`] changes nothing.
pub struct Change {
    work: Work,
    pub files: Vec<Pending>,
    /// What the new files were made from, and has to be there still.
    pub rests_on: Vec<Judged>,
    /// What is removed once the new files are on the disk.
    pub surplus: Vec<Judged>,
    /// On temporary files of others that count as part of the set.
    locks: Vec<disk::File>,
}

impl Change {
    /// The first half of step 2.
    pub fn begin(work: Work, targets: impl IntoIterator<Item = Judged>) -> Result<Change> {
        let files = targets
            .into_iter()
            .map(|target| Pending::create(target, work))
            .collect::<Result<_>>()?;
        Ok(Change { work, files, rests_on: Vec::new(), surplus: Vec::new(), locks: Vec::new() })
    }

    pub fn ids(&self) -> impl Iterator<Item = FileId> {
        self.files.iter().map(|file| file.id)
    }

    pub fn has(&self, id: FileId) -> bool {
        self.ids().any(|own| own == id)
    }

    /// The second half: fails if another writer holds one of `paths`, which need not exist. What a
    /// dead repair left among them is removed, as it can be made again.
    pub fn exclude_others(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Result<()> {
        // A file may come under several names, and our own lock must not be taken for another's.
        let mut seen: HashSet<FileId> = self.ids().collect();
        for path in paths {
            let found = disk::occupant(&path).doing("read", &path)?;
            if !found.is_some_and(|found| found.is_file() && seen.insert(FileId::of(&found))) {
                continue;
            }
            match Work::of(&path) {
                Some(Work::Repairing) => locks::remove_leftover(&path)?,
                Some(_) => self.locks.push(locks::lock_leftover(&path)?),
                None => locks::require_unlocked(&path)?,
            }
        }
        Ok(())
    }

    /// Steps 3 to 6. `access` is for each file in turn.
    pub fn publish(self, access: impl IntoIterator<Item = Access>) -> Result<()> {
        let targets = || self.files.iter().map(|file| &file.target);
        for (file, access) in self.files.iter().zip(access) {
            file.prepare(access)?;
        }
        if self.work == Work::Encoding {
            sync_folders(folders_of(targets()))?;
        }

        targets().chain(&self.rests_on).try_for_each(Judged::check)?;
        self.files.iter().try_for_each(Pending::check_in_place)?;
        {
            let mut unfinished = signals::hold();
            for file in &self.files {
                let renamed = file.target.take(&file.temporary);
                // Over a network, a rename that reports an error may have happened.
                let has_begun = renamed.is_ok() || file.check_in_place().is_err();
                if has_begun && self.work == Work::Encoding {
                    unfinished.retain(|path| self.files.iter().all(|file| file.temporary != *path));
                }
                renamed?;
                unfinished.remove(&file.temporary);
            }
            sync_folders(folders_of(targets()))?;

            for file in &self.surplus {
                file.check()?;
                disk::remove(&file.path).doing("remove", &file.path)?;
            }
            sync_folders(folders_of(self.surplus.iter()))
        }
    }
}

fn folders_of<'a>(files: impl Iterator<Item = &'a Judged>) -> impl Iterator<Item = &'a Path> {
    files.map(|file| folder_of(&file.path))
}

#[track_caller]
fn sync_folders<'a>(folders: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    for folder in folders.into_iter().collect::<BTreeSet<_>>() {
        disk::sync_folder(folder).doing("sync", folder)?;
    }
    Ok(())
}

/// Makes `folder` and those above it, so that they last. One that is there may be from a run that
/// was killed before it had synced, so the whole way to it is synced.
pub fn create_folder(folder: &Path) -> Result<()> {
    let way: Vec<&Path> = folder.ancestors().filter(|path| path.file_name().is_some()).collect();
    for path in way.iter().rev() {
        if disk::find(path).doing("create the folder", folder)?.is_none_or(|found| !found.is_dir())
        {
            match disk::create_folder(path, 0o777) {
                Err(_) if disk::metadata(path).is_ok_and(|found| found.is_dir()) => {}
                result => result.doing("create the folder", folder)?,
            }
        }
    }
    sync_folders(way.into_iter().map(folder_of).filter(|above| disk::is_writable(above)))
}

/// Before a set that needs no change is called safe: a writer may have been killed after its last
/// rename.
pub fn confirm<'a>(folders: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    sync_folders(folders.into_iter().filter(|folder| disk::is_writable(folder)))
}
