//! Restores the whole files of a tar stream that has gaps.
//!
//! An entry is certain if it is the first, follows a certain one, or has the mark of its own place.
//! Any other header may lie inside a file that is itself an archive, and is only a guess.

use super::entry::{Entry, Kind, Reader, is_header};
use super::gaps::{Damaged, Vouched};
use super::restore::Restorer;
use super::selection::inner_path;
use super::{BLOCK_LEN, LONGEST_PATH, MARK, marked_offset};
use crate::failure::{Exit, IoContext, Result};
use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// The most that comes before the header of an entry that `pyrit` has packed: two long names.
const LONGEST_PREAMBLE: u64 = 2 * LONGEST_PATH as u64 + 8 * BLOCK_LEN;

pub struct Rescued {
    /// The number of files that are certain.
    pub files: usize,
    /// Whether headers were lost, and so perhaps files that it does not know of.
    pub has_lost_names: bool,
    /// The folder of the guesses, if there are any.
    pub guesses: Option<PathBuf>,
}

/// What is at an offset.
enum Found {
    /// With where its content starts.
    Entry(Entry, u64),
    End,
    /// No entry. Reading stopped here.
    Nothing(u64),
}

impl Damaged<'_> {
    /// Guesses go into a new folder that is called `name` or like it.
    pub fn rescue(&self, restorer: &mut Restorer, name: &OsStr) -> Result<Rescued> {
        let (has_lost_names, rest) = self.restore_certain(restorer)?;
        if restorer.starts_second_pass() {
            self.restore_certain(restorer)?;
        }
        restorer.finish()?;
        let files = restorer.tree.files();
        let guesses = self.restore_guesses(rest, restorer, name)?;
        Ok(Rescued { files, has_lost_names, guesses })
    }

    fn entry_at(&self, reader: &mut Reader, offset: u64) -> Result<Found> {
        let stream = &mut Vouched { stream: self, offset };
        match reader.next(stream) {
            Ok(Some(entry)) => Ok(Found::Entry(entry, stream.offset)),
            Ok(None) => Ok(Found::End),
            Err(error) if error.raw_os_error().is_some() => {
                Err(error).doing("read", self.file.path())
            }
            Err(_) => Ok(Found::Nothing(stream.offset)),
        }
    }

    /// No entry stops the search, so what an unpack would refuse is only named.
    fn offer(
        &self,
        (entry, start): (&Entry, u64),
        restorer: &mut Restorer,
        restore: impl FnOnce(&mut Restorer, Option<&mut dyn Read>) -> Result<()>,
    ) -> Result<u64> {
        let (bytes, content) = (
            start..start.saturating_add(entry.stored),
            &mut Vouched { stream: self, offset: start },
        );
        match restore(restorer, self.is_whole(&bytes).then_some(content)) {
            Err(failure) if failure.exit == Exit::Usage => {
                restorer.leave_out(OsStr::from_bytes(&entry.name).as_ref(), &failure.message);
            }
            result => result?,
        }
        Ok(bytes.end.checked_next_multiple_of(BLOCK_LEN).unwrap_or(u64::MAX))
    }

    /// Returns whether the way was lost, and from where on nothing is certain.
    fn restore_certain(&self, restorer: &mut Restorer) -> Result<(bool, u64)> {
        let (mut reader, mut offset, mut has_lost_names) = (Reader::default(), 0, false);
        while offset < self.len {
            match self.entry_at(&mut reader, offset)? {
                Found::Entry(entry, start) => {
                    let number = offset;
                    offset = self.offer((&entry, start), restorer, |restorer, content| {
                        restorer.restore(number, &entry, content)
                    })?;
                }
                // Another archive may have been put behind it.
                Found::End => break,
                Found::Nothing(_) => {
                    has_lost_names = true;
                    let Some(next) = self.next_marked(offset + BLOCK_LEN)? else { break };
                    offset = next;
                }
            }
        }
        Ok((has_lost_names, offset))
    }

    /// A header whose long name was lost is passed over.
    fn next_marked(&self, mut from: u64) -> Result<Option<u64>> {
        self.scan(from, |offset, block| {
            let is_near =
                |start: &u64| (from..=offset).contains(start) && offset - start <= LONGEST_PREAMBLE;
            let Some(start) = marked_offset(&block[MARK]).filter(is_near) else { return Ok(None) };
            Ok(match self.entry_at(&mut Reader::default(), start)? {
                Found::Entry(entry, _) if entry.mark == Some(start) && start % BLOCK_LEN == 0 => {
                    Some(start)
                }
                // What was read in vain is not read again. It may not be passed, as it may be content.
                _ => {
                    from = start + 1;
                    None
                }
            })
        })
    }

    /// Each run of entries gets a folder that is named after its offset. No byte is read twice as a
    /// header, so the time is linear.
    fn restore_guesses(
        &self,
        mut offset: u64,
        restorer: &mut Restorer,
        name: &OsStr,
    ) -> Result<Option<PathBuf>> {
        let mut top: Option<PathBuf> = None;
        while let Some(first) = self.scan(offset, |at, block| Ok(is_header(block).then_some(at)))? {
            let (mut reader, mut run) = (Reader::default(), first);
            offset = first;
            loop {
                let (entry, start) = match self.entry_at(&mut reader, offset)? {
                    Found::Entry(entry, start) => (entry, start),
                    Found::End => break,
                    Found::Nothing(stop) => {
                        offset = stop.next_multiple_of(BLOCK_LEN).max(offset + BLOCK_LEN);
                        break;
                    }
                };
                let at = offset;
                offset = self.offer((&entry, start), restorer, |restorer, content| {
                    let path = inner_path(&entry.name)?;
                    if !restorer.selection.has(&path) {
                        return Ok(());
                    }
                    restorer.selection.meet(&path);
                    let top = match &top {
                        Some(top) => top,
                        None => top.insert(restorer.tree.unused_name(name)?),
                    };
                    let folder = |run: u64| Path::new(top).join(run.to_string());
                    if !matches!(entry.kind, Kind::Folder)
                        && restorer.tree.has(&folder(run).join(&path))
                    {
                        run = at;
                    }
                    restorer.restore_in(&folder(run), &path, &entry, content)
                })?;
                if offset > self.len {
                    offset = start;
                    break;
                }
            }
            offset = offset.max(first + BLOCK_LEN);
        }
        Ok(top.filter(|top| restorer.tree.has(top)))
    }
}
