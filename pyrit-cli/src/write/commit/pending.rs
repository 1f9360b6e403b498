//! A file under its temporary name.

use super::{Judged, leftovers, locks};
use crate::disk::{self, File, FileId, Lock};
use crate::failure::{IoContext, Result};
use crate::format::names::{Work, shown};
use crate::terminal;
use crate::write::{access::Access, signals};
use std::io::ErrorKind;
use std::path::PathBuf;

/// After this many bytes the disk is told to start writing, so that the final sync is short.
const WRITE_BEHIND: u64 = 4 << 20;

/// Dropping it removes it, unless the change has come too far for that.
pub struct Pending {
    file: File,
    pub(super) id: FileId,
    pub(super) target: Judged,
    pub(super) temporary: PathBuf,
    len: u64,
}

impl Pending {
    pub(super) fn create(target: Judged, work: Work) -> Result<Pending> {
        let temporary = work.temporary_path(&target.path);
        leftovers::vacate(&temporary, &target.path, work)?;
        let mut unfinished = signals::hold();
        let file = match File::create(&temporary) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                return Err(locks::busy(&temporary));
            }
            created => created.doing("create", &target.path)?,
        };
        unfinished.insert(temporary.clone());
        drop(unfinished);
        let id = FileId::of(&file.metadata().doing("create", &target.path)?);
        let pending = Pending { file, id, target, temporary, len: 0 };
        locks::lock(&pending.file, Lock::Exclusive)?;
        Ok(pending)
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_at(bytes, self.len)?;
        let whole = |len: u64| len - len % WRITE_BEHIND;
        let before = whole(self.len);
        self.len += bytes.len() as u64;
        if whole(self.len) > before {
            self.file.write_behind(before..whole(self.len));
        }
        Ok(())
    }

    pub fn write_at(&self, bytes: &[u8], offset: u64) -> Result<()> {
        self.file.write_at(bytes, offset).doing("write", &self.target.path)
    }

    pub fn set_len(&self, len: u64) -> Result<()> {
        self.file.set_len(len).doing("write", &self.target.path)
    }

    pub(super) fn prepare(&self, access: Access) -> Result<()> {
        let path = &self.target.path;
        if !access.apply(&self.file).doing("write", path)? {
            terminal::warn(format!(
                "{} now belongs to you: only root can keep its owner",
                shown(path)
            ));
        }
        self.file.sync().doing("write", path)
    }

    /// Where there are no locks, a second run may have taken the temporary name.
    pub(super) fn check_in_place(&self) -> Result<()> {
        locks::require_in_place(&self.temporary, self.id)
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        let mut unfinished = signals::hold();
        if unfinished.remove(&self.temporary) && self.check_in_place().is_ok() {
            let _ = disk::remove(&self.temporary);
        }
    }
}
