//! Goes through the folders that are packed, and finds out whether they changed meanwhile.

use super::LONGEST_PATH;
use super::exclude::Excluded;
use crate::disk::{self, FileId, Named, State};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::shown;
use crate::terminal;
use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::Metadata;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use twox_hash::XxHash3_128;

/// A path that the user named. It is followed if it is a link, unlike those inside it.
pub struct Root {
    pub path: PathBuf,
    pub real: PathBuf,
    /// In the archive.
    name: PathBuf,
    pub metadata: Metadata,
}

impl Root {
    pub fn all(paths: &[PathBuf]) -> Result<Vec<Root>> {
        let (mut roots, mut by_name) = (Vec::new(), HashMap::new());
        for path in paths {
            let metadata = disk::metadata(path).doing("read", path)?;
            let real = disk::real_path(path).doing("read", path)?;
            let name =
                PathBuf::from(path.file_name().or(real.file_name()).unwrap_or("root".as_ref()));
            if let Some(other) = by_name.insert(OsString::from(&name), path) {
                let message = format!(
                    "{} and {} would both be {} in the archive",
                    shown(other),
                    shown(path),
                    shown(name)
                );
                return Err(Failure::new(Exit::Usage, message));
            }
            // To store only the link could leave a backup without its data.
            if disk::occupant(path).doing("read", path)?.is_some_and(|found| found.is_symlink()) {
                terminal::warn(format!(
                    "followed the link {}: it comes back as a copy of {}",
                    shown(path),
                    shown(&real)
                ));
            }
            let path = if metadata.is_dir() { path.clone() } else { real.clone() };
            roots.push(Root { path, real, name, metadata });
        }
        Ok(roots)
    }
}

/// A folder as it was when it was listed.
struct Seen<'a> {
    root: &'a Root,
    inner: PathBuf,
    id: FileId,
    /// `None` where patterns leave things out that may come and go.
    state: Option<State>,
    /// Of its entries. Times alone miss a change within one tick of the clock.
    digest: u128,
}

pub struct Walk<'a> {
    pub excluded: Excluded,
    seen: Vec<Seen<'a>>,
}

impl<'a> Walk<'a> {
    pub fn new(excluded: Excluded) -> Walk<'a> {
        Walk { excluded, seen: Vec::new() }
    }

    /// Gives `visit` the path, the name in the archive and the state of `root` and of all in it.
    pub fn through(
        &mut self,
        root: &'a Root,
        mut visit: impl FnMut(&Path, &Path, &Metadata) -> Result<()>,
    ) -> Result<()> {
        if !root.metadata.is_dir() {
            return visit(&root.path, &root.name, &root.metadata);
        }
        // This run may have made files in it since the user named it.
        let found = disk::metadata(&root.path).doing("read", &root.path)?;
        if FileId::of(&found) != FileId::of(&root.metadata) {
            return Err(Failure::changed_while_read(&root.path));
        }
        visit(&root.path, &root.name, &found)?;
        let mut inner = PathBuf::new();
        let mut waiting = vec![self.enter(root, &inner, &found)?.into_iter()];
        while let Some(names) = waiting.last_mut() {
            let Some(last) = names.next() else {
                waiting.pop();
                inner.pop();
                continue;
            };
            inner.push(last);
            let (path, name) = (root.path.join(&inner), root.name.join(&inner));
            if name.as_os_str().len() > LONGEST_PATH {
                let message =
                    format!("{:.200}... is longer than {LONGEST_PATH} bytes", shown(path));
                return Err(Failure::new(Exit::Usage, message));
            }
            let found = disk::occupant(&path).doing("read", &path)?;
            let found = found.ok_or_else(|| Failure::changed_while_read(&path))?;
            visit(&path, &name, &found)?;
            if found.is_dir() {
                waiting.push(self.enter(root, &inner, &found)?.into_iter());
            } else {
                inner.pop();
            }
        }
        Ok(())
    }

    /// Only at the very end does it show if a file has moved into a folder that was already done.
    pub fn require_unchanged(&mut self) -> Result<()> {
        for Seen { root, inner, id, state, digest } in std::mem::take(&mut self.seen) {
            let path = root.path.join(&inner);
            let found = disk::find(&path).doing("read", &path)?;
            if !found.is_some_and(|found| FileId::of(&found) == id && self.state(&found) == state)
                || self.list(root, &inner, drop)? != digest
            {
                return Err(Failure::changed_while_read(&path));
            }
        }
        Ok(())
    }

    fn state(&self, folder: &Metadata) -> Option<State> {
        self.excluded.is_empty().then(|| disk::state_of(folder))
    }

    fn enter(&mut self, root: &'a Root, inner: &Path, found: &Metadata) -> Result<Vec<OsString>> {
        let mut names = Vec::new();
        let digest = self.list(root, inner, |name| names.push(name))?;
        let (id, state) = (FileId::of(found), self.state(found));
        self.seen.push(Seen { root, inner: inner.to_owned(), id, state, digest });
        names.sort_unstable();
        Ok(names)
    }

    /// Returns a digest that does not depend on the order.
    fn list(&mut self, root: &Root, inner: &Path, mut take: impl FnMut(OsString)) -> Result<u128> {
        let (path, mut digest) = (root.path.join(inner), 0u128);
        for entry in disk::entries(&path).doing("read", &path)? {
            let Named { name, kind, inode } = entry.doing("read", &path)?;
            if self.excluded.is_empty() || !self.excluded.has(&inner.join(&name), kind.is_dir()) {
                digest =
                    digest.wrapping_add(XxHash3_128::oneshot_with_seed(inode, name.as_bytes()));
                take(name);
            }
        }
        Ok(digest)
    }
}
