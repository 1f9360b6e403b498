//! Tells the files of a living writer from those of a dead one.

use crate::disk::{self, File, FileId, Lock};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::shown;
use std::io::ErrorKind;
use std::path::Path;

pub fn busy(path: &Path) -> Failure {
    Failure::new(Exit::Io, format!("another pyrit is writing {}", shown(path)))
}

/// Locks `file`, and makes sure that it still has its name then.
pub fn lock(file: &File, lock: Lock) -> Result<()> {
    let path = file.path();
    let id = FileId::of(&file.metadata().doing("lock", path)?);
    if !file.try_lock(lock).doing("lock", path)? {
        return Err(busy(path));
    }
    require_in_place(path, id)
}

pub fn require_in_place(path: &Path, id: FileId) -> Result<()> {
    match disk::occupant(path).doing("read", path)? {
        Some(found) if FileId::of(&found) == id => Ok(()),
        _ => Err(busy(path)),
    }
}

/// Takes over a temporary file. Fails if the run that made it is still alive.
pub fn lock_leftover(path: &Path) -> Result<File> {
    let is_read_only =
        |kind| matches!(kind, ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem);
    let (file, kind) = match File::open_to_change(path) {
        Err(error) if is_read_only(error.kind()) => (File::open(path), Lock::Shared),
        opened => (opened, Lock::Exclusive),
    };
    let file = match file {
        Err(error) if disk::is_absence(&error) => return Err(busy(path)),
        opened => opened.doing("lock", path)?,
    };
    lock(&file, kind)?;
    Ok(file)
}

pub fn remove_leftover(path: &Path) -> Result<()> {
    let _lock = lock_leftover(path)?;
    disk::remove(path).doing("remove", path)
}

/// For a file under its final name, whose writer may not be done with the others.
pub fn require_unlocked(path: &Path) -> Result<()> {
    match File::open(path) {
        // The check before each rename still guards a file that we may not look into.
        Err(error) if error.kind() == ErrorKind::PermissionDenied || disk::is_damage(&error) => {
            Ok(())
        }
        opened => lock(&opened.doing("lock", path)?, Lock::Shared),
    }
}
