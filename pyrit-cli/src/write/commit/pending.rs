//! Files that get their name only once they are complete and on the disk.

use crate::failure::{Exit, Failure, IoContext, Result};
use crate::names::{Work, shown};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The temporary files to remove if the work stops. Holding the lock keeps a signal waiting.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// After this many bytes the disk is told to start writing, so that the final sync is short.
const WRITE_BEHIND: u64 = 4 << 20;

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn clean_up_on_signals() -> Result<()> {
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ])
        .doing("handle", "signals")?;
    std::thread::spawn(move || {
        // Catching SIGXFSZ is enough to make a file-size limit an ordinary write error.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let mut paths = unfinished();
            paths.drain(..).for_each(|path| drop(fs::remove_file(path)));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    Ok(())
}

/// Where a file is to end up.
#[derive(Clone)]
pub struct Target {
    pub path: PathBuf,
    /// Whether it may take the place of another.
    pub replaces: bool,
}

impl Target {
    pub fn temporary(&self, work: Work) -> PathBuf {
        self.path.with_file_name(work.temporary_name(self.path.file_name().unwrap_or_default()))
    }

    /// Refuses a place that is taken. A file that is being read, as told by `is_input`, is never
    /// given up.
    pub fn check(&self, work: Work, is_input: impl Fn(FileId) -> bool) -> Result<()> {
        let refuse = |path: &Path, why| {
            Err(Failure::new(Exit::Usage, format!("cannot write {}: {why}", shown(path))))
        };
        for path in [&self.path, &self.temporary(work)] {
            match fs::symlink_metadata(path) {
                Ok(found) if found.is_dir() => return refuse(path, "it is a folder"),
                Ok(found) if is_input(FileId::of(&found)) => return refuse(path, "it is an input"),
                Ok(_) if *path == self.path && !self.replaces => return Err(Failure::exists(path)),
                _ => {}
            }
        }
        Ok(())
    }

    /// Gives `from` this name, in one step.
    pub fn take(&self, from: &Path) -> Result<()> {
        if self.replaces {
            return fs::rename(from, &self.path).doing("write", &self.path);
        }
        let mut from = tempfile::TempPath::try_from_path(from).doing("write", &self.path)?;
        from.disable_cleanup(true);
        match from.persist_noclobber(&self.path).map_err(|failed| (failed.error, failed.path)) {
            Ok(()) => Ok(()),
            Err(_) if self.path.symlink_metadata().is_ok() => Err(Failure::exists(&self.path)),
            // Some file systems have neither an exclusive rename nor hard links.
            Err((_, from)) => fs::rename(&from, &self.path).doing("write", &self.path),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

impl FileId {
    pub fn of(metadata: &fs::Metadata) -> FileId {
        FileId(metadata.dev(), metadata.ino())
    }
}

/// A file under its temporary name. Dropping it removes it.
pub struct Pending {
    file: File,
    target: Target,
    temporary: PathBuf,
    len: u64,
    written_behind: u64,
}

impl Pending {
    /// Others get the access that they have in `mode`, less the umask.
    pub fn create(target: Target, work: Work, mode: u32) -> Result<Pending> {
        let temporary = target.temporary(work);
        let mut paths = unfinished();
        if temporary.symlink_metadata().is_ok() {
            let _lock = lock_leftover(&temporary)?;
            fs::remove_file(&temporary).doing("remove", &temporary)?;
        }
        let file = OpenOptions::new()
            .write(true)
            .create_new(true)
            .mode(mode & 0o666 | 0o600)
            .open(&temporary)
            .doing("create", &target.path)?;
        // The lock tells a second run that this is no leftover. Not every file system has them.
        let _ = file.try_lock();
        paths.push(temporary.clone());
        Ok(Pending { file, target, temporary, len: 0, written_behind: 0 })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).doing("write", &self.target.path)?;
        self.len += bytes.len() as u64;
        let whole = self.len - self.len % WRITE_BEHIND;
        if whole > self.written_behind {
            // On Linux this advice starts the writing and does not wait. It is only a hint.
            #[cfg(target_os = "linux")]
            let _ = rustix::fs::fadvise(
                &self.file,
                self.written_behind,
                std::num::NonZero::new(whole - self.written_behind),
                rustix::fs::Advice::DontNeed,
            );
            self.written_behind = whole;
        }
        Ok(())
    }

    pub fn overwrite_start(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all_at(bytes, 0).doing("write", &self.target.path)
    }

    /// Whether the temporary name still leads to this file, and not to that of a second run.
    fn is_in_place(&self) -> bool {
        matches!((self.file.metadata(), self.temporary.symlink_metadata()), (Ok(own), Ok(named)) if FileId::of(&own) == FileId::of(&named))
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        let mut paths = unfinished();
        if let Some(at) = paths.iter().position(|path| *path == self.temporary) {
            let path = paths.swap_remove(at);
            if self.is_in_place() {
                let _ = fs::remove_file(path);
            }
        }
    }
}

fn busy(temporary: &Path) -> Failure {
    Failure::new(Exit::Io, format!("another pyrit is writing {}", shown(temporary)))
}

/// Fails if the run that made a temporary file is still alive.
pub fn lock_leftover(temporary: &Path) -> Result<Option<File>> {
    let file = temporary.is_file().then(|| File::open(temporary).ok()).flatten();
    match file.as_ref().map(File::try_lock) {
        Some(Err(TryLockError::WouldBlock)) => Err(busy(temporary)),
        _ => Ok(file),
    }
}

/// Syncs all the files, and only then renames them.
///
/// From the first rename on, the others are kept whatever happens: together they may be the only
/// complete set.
pub fn publish(files: &[Pending]) -> Result<()> {
    let paths = || files.iter().map(|pending| pending.target.path.as_path());
    for pending in files {
        pending.file.sync_all().doing("write", &pending.target.path)?;
    }
    sync_folders_of(paths())?;

    let mut unfinished = unfinished();
    if let Some(lost) = files.iter().find(|pending| !pending.is_in_place()) {
        return Err(busy(&lost.temporary));
    }
    for pending in files {
        pending.target.take(&pending.temporary)?;
        unfinished.clear();
    }
    sync_folders_of(paths())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes the names of `paths` last through a power cut.
pub fn sync_folders_of<'a>(paths: impl Iterator<Item = &'a Path>) -> Result<()> {
    let cannot = |error: &io::Error| {
        matches!(
            error.kind(),
            ErrorKind::InvalidInput | ErrorKind::Unsupported | ErrorKind::PermissionDenied
        )
    };
    for folder in paths.map(folder_of).collect::<std::collections::BTreeSet<_>>() {
        match File::open(folder).and_then(|folder| folder.sync_all()) {
            Err(error) if cannot(&error) => {}
            result => result.doing("sync", folder)?,
        }
    }
    Ok(())
}

pub fn create_folder(folder: &Path) -> Result<()> {
    let new: Vec<&Path> = folder
        .ancestors()
        .take_while(|path| !path.as_os_str().is_empty() && !path.exists())
        .collect();
    fs::create_dir_all(folder).doing("create the folder", folder)?;
    sync_folders_of(new.into_iter())
}
