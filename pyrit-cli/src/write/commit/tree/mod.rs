//! Many files on their way into a folder, by the same protocol.
//!
//! They are written in a private folder inside it. Nothing there is ever reached through a link: a name
//! is used only if this has made each folder on its way. Once all are on the disk, each is renamed into
//! place, a whole folder at a time where that is new.

use super::{Judged, locks};
use crate::disk::{self, File, FileId, Lock};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::{Work, shown};
use crate::write::access::UMASK;
use crate::write::signals;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

#[derive(Clone, Copy)]
pub struct Attributes {
    pub mode: u32,
    pub modified: SystemTime,
}

enum Node {
    /// Without attributes if it is known only from what is in it.
    Folder(Option<Attributes>),
    File,
    Link,
}

/// Dropping it before [`Tree::publish`] changes nothing.
pub struct Tree {
    folder: PathBuf,
    staging: PathBuf,
    nodes: BTreeMap<PathBuf, Node>,
    buffer: Vec<u8>,
    _lock: File,
}

impl Tree {
    /// `name` is that of the archive.
    pub fn begin(folder: &Path, name: &OsStr) -> Result<Tree> {
        let staging = Work::Unpacking.temporary_path(&folder.join(name));
        let (lock, files) = (staging.join("lock"), staging.join("files"));
        let mut unfinished = signals::hold();
        if let Some(found) = disk::occupant(&staging).doing("write", folder)? {
            let has_lock = found.is_dir() && disk::occupant(&lock).doing("read", &lock)?.is_some();
            let _lock = has_lock.then(|| locks::lock_leftover(&lock)).transpose()?;
            disk::remove_all(&staging).doing("remove", &staging)?;
        }
        match disk::create_folder(&staging, 0o700) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                return Err(locks::busy(&staging));
            }
            created => created.doing("write", folder)?,
        }
        let lock = File::create(&lock).doing("write", folder)?;
        locks::lock(&lock, Lock::Exclusive)?;
        unfinished.push(staging.clone());
        drop(unfinished);
        let tree = Tree {
            folder: folder.to_owned(),
            staging,
            nodes: BTreeMap::new(),
            buffer: vec![0; 256 << 10],
            _lock: lock,
        };
        disk::create_folder(&files, 0o700).doing("write", folder)?;
        Ok(tree)
    }

    /// A file that goes away with the private folder.
    pub fn scratch_file(&self) -> Result<File> {
        File::create(&self.staging.join("scratch")).doing("write", &self.folder)
    }

    fn staged(&self, path: &Path) -> PathBuf {
        self.staging.join("files").join(path)
    }

    pub fn has_file(&self, path: &Path) -> bool {
        matches!(self.nodes.get(path), Some(Node::File))
    }

    /// The number of files and links.
    pub fn files(&self) -> usize {
        self.nodes.values().filter(|node| !matches!(node, Node::Folder(_))).count()
    }

    /// Makes the way to `path`, and then has `create` make `node` there.
    fn add<T>(
        &mut self,
        path: &Path,
        node: Node,
        create: impl FnOnce(&Path) -> std::io::Result<T>,
    ) -> Result<T> {
        let is_new = |above: &&Path| {
            !above.as_os_str().is_empty()
                && !matches!(self.nodes.get(*above), Some(Node::Folder(_)))
        };
        let way: Vec<&Path> = path.ancestors().skip(1).take_while(is_new).collect();
        for above in way.into_iter().rev() {
            self.add_at_hand(above, Node::Folder(None), create_folder)?;
        }
        self.add_at_hand(path, node, create)
    }

    /// The way is there. A later file or link takes the place of an earlier one, as in tar.
    fn add_at_hand<T>(
        &mut self,
        path: &Path,
        node: Node,
        create: impl FnOnce(&Path) -> std::io::Result<T>,
    ) -> Result<T> {
        let (place, _no_signal) = (self.staged(path), signals::hold());
        match (self.nodes.get(path), &node) {
            (None, _) if !path.as_os_str().is_empty() => {}
            (Some(Node::File | Node::Link), Node::File | Node::Link) => {
                disk::remove(&place).doing("write", self.folder.join(path))?
            }
            _ => {
                let message = format!(
                    "the archive has \"{}\" both as a folder and as a file or link",
                    shown(path)
                );
                return Err(Failure::new(Exit::Usage, message));
            }
        }
        self.nodes.insert(path.to_owned(), node);
        create(&place).doing("write", self.folder.join(path))
    }

    pub fn add_folder(&mut self, path: &Path, attributes: Attributes) -> Result<()> {
        match self.nodes.get_mut(path) {
            Some(Node::Folder(known)) => *known = Some(attributes),
            // The folder that is unpacked into stays as it is.
            _ if path.as_os_str().is_empty() => {}
            _ => self.add(path, Node::Folder(Some(attributes)), create_folder)?,
        }
        Ok(())
    }

    /// `fill` gives the content piece by piece, and then nothing.
    pub fn add_file(
        &mut self,
        path: &Path,
        attributes: Attributes,
        mut fill: impl FnMut(&mut [u8]) -> Result<usize>,
    ) -> Result<()> {
        let (file, target) = (self.add(path, Node::File, File::create)?, self.folder.join(path));
        while let len @ 1.. = fill(&mut self.buffer)? {
            file.write(&self.buffer[..len]).doing("write", &target)?;
        }
        file.set_mode(attributes.mode)
            .and_then(|()| file.set_modified(attributes.modified))
            .doing("write", target)
    }

    pub fn add_link(&mut self, path: &Path, target: &Path, attributes: Attributes) -> Result<()> {
        self.add(path, Node::Link, |place| disk::create_link(target, place, attributes.modified))
    }

    pub fn add_hard_link(&mut self, path: &Path, original: &Path) -> Result<()> {
        let node = match self.nodes.get(original) {
            Some(Node::File | Node::Link) if path == original => return Ok(()),
            Some(Node::File) => Node::File,
            Some(Node::Link) => Node::Link,
            _ => {
                return Err(Failure::new(
                    Exit::Usage,
                    format!(
                        "the archive links {} to {}, which is not a file in it",
                        shown(path),
                        shown(original)
                    ),
                ));
            }
        };
        let original = self.staged(original);
        self.add(path, node, |place| disk::create_hard_link(&original, place))
    }

    /// The renames that put everything in place. A folder that is there already is merged into.
    fn moves(
        &self,
        force: bool,
        is_input: impl Fn(FileId) -> bool,
    ) -> Result<Vec<(&Path, Judged)>> {
        let mut moves: Vec<(&Path, Judged)> = Vec::new();
        for (path, node) in &self.nodes {
            if moves.last().is_some_and(|(moved, _)| path.starts_with(moved)) {
                continue;
            }
            let target = self.folder.join(path);
            let merges = matches!(node, Node::Folder(_))
                && disk::occupant(&target)
                    .doing("write", &target)?
                    .is_some_and(|found| found.is_dir());
            if target == self.staging {
                return Err(Failure::new(
                    Exit::Usage,
                    format!("cannot write {}: it is in use", shown(target)),
                ));
            } else if !merges {
                moves.push((path, Judged::for_output(&target, Work::Unpacking, force, &is_input)?));
            }
        }
        Ok(moves)
    }

    /// Refuses before it moves anything if something is in the way. Returns the names at the top.
    pub fn publish(self, force: bool, is_input: impl Fn(FileId) -> bool) -> Result<Vec<PathBuf>> {
        let moves = self.moves(force, is_input)?;
        disk::sync_tree(&self.staging).doing("sync", &self.folder)?;
        let _no_signal = signals::hold();
        for (path, target) in &moves {
            let mut target = target.clone();
            // A folder cannot be renamed over a file.
            if target.occupant.is_some() && matches!(self.nodes[*path], Node::Folder(_)) {
                target.check()?;
                disk::remove(&target.path).doing("remove", &target.path)?;
                target.occupant = None;
            }
            target.take(&self.staged(path))?;
        }

        // Only now, and the deepest first: a read-only folder could not have been moved or filled.
        for (path, node) in self.nodes.iter().rev() {
            let is_new = || {
                path.ancestors()
                    .any(|above| moves.binary_search_by_key(&above, |(moved, _)| moved).is_ok())
            };
            let (mode, modified) = match node {
                Node::Folder(Some(attributes)) if force || is_new() => {
                    (attributes.mode, Some(attributes.modified))
                }
                Node::Folder(None) if is_new() => (0o777 & !*UMASK, None),
                _ => continue,
            };
            let target = self.folder.join(path);
            let folder = File::open_folder(&target).doing("write", &target)?;
            modified
                .map_or(Ok(()), |modified| folder.set_modified(modified))
                .and_then(|()| folder.set_mode(mode))
                .doing("write", &target)?;
        }
        // For the renames, and for those modes and times.
        disk::sync_tree(&self.folder).doing("sync", &self.folder)?;
        Ok(self
            .nodes
            .keys()
            .filter(|path| path.components().count() == 1)
            .map(|path| self.folder.join(path))
            .collect())
    }
}

/// It gets its own mode once it is in place.
fn create_folder(place: &Path) -> std::io::Result<()> {
    disk::create_folder(place, 0o700)
}

impl Drop for Tree {
    fn drop(&mut self) {
        signals::hold().retain(|path| *path != self.staging);
        let _ = disk::remove_all(&self.staging);
    }
}
