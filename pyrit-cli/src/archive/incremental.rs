//! The lists of `tar --listed-incremental`, which say what a folder is to hold and what was renamed.
//!
//! Each record is a letter and a name, with a zero byte behind it. An unpack neither renames nor
//! deletes, so it goes on only where a list asks for neither.

use super::entry::Entry;
use super::stream::not_an_archive;
use crate::failure::{Exit, Failure, Result};
use crate::format::names::shown;
use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// It is held in memory.
const LONGEST_LIST: u64 = 256 << 20;

pub struct List(Vec<u8>);

fn refuse<T>(what: String) -> Result<T> {
    let message = format!("the archive is incremental and {what}, which --unpack cannot do");
    Err(Failure::new(Exit::Usage, message)
        .with_hint("GNU tar can, and deletes what a level does not list: pyrit decode SHARDS -o - | tar -xG -f -"))
}

impl List {
    /// `None` unless the entry has one. It is in a pax header, or else it is the content.
    pub fn read(entry: &Entry, content: &mut dyn Read) -> Result<Option<List>> {
        let Some(mut list) = entry.list.clone() else { return Ok(None) };
        if entry.stored > LONGEST_LIST {
            return refuse(format!("takes going through a list of {} bytes", entry.stored));
        }
        content.take(entry.stored).read_to_end(&mut list).map_err(not_an_archive)?;
        Ok(Some(List(list)))
    }

    fn records(&self) -> impl Iterator<Item = (u8, &OsStr)> {
        let records = self.0.split(|&byte| byte == 0).filter_map(<[u8]>::split_first);
        records.map(|(&letter, name)| (letter, OsStr::from_bytes(name)))
    }

    /// `present` are the names that `folder` has so far.
    pub fn require_nothing_to_do(&self, folder: &Path, present: &[OsString]) -> Result<()> {
        if let Some((_, name)) = self.records().find(|(letter, _)| *letter == b'R') {
            return refuse(format!("renames {}", shown(name)));
        }
        let listed: HashSet<&OsStr> = self.records().map(|(_, name)| name).collect();
        match present.iter().find(|name| !listed.contains(name.as_os_str())) {
            Some(name) => refuse(format!("deletes {}", shown(folder.join(name)))),
            None => Ok(()),
        }
    }
}
