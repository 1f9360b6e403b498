//! Every call on a file or a folder goes through here, so that tests can fail each one, or cut the
//! power after it.

mod extended;
mod file;
mod mounts;
mod reach;
#[cfg(test)]
pub mod rig;

pub use extended::Holder;
pub use file::{File, Lock, joined, pieces};
pub use mounts::{Mount, standing};
use reach::reach;
use rustix::io::Errno;
use std::ffi::OsString;
use std::fs::{self, FileType, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::panic::Location;
use std::path::{Path, PathBuf};

/// What a call does to its path.
#[derive(Clone, Copy)]
#[cfg_attr(not(test), allow(dead_code, reason = "only the tests look at calls"))]
enum Call<'a> {
    /// Leaves it as it is.
    Look,
    /// Changes its content or its mode.
    Write,
    /// Makes or removes its name.
    Name,
    Rename(&'a Path),
    /// Makes a file's content last, or a folder's names, at the request of this place in the source.
    Sync(&'static Location<'static>),
    /// The same for everything below a folder.
    SyncTree(&'static Location<'static>),
}

#[cfg(test)]
use rig::{call, portion};

#[cfg(not(test))]
fn call<T>(_: &Path, _: Call, work: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    work()
}

/// How much of `len` bytes to ask for in one read or write.
#[cfg(not(test))]
fn portion(_: &Path, len: usize) -> usize {
    len
}

/// A call that takes the path itself, however long that is.
fn call_at<T>(path: &Path, kind: Call, work: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    call(path, kind, || reach(path, work))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

impl FileId {
    pub fn of(metadata: &Metadata) -> FileId {
        FileId(metadata.dev(), metadata.ino())
    }
}

/// Tells whether a file is still the one that was looked at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    pub id: FileId,
    len: u64,
    modified: (i64, i64),
}

impl Stamp {
    pub fn of(file: &Metadata) -> Stamp {
        Stamp { id: FileId::of(file), len: file.len(), modified: (file.mtime(), file.mtime_nsec()) }
    }
}

/// Since the start of 1970.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    pub seconds: i64,
    pub nanoseconds: u32,
}

impl Time {
    pub fn of(file: &Metadata) -> Time {
        Time { seconds: file.mtime(), nanoseconds: file.mtime_nsec() as u32 }
    }

    fn as_modification(self) -> rustix::fs::Timestamps {
        use rustix::fs::{Timespec, Timestamps, UTIME_OMIT};
        Timestamps {
            last_access: Timespec { tv_sec: 0, tv_nsec: UTIME_OMIT },
            last_modification: Timespec { tv_sec: self.seconds, tv_nsec: self.nanoseconds as _ },
        }
    }
}

/// Differs after any change. The change time catches a writer that puts the modification time back.
pub type State = (Stamp, i64, i64);

pub fn state_of(file: &Metadata) -> State {
    (Stamp::of(file), file.ctime(), file.ctime_nsec())
}

pub fn has_changed(before: &Metadata, after: &Metadata) -> bool {
    state_of(before) != state_of(after)
}

fn is_one_of(error: &io::Error, numbers: &[Errno]) -> bool {
    Errno::from_io_error(error).is_some_and(|number| numbers.contains(&number))
}

/// Whether nothing has the path.
pub fn is_absence(error: &io::Error) -> bool {
    is_one_of(error, &[Errno::NOENT, Errno::NOTDIR, Errno::LOOP])
}

/// Whether the medium has failed. Any other error is trouble on our side, and says nothing of the data.
pub fn is_damage(error: &io::Error) -> bool {
    #[cfg(target_os = "linux")]
    if is_one_of(error, &[Errno::UCLEAN, Errno::NODATA]) {
        return true;
    }
    is_one_of(error, &[Errno::IO, Errno::BADMSG, Errno::NXIO, Errno::NODEV])
}

/// Whether the file system cannot hold a file of this name, length or kind.
pub fn is_beyond_the_file_system(error: &io::Error) -> bool {
    is_unsupported(error)
        || is_one_of(
            error,
            &[Errno::NAMETOOLONG, Errno::ILSEQ, Errno::FBIG, Errno::MLINK, Errno::XDEV],
        )
}

fn is_unsupported(error: &io::Error) -> bool {
    is_one_of(error, &[Errno::INVAL, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS, Errno::NOTTY])
}

fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if is_absence(&error) => Ok(None),
        result => result.map(Some),
    }
}

/// What `path` leads to.
pub fn metadata(path: &Path) -> io::Result<Metadata> {
    call_at(path, Call::Look, |path| fs::metadata(path))
}

/// What `path` leads to, if anything.
pub fn find(path: &Path) -> io::Result<Option<Metadata>> {
    if_present(metadata(path))
}

/// What has the name `path`, which may be a link.
pub fn occupant(path: &Path) -> io::Result<Option<Metadata>> {
    if_present(call_at(path, Call::Look, |path| fs::symlink_metadata(path)))
}

pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    call(path, Call::Look, || fs::canonicalize(path))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// An entry of a folder.
pub struct Named {
    pub name: OsString,
    pub kind: FileType,
    pub inode: u64,
}

/// One by one, in no order.
pub fn entries(folder: &Path) -> io::Result<impl Iterator<Item = io::Result<Named>> + use<>> {
    use std::os::unix::fs::DirEntryExt;
    Ok(call_at(folder, Call::Look, |folder| fs::read_dir(folder))?.map(|entry| {
        let entry = entry?;
        Ok(Named { name: entry.file_name(), kind: entry.file_type()?, inode: entry.ino() })
    }))
}

/// In the order of the names.
pub fn list(folder: &Path) -> io::Result<Vec<(OsString, FileType)>> {
    let named = entries(folder)?.map(|entry| entry.map(|entry| (entry.name, entry.kind)));
    let mut entries = named.collect::<io::Result<Vec<_>>>()?;
    entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    Ok(entries)
}

pub fn create_folder(path: &Path, mode: u32) -> io::Result<()> {
    use std::os::unix::fs::DirBuilderExt;
    call_at(path, Call::Name, |path| fs::DirBuilder::new().mode(mode).create(path))
}

pub fn remove(path: &Path) -> io::Result<()> {
    call_at(path, Call::Name, |path| fs::remove_file(path))
}

/// A file, or a folder with all that is in it, however deep and even if read-only. Links are not
/// followed, as long as nobody else can write in it.
pub fn remove_all(path: &Path) -> io::Result<()> {
    call(path, Call::Name, || {
        if !reach(path, |path| fs::symlink_metadata(path))?.is_dir() {
            return reach(path, |path| fs::remove_file(path));
        }
        let mut folders = vec![path.to_owned()];
        while let Some(folder) = folders.last().cloned() {
            let waiting = folders.len();
            reach(&folder, |at| {
                let _ = fs::set_permissions(at, fs::Permissions::from_mode(0o700));
                for entry in fs::read_dir(at)?.collect::<io::Result<Vec<_>>>()? {
                    let inner = folder.join(entry.file_name());
                    match entry.file_type()?.is_dir() {
                        true => folders.push(inner),
                        false => reach(&inner, |file| fs::remove_file(file))?,
                    }
                }
                if folders.len() == waiting {
                    folders.pop();
                    fs::remove_dir(at)?;
                }
                Ok(())
            })?;
        }
        Ok(())
    })
}

pub fn read_link(path: &Path) -> io::Result<PathBuf> {
    call_at(path, Call::Look, |path| fs::read_link(path))
}

pub fn create_link(target: &Path, path: &Path) -> io::Result<()> {
    call_at(path, Call::Name, |path| std::os::unix::fs::symlink(target, path))
        .map_err(unsupported_if_forbidden)
}

/// That is how a file system says that it has no links.
fn unsupported_if_forbidden(error: io::Error) -> io::Error {
    if is_one_of(&error, &[Errno::PERM]) { Errno::NOTSUP.into() } else { error }
}

/// File systems that have no modes keep their own.
pub fn set_mode(path: &Path, mode: u32) -> io::Result<()> {
    file::is_allowed(call_at(path, Call::Write, |path| {
        fs::set_permissions(path, fs::Permissions::from_mode(mode))
    }))
    .map(drop)
}

/// Returns false if the user or the file system does not allow it.
pub fn set_group(path: &Path, group: u32) -> io::Result<bool> {
    file::is_allowed(call_at(path, Call::Write, |path| {
        std::os::unix::fs::lchown(path, None, Some(group))
    }))
}

/// Of a link itself.
pub fn set_modified(path: &Path, time: Time) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, utimensat};
    let set =
        |path: &Path| Ok(utimensat(CWD, path, &time.as_modification(), AtFlags::SYMLINK_NOFOLLOW)?);
    file::is_allowed(call_at(path, Call::Write, set)).map(drop)
}

pub fn create_hard_link(original: &Path, path: &Path) -> io::Result<()> {
    call_at(path, Call::Name, |path| reach(original, |original| fs::hard_link(original, path)))
        .map_err(unsupported_if_forbidden)
}

fn rename(
    from: &Path,
    to: &Path,
    work: impl FnOnce(&Path, &Path) -> io::Result<()>,
) -> io::Result<()> {
    call_at(from, Call::Rename(to), |from| reach(to, |to| work(from, to)))
}

/// Takes the place of whatever is at `to`, in one step.
pub fn rename_over(from: &Path, to: &Path) -> io::Result<()> {
    rename(from, to, |from, to| fs::rename(from, to))
}

/// Fails with [`ErrorKind::AlreadyExists`] if something is at `to`.
pub fn rename_new(from: &Path, to: &Path) -> io::Result<()> {
    rename(from, to, |from, to| {
        #[cfg(any(target_os = "linux", target_vendor = "apple"))]
        {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            match renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE).map_err(io::Error::from)
            {
                Err(error) if is_unsupported(&error) => {}
                result => return result,
            }
        }
        // NFS has no such rename, and FAT has no hard links either.
        match fs::hard_link(from, to) {
            Ok(()) => fs::remove_file(from),
            Err(_) if if_present(fs::symlink_metadata(to))?.is_some() => {
                Err(ErrorKind::AlreadyExists.into())
            }
            Err(_) => fs::rename(from, to),
        }
    })
}

/// Makes the names in `folder` last through a power cut.
#[track_caller]
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    call_at(folder, Call::Sync(Location::caller()), |folder| match fs::File::open(folder) {
        // A folder can be writable and not readable.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            rustix::fs::sync();
            Ok(())
        }
        opened => file::sync_if_possible(&opened?),
    })
}

/// Whether this user could have changed the names in `folder`.
pub fn is_writable(folder: &Path) -> bool {
    reach(folder, |folder| Ok(rustix::fs::access(folder, rustix::fs::Access::WRITE_OK)?)).is_ok()
}
