//! Writes files and folders as a tar stream.

use super::conduit::Inlet;
use super::{BLOCK_LEN, MARK, mark};
use crate::disk::{self, File, FileId};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::shown;
use crate::terminal;
use crate::write::access::Access;
use std::collections::{HashMap, HashSet};
use std::fs::Metadata;
use std::io::{self, Write};
use std::os::unix::{ffi::OsStrExt, fs::MetadataExt};
use std::path::{Path, PathBuf};
use tar::{Builder, EntryType, Header};

/// The longest target of a link that a header has room for.
const SHORT_LINK: usize = 100;

/// A path that the user named. It is followed if it is a link, unlike those inside it.
pub struct Root {
    path: PathBuf,
    /// In the archive.
    name: PathBuf,
    pub metadata: Metadata,
}

impl Root {
    pub fn all(paths: &[PathBuf]) -> Result<Vec<Root>> {
        let mut roots: Vec<Root> = Vec::new();
        for path in paths {
            let metadata = disk::metadata(path).doing("read", path)?;
            let real = disk::real_path(path).doing("read", path)?;
            let name =
                PathBuf::from(path.file_name().or(real.file_name()).unwrap_or("root".as_ref()));
            if let Some(other) = roots.iter().find(|root| root.name == name) {
                let message = format!(
                    "{} and {} would both be {} in the archive",
                    shown(&other.path),
                    shown(path),
                    shown(name)
                );
                return Err(Failure::new(Exit::Usage, message));
            }
            roots.push(Root {
                path: if metadata.is_dir() { path.clone() } else { real },
                name,
                metadata,
            });
        }
        Ok(roots)
    }
}

struct Packer<'a> {
    builder: Builder<Inlet>,
    /// This run's files, and the shards that it replaces.
    output: &'a HashSet<FileId>,
    /// The names of the files with several links.
    linked: HashMap<FileId, PathBuf>,
    access: Access,
    buffer: Vec<u8>,
}

/// Returns the access that all that was packed allows.
pub fn pack(roots: &[Root], output: &HashSet<FileId>, inlet: Inlet) -> Result<Access> {
    let access = Access::within(&roots[0].metadata);
    let mut packer = Packer {
        builder: Builder::new(inlet),
        output,
        linked: HashMap::new(),
        access,
        buffer: vec![0; 256 << 10],
    };
    for Root { path, name, metadata } in roots {
        packer.add(path, name, metadata)?;
    }
    packer
        .builder
        .into_inner()
        .and_then(|mut inlet| inlet.flush())
        .doing("write", "the archive")?;
    Ok(packer.access)
}

impl Packer<'_> {
    fn add(&mut self, path: &Path, name: &Path, found: &Metadata) -> Result<()> {
        if found.is_symlink() {
            let target = disk::read_link(path).doing("read", path)?;
            self.header(name, found, EntryType::Symlink, Some(&target))
        } else if found.is_dir() {
            self.add_folder(path, name, found)
        } else if !found.is_file() {
            terminal::warn(format!("left out {}: it is a socket, a pipe or a device", shown(path)));
            Ok(())
        } else if self.output.contains(&FileId::of(found)) {
            Ok(())
        } else if let Some(first) = self.linked.get(&FileId::of(found)).cloned() {
            self.header(name, found, EntryType::Link, Some(&first))
        } else {
            self.linked.extend((found.nlink() > 1).then(|| (FileId::of(found), name.to_owned())));
            self.add_file(path, name, found)
        }
    }

    fn add_folder(&mut self, path: &Path, name: &Path, found: &Metadata) -> Result<()> {
        // This run may have made files in it since the user named it.
        let before = disk::metadata(path).doing("read", path)?;
        self.access = self.access.and_within(&before);
        self.header(name, &before, EntryType::Directory, None)?;
        for (entry, _) in disk::list(path).doing("read", path)? {
            let inner = path.join(&entry);
            let found = disk::occupant(&inner)
                .doing("read", &inner)?
                .ok_or_else(|| Failure::changed_while_read(&inner))?;
            self.add(&inner, &name.join(entry), &found)?;
        }
        let after = disk::metadata(path).doing("read", path)?;
        if FileId::of(found) != FileId::of(&before) || disk::has_changed(&before, &after) {
            return Err(Failure::changed_while_read(path));
        }
        Ok(())
    }

    fn add_file(&mut self, path: &Path, name: &Path, found: &Metadata) -> Result<()> {
        let file = File::open(path).doing("read", path)?;
        self.access = self.access.and_within(found);
        self.header(name, found, EntryType::Regular, None)?;
        let mut left = found.len();
        loop {
            // Asking for a byte more shows a file that is longer than it says.
            let wanted = left.saturating_add(1).min(self.buffer.len() as u64) as usize;
            let len = file.fill(&mut self.buffer[..wanted]).doing("read", path)?;
            let has_ended = len < wanted;
            if len as u64 > left
                || (has_ended && len as u64 != left)
                || disk::has_changed(found, &file.metadata().doing("read", path)?)
            {
                return Err(Failure::changed_while_read(path));
            }
            self.builder.get_mut().write_all(&self.buffer[..len]).doing("write", "the archive")?;
            left -= len as u64;
            if has_ended {
                break;
            }
        }
        let padding = [0; BLOCK_LEN as usize];
        self.builder
            .get_mut()
            .write_all(&padding[..(found.len().wrapping_neg() % BLOCK_LEN) as usize])
            .doing("write", "the archive")
    }

    /// The content of a file has to follow.
    fn header(
        &mut self,
        name: &Path,
        found: &Metadata,
        kind: EntryType,
        link: Option<&Path>,
    ) -> Result<()> {
        let mut header = Header::new_gnu();
        header.set_entry_type(kind);
        header.set_size(if kind == EntryType::Regular { found.len() } else { 0 });
        header.set_mode(found.mode() & 0o7777);
        header.set_uid(found.uid().into());
        header.set_gid(found.gid().into());
        header.set_mtime(found.mtime().max(0) as u64);
        header.as_mut_bytes()[MARK].copy_from_slice(&mark(self.builder.get_ref().written));
        let builder = &mut self.builder;
        let mut append = || {
            if found.mtime() < 0 {
                builder.append_pax_extensions([("mtime", found.mtime().to_string().as_bytes())])?;
            }
            match link {
                Some(target) if target.as_os_str().len() > SHORT_LINK => {
                    return builder.append_link(&mut header, name, target);
                }
                Some(target) => header.set_link_name_literal(target.as_os_str().as_bytes())?,
                None => {}
            }
            builder.append_data(&mut header, name, io::empty())
        };
        append().doing("pack", name)
    }
}
