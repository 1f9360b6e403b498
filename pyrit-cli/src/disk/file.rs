//! An open file.

use super::{Call, Time, call, call_at, is_one_of, is_unsupported, portion};
use rustix::fs::OFlags;
use rustix::io::Errno;
use std::fs::{self, Metadata, OpenOptions, Permissions, TryLockError};
use std::io::{self, ErrorKind, Read, Write};
use std::ops::Range;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, OpenOptionsExt, PermissionsExt};
use std::panic::Location;
use std::path::{Path, PathBuf};

pub struct File {
    file: fs::File,
    path: PathBuf,
}

#[derive(Clone, Copy)]
pub enum Lock {
    /// On NFS, only for a file that is open for writing.
    Exclusive,
    Shared,
}

impl File {
    fn open_with(
        path: &Path,
        kind: Call,
        options: &mut OpenOptions,
        flags: OFlags,
    ) -> io::Result<File> {
        let file =
            call_at(path, kind, |path| options.custom_flags(flags.bits() as i32).open(path))?;
        Ok(File { file, path: path.to_owned() })
    }

    /// For reading. It does not wait, should a pipe have taken the file's place.
    pub fn open(path: &Path) -> io::Result<File> {
        File::open_with(path, Call::Look, OpenOptions::new().read(true), OFlags::NONBLOCK)
    }

    /// For reading and writing, and not through a link.
    pub fn open_to_change(path: &Path) -> io::Result<File> {
        let flags = OFlags::NONBLOCK | OFlags::NOFOLLOW;
        File::open_with(path, Call::Look, OpenOptions::new().read(true).write(true), flags)
    }

    /// Not through a link.
    pub fn open_folder(path: &Path) -> io::Result<File> {
        File::open_with(
            path,
            Call::Look,
            OpenOptions::new().read(true),
            OFlags::DIRECTORY | OFlags::NOFOLLOW,
        )
    }

    /// For reading from start to end: a file, a pipe or a device.
    pub fn open_source(path: &Path) -> io::Result<File> {
        File::open_with(path, Call::Look, OpenOptions::new().read(true), OFlags::empty())
    }

    /// For writing to a pipe or a device.
    pub fn open_sink(path: &Path) -> io::Result<File> {
        File::open_with(path, Call::Look, OpenOptions::new().write(true), OFlags::empty())
    }

    /// A new file that only its owner can open.
    pub fn create(path: &Path) -> io::Result<File> {
        let mut options = OpenOptions::new();
        options.read(true).write(true).create_new(true).mode(0o600);
        File::open_with(path, Call::Name, &mut options, OFlags::empty())
    }

    /// Standard input or output, which messages call `name`.
    pub fn standard(stream: impl AsFd, name: &str) -> io::Result<File> {
        Ok(File { file: stream.as_fd().try_clone_to_owned()?.into(), path: name.into() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn metadata(&self) -> io::Result<Metadata> {
        call(&self.path, Call::Look, || self.file.metadata())
    }

    /// Repeats `step` on what is left of `len` bytes until it gives none. `done` counts them, also up
    /// to an error.
    fn transfer(
        &self,
        kind: Call,
        (len, done): (usize, &mut usize),
        mut step: impl FnMut(Range<usize>) -> io::Result<usize>,
    ) -> io::Result<()> {
        while *done < len {
            let end = *done + portion(&self.path, len - *done);
            match call(&self.path, kind, || step(*done..end)) {
                Ok(0) if matches!(kind, Call::Write) => return Err(ErrorKind::WriteZero.into()),
                Ok(0) => break,
                Ok(count) => *done += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Fills `buffer`, or as much of it as there is before the end. Returns how much.
    pub fn fill(&self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut done = 0;
        self.transfer(Call::Look, (buffer.len(), &mut done), |part| {
            (&self.file).read(&mut buffer[part])
        })?;
        Ok(done)
    }

    /// Like [`File::fill`], from `offset` on. Returns how much was read, and the error that stopped it.
    pub fn fill_at(&self, buffer: &mut [u8], offset: u64) -> (usize, io::Result<()>) {
        let mut done = 0;
        let result = self.transfer(Call::Look, (buffer.len(), &mut done), |part| {
            self.file.read_at(&mut buffer[part.clone()], offset + part.start as u64)
        });
        (done, result)
    }

    /// The stretches of its first `len` bytes that are not holes, in order.
    pub fn parts(&self, len: u64) -> io::Result<Vec<Range<u64>>> {
        let (mut parts, mut offset) = (Vec::new(), 0);
        while offset < len
            && let Some(data) =
                self.data_from(offset)?.filter(|data| data.start < len.min(data.end))
        {
            offset = data.end.min(len);
            parts.push(data.start..offset);
        }
        Ok(parts)
    }

    /// The next stretch that is not a hole. Where the system cannot tell, that is all the rest.
    fn data_from(&self, offset: u64) -> io::Result<Option<Range<u64>>> {
        #[cfg(any(target_os = "linux", target_os = "freebsd", target_vendor = "apple"))]
        {
            use rustix::fs::{SeekFrom, seek};
            let data = call(&self.path, Call::Look, || {
                let start = seek(&self.file, SeekFrom::Data(offset))?;
                Ok(start..seek(&self.file, SeekFrom::Hole(start))?)
            });
            match data {
                Err(error) if is_one_of(&error, &[Errno::NXIO]) => return Ok(None),
                Err(error) if is_unsupported(&error) => {}
                // Some file systems stay where they are, whatever is asked.
                Ok(data) if data.start < offset || data.is_empty() => {}
                data => return data.map(Some),
            }
        }
        Ok(Some(offset..self.metadata()?.len()))
    }

    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        self.transfer(Call::Write, (bytes.len(), &mut 0), |part| (&self.file).write(&bytes[part]))
    }

    pub fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        self.transfer(Call::Write, (bytes.len(), &mut 0), |part| {
            self.file.write_at(&bytes[part.clone()], offset + part.start as u64)
        })
    }

    /// On Linux, starts to write these bytes to the disk and does not wait. It is only a hint.
    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    pub fn write_behind(&self, bytes: Range<u64>) {
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(
            &self.file,
            bytes.start,
            std::num::NonZero::new(bytes.end - bytes.start),
            rustix::fs::Advice::DontNeed,
        );
    }

    /// Returns false if the user or the file system does not allow it.
    pub fn set_owner(&self, user: Option<u32>, group: Option<u32>) -> io::Result<bool> {
        is_allowed(call(&self.path, Call::Write, || {
            std::os::unix::fs::fchown(&self.file, user, group)
        }))
    }

    /// File systems that have no modes keep their own.
    pub fn set_mode(&self, mode: u32) -> io::Result<()> {
        is_allowed(call(&self.path, Call::Write, || {
            self.file.set_permissions(Permissions::from_mode(mode))
        }))
        .map(drop)
    }

    pub fn set_modified(&self, time: Time) -> io::Result<()> {
        let set = || Ok(rustix::fs::futimens(&self.file, &time.as_modification())?);
        is_allowed(call(&self.path, Call::Write, set)).map(drop)
    }

    pub fn set_len(&self, len: u64) -> io::Result<()> {
        call(&self.path, Call::Write, || self.file.set_len(len))
    }

    /// Returns false if another holds a lock in its way. Where there are no locks, nobody does.
    pub fn try_lock(&self, lock: Lock) -> io::Result<bool> {
        call(&self.path, Call::Look, || {
            let result = match lock {
                Lock::Exclusive => self.file.try_lock(),
                Lock::Shared => self.file.try_lock_shared(),
            };
            match result {
                Ok(()) => Ok(true),
                Err(TryLockError::WouldBlock) => Ok(false),
                Err(TryLockError::Error(error))
                    if is_unsupported(&error) || is_one_of(&error, &[Errno::NOLCK]) =>
                {
                    Ok(true)
                }
                Err(TryLockError::Error(error)) => Err(error),
            }
        })
    }

    /// Dropping a file would lose the errors that a network file system holds back until now.
    pub fn close(self, must_sync: bool) -> io::Result<()> {
        call(&self.path, Call::Write, || {
            if must_sync {
                sync_if_possible(&self.file)?;
            }
            Ok(nix::unistd::close(self.file)?)
        })
    }

    /// Makes the content last through a power cut.
    #[track_caller]
    pub fn sync(&self) -> io::Result<()> {
        call(&self.path, Call::Sync(Location::caller()), || sync(&self.file))
    }

    /// The same for what may be a pipe or a terminal, which have nothing to sync.
    #[track_caller]
    pub fn sync_if_possible(&self) -> io::Result<()> {
        call(&self.path, Call::Sync(Location::caller()), || sync_if_possible(&self.file))
    }
}

impl AsFd for File {
    fn as_fd(&self) -> std::os::fd::BorrowedFd<'_> {
        self.file.as_fd()
    }
}

/// `parts` in order, with those that overlap as one.
pub fn joined(parts: impl IntoIterator<Item = Range<u64>>) -> Vec<Range<u64>> {
    let mut parts: Vec<_> = parts.into_iter().collect();
    parts.sort_unstable_by_key(|part| part.start);
    parts.dedup_by(|next, last| {
        let overlaps = next.start <= last.end;
        if overlaps {
            last.end = last.end.max(next.end);
        }
        overlaps
    });
    parts
}

/// The offset and the length of each piece, for going through `parts` with a buffer of `longest` bytes.
pub fn pieces(parts: Vec<Range<u64>>, longest: usize) -> impl Iterator<Item = (u64, usize)> {
    parts.into_iter().flat_map(move |part| {
        part.clone()
            .step_by(longest)
            .map(move |at| (at, (part.end - at).min(longest as u64) as usize))
    })
}

pub(super) fn is_allowed(result: io::Result<()>) -> io::Result<bool> {
    match result {
        Err(error) if error.kind() == ErrorKind::PermissionDenied || is_unsupported(&error) => {
            Ok(false)
        }
        result => result.map(|()| true),
    }
}

/// On macOS `sync_all` is the full sync, which SMB and some other file systems lack.
fn sync(file: &fs::File) -> io::Result<()> {
    or_if_unsupported(file.sync_all(), || Ok(rustix::fs::fsync(file)?))
}

pub(super) fn sync_if_possible(file: &fs::File) -> io::Result<()> {
    or_if_unsupported(sync(file), || Ok(()))
}

/// Any other error stands: a second sync may succeed though the data of the first is gone.
fn or_if_unsupported(
    result: io::Result<()>,
    instead: impl FnOnce() -> io::Result<()>,
) -> io::Result<()> {
    match result {
        Err(error) if is_unsupported(&error) => instead(),
        result => result,
    }
}

#[test]
fn only_an_unsupported_sync_is_tried_another_way() {
    assert!(or_if_unsupported(Err(Errno::NOTSUP.into()), || Ok(())).is_ok());
    assert!(or_if_unsupported(Err(Errno::IO.into()), || Ok(())).is_err());
}
