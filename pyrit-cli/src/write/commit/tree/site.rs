//! A private folder in which files wait for their renames. A rename cannot leave its mount, so each
//! mount that is written to has one.

use super::super::locks;
use super::journal;
use crate::disk::{self, File, Lock, Mount};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::shown;
use crate::write::signals;
use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

pub struct Site {
    pub path: PathBuf,
    pub mount: Mount,
    /// That of the files that are made in it.
    pub group: u32,
    /// Whether syncing the file system is known to take each file along.
    pub syncs_as_a_whole: bool,
    /// Whether it has taken the place of one that a killed run left.
    pub was_left: bool,
    /// Set while folders are unlocked, as the journal of those is in here.
    must_stay: bool,
    /// It has been open since before the first write, so a sync through it reports every error.
    pub lock: File,
}

impl Site {
    pub fn begin(path: PathBuf) -> Result<Site> {
        let (folder, lock) = (disk::folder_of(&path), path.join("lock"));
        let mut unfinished = signals::hold();
        let leftover = disk::occupant(&path).doing("write", folder)?;
        if let Some(found) = &leftover {
            require_own(&path, found)?;
            let has_lock = disk::occupant(&lock).doing("read", &lock)?.is_some();
            let _lock = has_lock.then(|| locks::lock_leftover(&lock)).transpose()?;
            journal::relock(&journal::read(&path)?, folder)?;
            disk::remove_all(&path).doing("remove", &path)?;
        }
        match disk::create_folder(&path, 0o700) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                return Err(locks::busy(&path));
            }
            created => created.doing("write", folder)?,
        }
        let lock = File::create(&lock).doing("write", folder)?;
        locks::lock(&lock, Lock::Exclusive)?;
        unfinished.insert(path.clone());
        drop(unfinished);

        let (mount, was_left) = (Mount::default(), leftover.is_some());
        let syncs_as_a_whole = lock.syncs_as_a_whole();
        let mut site =
            Site { path, mount, group: 0, syncs_as_a_whole, was_left, must_stay: false, lock };
        site.furnish().doing("write", disk::folder_of(&site.path))?;
        Ok(site)
    }

    fn furnish(&mut self) -> std::io::Result<()> {
        (self.mount, self.group) = (disk::standing(&self.path)?.mount, self.lock.metadata()?.gid());
        File::open_folder(&self.path)?.disinherit()?;
        disk::create_folder(&self.files(), 0o700)
    }

    /// It stands for the folder that the site is in.
    pub fn files(&self) -> PathBuf {
        self.path.join("files")
    }

    pub fn keep(&mut self, unfinished: &mut BTreeSet<PathBuf>) {
        unfinished.remove(&self.path);
        self.must_stay = true;
    }
}

/// Another user could swap what is in it for links while it is cleared away.
fn require_own(path: &Path, found: &std::fs::Metadata) -> Result<()> {
    let user = rustix::process::geteuid().as_raw();
    // FAT, and NFS for root, give what we make to another user.
    let is_squashed = || {
        let probe = path.join(format!("owner.{}", std::process::id()));
        let made = File::create(&probe).and_then(|file| file.metadata());
        made.is_ok_and(|made| disk::remove(&probe).is_ok() && made.uid() == found.uid())
    };
    if found.is_dir() && (found.uid() == user || is_squashed()) {
        return Ok(());
    }
    let message = format!("{} is in the way, and is not from an unpack of yours", shown(path));
    Err(Failure::new(Exit::Io, message))
}

impl Drop for Site {
    fn drop(&mut self) {
        signals::hold().remove(&self.path);
        if !self.must_stay {
            let _ = disk::remove_all(&self.path);
        }
    }
}
