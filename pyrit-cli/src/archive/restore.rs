//! Turns entries into the files of a tree that is not yet in place.

use super::entry::{Entry, Kind};
use super::incremental::Lists;
use super::losses::Losses;
use super::selection::{Selection, inner_path};
use super::stream::not_an_archive;
use crate::disk::{File, FileId};
use crate::failure::Result;
use crate::format::names::shown;
use crate::write::commit::{Published, Snag, Tree};
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::Read;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// Zeros in a sparse file become a hole if they fill this much.
const PAGE: usize = 4096;

pub struct Restorer {
    pub tree: Tree,
    pub selection: Selection,
    /// The entries that were not restored, and why.
    left_out: Vec<String>,
    losses: Losses,
    lists: Lists,
    /// Hard links that were asked for, to files that were not: each with that file and its own number.
    stranded: BTreeMap<PathBuf, (PathBuf, u64)>,
    /// In a second pass, the same by their files.
    fetching: Option<BTreeMap<PathBuf, Vec<(PathBuf, u64)>>>,
    buffer: Vec<u8>,
}

/// What is in place.
pub struct Restored {
    pub tops: Vec<PathBuf>,
    pub files: usize,
    pub left_out: Vec<String>,
}

impl Restorer {
    pub fn new(tree: Tree, selection: Selection) -> Restorer {
        Restorer {
            tree,
            selection,
            left_out: Vec::new(),
            losses: Losses::default(),
            lists: Lists::default(),
            stranded: BTreeMap::new(),
            fetching: None,
            buffer: vec![0; 256 << 10],
        }
    }

    /// Numbers have to grow along the archive. `content` is `None` if it is not whole.
    pub fn restore(
        &mut self,
        number: u64,
        entry: &Entry,
        content: Option<&mut dyn Read>,
    ) -> Result<()> {
        let path = match inner_path(&entry.name) {
            _ if matches!(entry.kind, Kind::Label) => return Ok(()),
            Err(_) if !self.selection.is_everything() => return Ok(()),
            path => path?,
        };
        if self.fetching.is_some() {
            return self.fetch(number, &path, entry, content);
        }
        let is_selected = self.selection.has(&path);
        if matches!(entry.kind, Kind::Folder) {
            if is_selected {
                self.selection.meet(&path);
                self.stranded.remove(&path);
                self.restore_in(Path::new(""), &path, entry, None)?;
            } else if self.selection.passes_through(&path) {
                let added = self.tree.add_passage(&path, entry.attributes);
                self.note_losses(&path, entry);
                self.settle(&path, added)?;
            }
            let tree = is_selected.then_some(&self.tree);
            return content.map_or(Ok(()), |content| self.lists.read(&path, entry, content, tree));
        } else if !is_selected {
            return Ok(());
        }
        self.selection.meet(&path);
        self.stranded.remove(&path);
        if let Kind::HardLink(original) = &entry.kind {
            let original = inner_path(original)?;
            let behind = self.stranded.get(&original).cloned();
            if behind.is_some() || !self.selection.has(&original) {
                self.stranded.insert(path, behind.unwrap_or((original, number)));
                return Ok(());
            }
        }
        self.restore_in(Path::new(""), &path, entry, content)
    }

    /// Whatever was selected. The entry's own name is `path`.
    pub fn restore_in(
        &mut self,
        folder: &Path,
        path: &Path,
        entry: &Entry,
        content: Option<&mut dyn Read>,
    ) -> Result<()> {
        let path = &folder.iter().chain(path).collect::<PathBuf>();
        let added = match (&entry.kind, content) {
            (Kind::Label, _) => Ok(()),
            (Kind::Folder, _) => self.tree.add_folder(path, entry.attributes),
            (Kind::Unfit(why), _) => Err(Snag::Unfit((*why).to_owned())),
            (Kind::Link(target), _) => {
                self.tree.add_link(path, OsStr::from_bytes(target).as_ref(), entry.attributes)
            }
            (Kind::HardLink(original), _) => {
                self.tree.add_hard_link(path, &folder.join(inner_path(original)?))
            }
            (Kind::File { .. }, None) => Err(Snag::Unfit("some of its bytes are lost".to_owned())),
            (Kind::File { len, parts }, Some(content)) => {
                let buffer = &mut self.buffer;
                self.tree.add_file(path, entry.attributes, |file| match parts {
                    None => copy(content, 0..*len, buffer, |bytes, at| file.write_at(bytes, at)),
                    Some(parts) => {
                        file.set_len(*len)?;
                        parts.iter().try_for_each(|part| {
                            copy(content, part.clone(), buffer, |bytes, at| {
                                write_between_holes(file, bytes, at)
                            })
                        })
                    }
                })
            }
        };
        if added.is_ok() && !matches!(entry.kind, Kind::Label) {
            self.note_losses(path, entry);
        }
        self.settle(path, added)
    }

    fn note_losses(&mut self, path: &Path, entry: &Entry) {
        // The folder that is unpacked into stays as it is.
        if !path.as_os_str().is_empty() {
            self.losses.note(path, entry.set_ids, entry.owner);
            if entry.has_extended_attributes {
                self.losses.attributes.add(path);
            }
        }
    }

    /// Whether the archive has to be read again, for the files behind hard links.
    pub fn starts_second_pass(&mut self) -> bool {
        if self.fetching.is_some() || self.stranded.is_empty() {
            return false;
        }
        let fetching = self.fetching.insert(BTreeMap::new());
        for (link, (original, number)) in &self.stranded {
            fetching.entry(original.clone()).or_default().push((link.clone(), *number));
        }
        true
    }

    /// A link gets the last version of its file that comes before it.
    fn fetch(
        &mut self,
        number: u64,
        path: &Path,
        entry: &Entry,
        content: Option<&mut dyn Read>,
    ) -> Result<()> {
        let waiting = self.fetching.iter().filter_map(|fetching| fetching.get(path)).flatten();
        let links: Vec<PathBuf> =
            waiting.filter(|(_, at)| number < *at).map(|(link, _)| link.clone()).collect();
        let (Some((first, others)), Kind::File { .. } | Kind::Link(_)) =
            (links.split_first(), &entry.kind)
        else {
            return Ok(());
        };
        links.iter().for_each(|link| drop(self.stranded.remove(link)));
        self.restore_in(Path::new(""), first, entry, content)?;
        others.iter().try_for_each(|link| {
            let added = self.tree.add_hard_link(link, first);
            self.settle(link, added)
        })
    }

    /// After the last pass.
    pub fn finish(&mut self) -> Result<()> {
        std::mem::take(&mut self.stranded).into_iter().try_for_each(|(link, (original, _))| {
            let why = format!("it is a hard link to {}, which was not found", shown(original));
            self.settle(&link, Err(Snag::Unfit(why)))
        })
    }

    pub fn publish(mut self, force: bool, is_input: impl Fn(FileId) -> bool) -> Result<Restored> {
        self.lists.require_nothing_to_delete()?;
        let files = self.tree.files();
        let Published { tops, blocked } = self.tree.publish(force, is_input)?;
        self.left_out.extend(blocked.iter().map(|path| excuse(path, "a folder has its place")));
        self.losses.tell();
        Ok(Restored { tops, files: files.saturating_sub(blocked.len()), left_out: self.left_out })
    }

    pub fn leave_out(&mut self, path: &Path, why: &str) {
        self.left_out.push(excuse(path, why));
    }

    fn settle(&mut self, path: &Path, added: std::result::Result<(), Snag>) -> Result<()> {
        match added {
            Ok(()) => Ok(()),
            Err(Snag::Fatal(failure)) => Err(failure),
            Err(Snag::Io(error)) => Err(self.tree.cannot_write(path, error)),
            Err(Snag::Unfit(why)) => {
                self.leave_out(path, &why);
                // An earlier version of it would pass for this one.
                self.tree.drop_file(path).map_err(|error| self.tree.cannot_write(path, error))
            }
        }
    }
}

fn excuse(path: &Path, why: &str) -> String {
    format!("{:.5000}: {why}", shown(path))
}

fn copy(
    content: &mut dyn Read,
    mut part: Range<u64>,
    buffer: &mut [u8],
    write: impl Fn(&[u8], u64) -> std::io::Result<()>,
) -> std::result::Result<(), Snag> {
    while !part.is_empty() {
        let len = (part.end - part.start).min(buffer.len() as u64) as usize;
        content.read_exact(&mut buffer[..len]).map_err(|error| match error.raw_os_error() {
            Some(_) => Snag::Io(error),
            None => Snag::Fatal(not_an_archive(error)),
        })?;
        write(&buffer[..len], part.start)?;
        part.start += len as u64;
    }
    Ok(())
}

fn write_between_holes(file: &File, bytes: &[u8], offset: u64) -> std::io::Result<()> {
    let mut start = 0;
    for (at, page) in (0..).step_by(PAGE).zip(bytes.chunks(PAGE)) {
        if *page == [0; PAGE] {
            file.write_at(&bytes[start..at], offset + start as u64)?;
            start = at + PAGE;
        }
    }
    file.write_at(&bytes[start..], offset + start as u64)
}
