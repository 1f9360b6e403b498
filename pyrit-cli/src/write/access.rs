//! Who may read a new file. Data shards hold the content as it is.

use crate::disk::File;
use rustix::fs::Mode;
use std::fs::Metadata;
use std::io;
use std::os::unix::fs::MetadataExt;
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

impl Access {
    /// For a file that holds what `source` does, and belongs to whoever runs the command.
    pub fn within(source: &Metadata) -> Access {
        Access { mode: source.mode() & 0o666, group: source.gid(), owner: None }
    }

    /// For a file that takes the place of `model`.
    pub fn same_as(model: &Metadata) -> Access {
        Access { mode: model.mode() & 0o777, group: model.gid(), owner: Some(model.uid()) }
    }

    /// The same, for a file that also holds what `source` does.
    pub fn and_within(self, source: &Metadata) -> Access {
        let mut mode = source.mode() & 0o777;
        if source.is_dir() {
            // It takes the right to search a folder to get at what is in it.
            mode &= (mode & 0o111) * 0o7;
        }
        if source.gid() != self.group {
            mode = for_any_group(mode);
        }
        Access { mode: self.mode & mode, ..self }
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
        file.set_mode(if has_group { mode } else { for_any_group(mode) })?;
        Ok(has_owner)
    }
}

/// In another group, anyone may be on the other side of the line.
fn for_any_group(mode: u32) -> u32 {
    (mode & 0o700) | ((mode >> 3 & mode & 0o7) * 0o11)
}
