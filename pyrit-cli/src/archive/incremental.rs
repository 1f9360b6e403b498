//! The lists of `tar --listed-incremental`, which say what a folder is to hold and what was renamed.
//!
//! Each record is a letter and a name, with a zero byte behind it. An unpack neither renames nor
//! deletes, so it refuses a later level that asks for either.

use super::entry::Entry;
use super::stream::not_an_archive;
use crate::failure::{Exit, Failure, Result};
use crate::format::names::shown;
use crate::terminal::{self, tally::Examples};
use crate::write::commit::Tree;
use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// It is held in memory.
const LONGEST_LIST: u64 = 256 << 20;

#[derive(Default)]
pub struct Lists {
    /// Whether one has a file that is not in the archive. If not, it is a full backup like any other.
    is_later_level: bool,
    /// What tar would delete.
    unlisted: Examples,
}

fn refuse<T>(what: String) -> Result<T> {
    let message = format!("the archive is incremental and {what}, which --unpack cannot do");
    Err(Failure::new(Exit::Usage, message)
        .with_hint("GNU tar can, and deletes what a level does not list: pyrit decode SHARDS -o - | tar -xG -f -"))
}

impl Lists {
    /// A folder's list is in a pax header, or else it is the content. `tree` has the folder, if that
    /// was asked for.
    pub fn read(
        &mut self,
        folder: &Path,
        entry: &Entry,
        content: &mut dyn Read,
        tree: Option<&Tree>,
    ) -> Result<()> {
        let Some(mut list) = entry.list.clone() else { return Ok(()) };
        if entry.stored > LONGEST_LIST {
            return refuse(format!("takes going through a list of {} bytes", entry.stored));
        }
        content.take(entry.stored).read_to_end(&mut list).map_err(not_an_archive)?;
        let mut listed = HashSet::new();
        for (&letter, name) in list.split(|&byte| byte == 0).filter_map(<[u8]>::split_first) {
            if letter == b'R' {
                return refuse(format!("renames {}", shown(OsStr::from_bytes(name))));
            }
            self.is_later_level |= letter == b'N';
            listed.insert(name);
        }
        let present = tree.map_or(Ok(Vec::new()), |tree| tree.names_in(folder))?;
        for name in present.iter().filter(|name| !listed.contains(name.as_bytes())) {
            self.unlisted.add(&folder.join(name));
        }
        Ok(())
    }

    /// Once all are read.
    pub fn require_nothing_to_delete(&self) -> Result<()> {
        match self.unlisted.listed() {
            Some(paths) if self.is_later_level => return refuse(format!("deletes {paths}")),
            Some(paths) => terminal::warn(format!(
                "keeping {paths}, which this incremental archive does not list and `tar -xG` would delete"
            )),
            None => {}
        }
        Ok(())
    }
}
