//! Reads a tar stream into a tree that is not yet in place. The stream is not trusted.

use crate::failure::{Exit, Failure, Result};
use crate::format::names::shown;
use crate::terminal;
use crate::write::commit::{Attributes, Tree};
use std::ffi::OsStr;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};
use tar::{Archive, Entry, EntryType};

pub fn not_an_archive(error: io::Error) -> Failure {
    Failure::new(
        Exit::Usage,
        format!(
            "the content is not a whole tar archive, so decode it without --unpack: {}",
            shown(error.to_string())
        ),
    )
}

pub fn unpack(stream: impl Read, tree: &mut Tree) -> Result<()> {
    let mut archive = Archive::new(stream);
    for entry in archive.entries().map_err(not_an_archive)? {
        restore(&mut entry.map_err(not_an_archive)?, tree)?;
    }
    // Anything that starts with a block of zeros would pass for an empty archive.
    match io::BufReader::new(archive.into_inner()).bytes().all(|byte| matches!(byte, Ok(0))) {
        true => Ok(()),
        false => Err(not_an_archive(io::Error::other("there is more after its end"))),
    }
}

/// A name that stays below the folder that it is taken in.
pub fn inner_path(bytes: &[u8]) -> Result<PathBuf> {
    let path = Path::new(OsStr::from_bytes(bytes));
    let parts = path.components().filter(|part| *part != Component::CurDir);
    if parts.clone().any(|part| !matches!(part, Component::Normal(_))) {
        return Err(Failure::new(
            Exit::Usage,
            format!("the archive has the name {}, which leads out of its folder", shown(path)),
        ));
    }
    Ok(parts.collect())
}

pub fn restore(entry: &mut Entry<impl Read>, tree: &mut Tree) -> Result<()> {
    let (kind, name) = (entry.header().entry_type(), entry.path_bytes().into_owned());
    if kind == EntryType::XGlobalHeader {
        return Ok(());
    }
    let (path, link) =
        (inner_path(&name)?, entry.link_name_bytes().unwrap_or_default().into_owned());
    let attributes = attributes(entry).map_err(not_an_archive)?;
    match kind {
        EntryType::Directory => tree.add_folder(&path, attributes),
        // That is how the oldest archives have folders.
        EntryType::Regular if name.ends_with(b"/") => tree.add_folder(&path, attributes),
        EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => {
            let mut left = entry.size();
            tree.add_file(&path, attributes, |buffer| {
                let len = left.min(buffer.len() as u64) as usize;
                entry.read_exact(&mut buffer[..len]).map_err(not_an_archive)?;
                left -= len as u64;
                Ok(len)
            })
        }
        EntryType::Symlink => tree.add_link(&path, Path::new(OsStr::from_bytes(&link)), attributes),
        EntryType::Link => tree.add_hard_link(&path, &inner_path(&link)?),
        _ => {
            terminal::warn(format!(
                "left out {}: it is a pipe, a device or of an unknown kind",
                shown(path)
            ));
            Ok(())
        }
    }
}

fn attributes(entry: &mut Entry<impl Read>) -> io::Result<Attributes> {
    let (mode, mut seconds) = (entry.header().mode()?, entry.header().mtime()? as i64);
    for extension in entry.pax_extensions()?.into_iter().flatten() {
        let extension = extension?;
        match extension.key_bytes() {
            b"mtime" => {
                seconds = extension
                    .value()
                    .ok()
                    .and_then(|text| text.split('.').next()?.parse().ok())
                    .unwrap_or(seconds)
            }
            // The tar crate would give the map of the holes as if it were the content.
            key if key.starts_with(b"GNU.sparse.") => {
                return Err(io::Error::other("it has a sparse file in a form that only tar reads"));
            }
            _ => {}
        }
    }
    let (epoch, distance) = (SystemTime::UNIX_EPOCH, Duration::from_secs(seconds.unsigned_abs()));
    let modified =
        if seconds < 0 { epoch.checked_sub(distance) } else { epoch.checked_add(distance) };
    // No setuid and no setgid.
    Ok(Attributes { mode: mode & 0o1777, modified: modified.unwrap_or(epoch) })
}
