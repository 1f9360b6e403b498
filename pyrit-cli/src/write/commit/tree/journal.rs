//! The modes of folders that are made writable for a moment. It is on the disk before they are, so
//! that the run after a kill can put them back.

use crate::disk::{self, File};
use crate::failure::{IoContext, Result};
use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

const NAME: &str = "unlocked";

pub struct Unlocked {
    /// From the folder that is unpacked into.
    pub path: PathBuf,
    pub inode: u64,
    /// The one that it has to end with.
    pub mode: u32,
}

pub fn write(site: &Path, folders: &[Unlocked]) -> Result<()> {
    if folders.is_empty() {
        return Ok(());
    }
    let line = |Unlocked { path, inode, mode }: &Unlocked| {
        format!("{inode} {mode} {}\n", hex::encode(path.as_os_str().as_bytes()))
    };
    let text: String = folders.iter().map(line).collect();
    let write = |file: File| file.write(text.as_bytes()).and_then(|()| file.close(true));
    File::create(&site.join(NAME)).and_then(write).doing("write", site)
}

/// One that is torn was never acted on, so what cannot be made out does not matter.
pub fn read(site: &Path) -> Result<Vec<Unlocked>> {
    let path = site.join(NAME);
    let Some(found) = disk::occupant(&path).doing("read", &path)? else { return Ok(Vec::new()) };
    let mut bytes = vec![0; found.len() as usize];
    File::open(&path).and_then(|file| file.fill(&mut bytes)).doing("read", &path)?;
    let parse = |line: &str| {
        let mut words = line.split(' ');
        let (inode, mode) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
        Some(Unlocked {
            inode,
            mode,
            path: OsString::from_vec(hex::decode(words.next()?).ok()?).into(),
        })
    };
    Ok(String::from_utf8_lossy(&bytes).lines().filter_map(parse).collect())
}

/// `folders` has each before those inside it.
pub fn relock(folders: &[Unlocked], top: &Path) -> Result<()> {
    for Unlocked { path, inode, mode } in folders.iter().rev() {
        let path = top.join(path);
        let found = match disk::occupant(&path) {
            // It is inside one that is locked again, and so was done before that.
            Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => None,
            found => found.doing("read", &path)?,
        };
        let is_unlocked = |found: std::fs::Metadata| {
            found.is_dir() && found.ino() == *inode && found.mode() & 0o7777 == mode | 0o700
        };
        if found.is_some_and(is_unlocked) {
            disk::set_mode(&path, *mode).doing("write", &path)?;
        }
    }
    Ok(())
}
