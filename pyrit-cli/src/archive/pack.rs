//! Writes files and folders as a tar stream.

use super::BLOCK_LEN;
use super::conduit::Inlet;
use super::exclude::Excluded;
use super::header::{Content, headers};
use super::losses::Losses;
use super::walk::{Root, Walk};
use crate::disk::{self, File, FileId, Holder};
use crate::failure::{Failure, IoContext, Result};
use crate::format::names::shown;
use crate::terminal;
use crate::write::access::{Access, Rights};
use crate::write::acl::Acl;
use std::collections::{HashMap, HashSet};
use std::fs::Metadata;
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::{ffi::OsStrExt, fs::MetadataExt};
use std::path::{Path, PathBuf};

/// What `encode` learns of its input by reading it.
pub struct Packed {
    /// What all of it allows.
    pub access: Access,
    /// A folder that the user named, if it has no file in it.
    pub empty_folder: Option<PathBuf>,
}

struct Packer<'a> {
    inlet: Inlet,
    /// This run's files, and the shards that it replaces.
    output: &'a HashSet<FileId>,
    /// The first name and the stored mode of each file with several links.
    linked: HashMap<FileId, (Vec<u8>, u32)>,
    access: Access,
    losses: Losses,
    files: u64,
    buffer: Vec<u8>,
}

pub fn pack(
    roots: &[Root],
    excluded: Excluded,
    output: &HashSet<FileId>,
    inlet: Inlet,
) -> Result<Packed> {
    let mut packer = Packer {
        inlet,
        output,
        linked: HashMap::new(),
        access: Access::within(Rights::at(&roots[0].path, &roots[0].metadata)?),
        losses: Losses::default(),
        files: 0,
        buffer: vec![0; (256 << 10) + 1],
    };
    let (mut walk, mut empty_folder) = (Walk::new(excluded), None);
    for root in roots {
        let before = packer.files;
        walk.through(root, |path, name, found| {
            packer.add(path, name.as_os_str().as_bytes(), found)
        })?;
        if packer.files == before && root.metadata.is_dir() {
            empty_folder = Some(root.path.clone());
        }
    }
    packer.write(&[0; 2 * BLOCK_LEN as usize])?;
    packer.inlet.flush().doing("write", "the archive")?;
    walk.require_unchanged()?;
    walk.excluded.remark_on_unused();
    packer.losses.tell();
    Ok(Packed { access: packer.access, empty_folder })
}

impl Packer<'_> {
    fn add(&mut self, path: &Path, name: &[u8], found: &Metadata) -> Result<()> {
        let id = FileId::of(found);
        if found.is_dir() {
            let mode = self.admit(Holder::At(path), path, found)?;
            return self.begin(name, found, mode, Content::Folder);
        } else if !found.is_file() && !found.is_symlink() {
            terminal::warn(format!("left out {}: it is a socket, a pipe or a device", shown(path)));
            return Ok(());
        } else if self.output.contains(&id) {
            return Ok(());
        }
        self.files += 1;
        if let Some((first, mode)) = self.linked.get(&id).cloned() {
            return self.begin(name, found, mode, Content::HardLink(&first));
        }
        let mode = match found.is_file() {
            true => self.add_file(path, name, found)?,
            false => self.add_link(path, name, found)?,
        };
        self.linked.extend((found.nlink() > 1).then(|| (id, (name.to_owned(), mode))));
        Ok(())
    }

    fn add_link(&mut self, path: &Path, name: &[u8], found: &Metadata) -> Result<u32> {
        let target = disk::read_link(path).doing("read", path)?;
        let mode = self.admit(Holder::Link(path), path, found)?;
        self.begin(name, found, mode, Content::Link(target.as_os_str().as_bytes()))?;
        Ok(mode)
    }

    /// Notes who may read it and what of it is lost. Returns the mode to store.
    fn admit(&mut self, holder: Holder, path: &Path, found: &Metadata) -> Result<u32> {
        let names = holder.attribute_names().doing("read", path)?;
        let mut rights = Rights::with(Acl::default(), found);
        if names.split(|&byte| byte == 0).any(Losses::counts) {
            self.losses.attributes.add(path);
            rights = Rights::of(holder, found).doing("read", path)?;
        }
        self.losses.note(path, rights.mode, Some(found.uid().into()));
        if !found.is_symlink() {
            self.access = self.access.and_within(rights);
        }
        Ok(rights.mode)
    }

    fn add_file(&mut self, path: &Path, name: &[u8], found: &Metadata) -> Result<u32> {
        let file = File::open(path).doing("read", path)?;
        let mode = self.admit(Holder::Open(&file), path, found)?;
        match sparse_parts(&file, found).doing("read", path)? {
            Some(parts) => {
                self.begin(name, found, mode, Content::Sparse(&parts))?;
                parts.into_iter().try_for_each(|part| self.copy(&file, found, part))?;
            }
            None => {
                self.begin(name, found, mode, Content::File)?;
                self.copy(&file, found, 0..found.len())?;
            }
        }
        let padding = self.inlet.written.wrapping_neg() % BLOCK_LEN;
        self.write(&[0; BLOCK_LEN as usize][..padding as usize])?;
        Ok(mode)
    }

    fn copy(&mut self, file: &File, found: &Metadata, mut part: Range<u64>) -> Result<()> {
        let path = file.path();
        loop {
            let len = (part.end - part.start).min(self.buffer.len() as u64 - 1) as usize;
            // Asking for a byte more shows a file that is longer than it says.
            let is_last = part.start + len as u64 == found.len();
            let (read, result) =
                file.fill_at(&mut self.buffer[..len + usize::from(is_last)], part.start);
            result.doing("read", path)?;
            if read != len || disk::has_changed(found, &file.metadata().doing("read", path)?) {
                return Err(Failure::changed_while_read(path));
            }
            self.inlet.write_all(&self.buffer[..len]).doing("write", "the archive")?;
            part.start += len as u64;
            if part.is_empty() {
                return Ok(());
            }
        }
    }

    fn begin(&mut self, name: &[u8], found: &Metadata, mode: u32, content: Content) -> Result<()> {
        self.write(&headers(self.inlet.written, name, found, mode, content))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.inlet.write_all(bytes).doing("write", "the archive")
    }
}

/// The parts with data, in whole blocks, if the file has holes.
fn sparse_parts(file: &File, found: &Metadata) -> io::Result<Option<Vec<Range<u64>>>> {
    let len = found.len();
    if found.blocks().saturating_mul(512) >= len {
        return Ok(None);
    }
    let in_blocks = |part: Range<u64>| {
        part.start - part.start % BLOCK_LEN..part.end.next_multiple_of(BLOCK_LEN).min(len)
    };
    let mut parts = disk::joined(file.parts(len)?.into_iter().map(in_blocks));
    if parts.is_empty() {
        // File systems have also said so of files whose data was inline, or not yet written out.
        parts.push(0..len);
        return Ok(Some(parts));
    }
    Ok((parts[0] != (0..len)).then_some(parts))
}
