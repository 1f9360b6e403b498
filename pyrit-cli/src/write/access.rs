//! Who may read a new file. Data shards hold the content as it is.

use super::acl::Acl;
use crate::disk::{self, File, Holder};
use crate::failure::{IoContext, Result};
use crate::read::set::ShardFile;
use rustix::fs::Mode;
use std::fs::Metadata;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// Reading it means setting it, so `main` does that before there are other threads.
pub static UMASK: LazyLock<u32> = LazyLock::new(|| {
    let umask = rustix::process::umask(Mode::RWXG | Mode::RWXO);
    rustix::process::umask(umask);
    #[allow(clippy::useless_conversion, reason = "it has 16 bits on some systems")]
    umask.bits().into()
});

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Access {
    mode: u32,
    /// Whom the group's bits are meant for.
    group: u32,
    /// If it is set, the file gets this owner and the group too, and the umask does not count.
    owner: Option<u32>,
}

/// What a file or folder allows, as far as a mode can say it.
#[derive(Clone, Copy)]
pub struct Rights {
    pub mode: u32,
    group: u32,
    owner: u32,
    is_folder: bool,
}

impl Rights {
    pub fn of(holder: Holder, found: &Metadata) -> io::Result<Rights> {
        Ok(Rights::with(Acl::from_bytes(&holder.acl()?), found))
    }

    pub fn at(path: &Path, found: &Metadata) -> Result<Rights> {
        Rights::of(Holder::At(path), found).doing("read", path)
    }

    /// A shard on a failing disk must not stop the command, so one that cannot be asked counts as private.
    pub fn of_shard(ShardFile { path, metadata, .. }: &ShardFile) -> Rights {
        let private =
            Rights { mode: metadata.mode() & 0o700, ..Rights::with(Acl::default(), metadata) };
        Rights::of(Holder::At(path), metadata).unwrap_or(private)
    }

    /// The group, if it may read.
    pub fn reading_group(self) -> Option<u32> {
        (self.mode & 0o040 != 0).then_some(self.group)
    }

    pub fn with(acl: Acl, found: &Metadata) -> Rights {
        let mode = acl.narrow(found.mode() & 0o7777);
        Rights { mode, group: found.gid(), owner: found.uid(), is_folder: found.is_dir() }
    }
}

impl Access {
    /// For a file that holds what `source` does, and belongs to whoever runs the command.
    pub fn within(source: Rights) -> Access {
        Access { mode: source.mode & 0o666, group: source.group, owner: None }
    }

    /// For a file that takes the place of `model`.
    pub fn same_as(model: Rights) -> Access {
        Access { mode: model.mode & 0o777, group: model.group, owner: Some(model.owner) }
    }

    /// The same, for a file that also holds what `source` does.
    pub fn and_within(self, source: Rights) -> Access {
        let mut mode = source.mode & 0o777;
        if source.is_folder {
            // It takes the right to search a folder to get at what is in it.
            mode &= (mode & 0o111) * 0o7;
        }
        if source.group != self.group {
            mode = for_any_group(mode);
        }
        Access { mode: self.mode & mode, ..self }
    }

    /// The same, for files in the folders `homes` with content from `source`: a private folder above
    /// that has guarded it too. All are real paths.
    pub fn and_behind(mut self, source: &Path, homes: &[PathBuf]) -> Result<Access> {
        let guards_them_too = |above: &Path| homes.iter().all(|home| home.starts_with(above));
        for above in source.ancestors().skip(1).take_while(|above| !guards_them_too(above)) {
            let rights = Rights::at(above, &disk::metadata(above).doing("read", above)?)?;
            self = self.and_within(Rights { mode: (rights.mode & 0o111) * 0o7, ..rights });
        }
        Ok(self)
    }

    /// Returns false if the owner could not be kept.
    pub fn apply(self, file: &File) -> io::Result<bool> {
        let created = file.metadata()?;
        let (mut has_owner, mut has_group) = (true, created.gid() == self.group);
        let mut mode = self.mode;
        match self.owner {
            Some(owner) => {
                has_group = has_group || file.set_owner(None, Some(self.group))?;
                has_owner = created.uid() == owner || file.set_owner(Some(owner), None)?;
            }
            None => mode = (mode | 0o600) & !*UMASK,
        }
        if !has_group {
            mode = for_any_group(mode);
        }
        if mode & 0o004 == 0 {
            file.disinherit()?;
        }
        file.set_mode(mode)?;
        Ok(has_owner)
    }
}

/// In another group, anyone may be on the other side of the line.
pub fn for_any_group(mode: u32) -> u32 {
    (mode & !0o77) | ((mode >> 3 & mode & 0o7) * 0o11)
}
