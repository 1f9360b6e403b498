//! Restores the whole files of a tar stream that has gaps.

use super::unpack::{inner_path, restore};
use super::{BLOCK_LEN, MARK, mark};
use crate::disk::File;
use crate::failure::{Exit, IoContext, Result};
use crate::write::commit::Tree;
use std::ffi::OsStr;
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use tar::{Archive, EntryType, Header};

/// A stream in a file, with the ranges that cannot be vouched for in ascending order.
pub struct Damaged<'a> {
    pub file: &'a File,
    pub len: u64,
    pub gaps: &'a [Range<u64>],
}

#[derive(Default)]
pub struct Rescued {
    /// The files that it knows of and could not restore.
    pub lost: Vec<PathBuf>,
    /// Whether headers were lost, and so perhaps files that it does not know of.
    pub has_lost_names: bool,
}

/// Reads on from `offset`, up to the next gap.
struct Vouched<'a> {
    stream: &'a Damaged<'a>,
    offset: u64,
}

impl Read for Vouched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let end = self.stream.gap_after(self.offset).map_or(self.stream.len, |gap| gap.start);
        let len = end.saturating_sub(self.offset).min(buffer.len() as u64) as usize;
        let (len, result) = self.stream.file.fill_at(&mut buffer[..len], self.offset);
        self.offset += len as u64;
        result.map(|()| len)
    }
}

impl Damaged<'_> {
    /// The first that ends after `offset`.
    fn gap_after(&self, offset: u64) -> Option<&Range<u64>> {
        self.gaps.get(self.gaps.partition_point(|gap| gap.end <= offset))
    }

    fn is_whole(&self, bytes: &Range<u64>) -> bool {
        bytes.is_empty()
            || (bytes.end <= self.len
                && self.gap_after(bytes.start).is_none_or(|gap| gap.start >= bytes.end))
    }

    pub fn rescue(&self, tree: &mut Tree) -> Result<Rescued> {
        let (mut rescued, mut offset) = (Rescued::default(), 0);
        let is_marked = self
            .find_header(0, |offset, header| Ok(header.as_bytes()[MARK] == mark(offset)))?
            .is_some();
        while offset < self.len {
            if let Some(next) = self.entry_at(offset, tree, &mut rescued)? {
                offset = next;
            } else if self.gap_after(offset).is_some() {
                rescued.has_lost_names = true;
                let is_entry = |offset, header: &Header| {
                    if is_marked {
                        self.is_marked_entry(offset)
                    } else {
                        self.is_likely_entry(offset, header)
                    }
                };
                offset = self.find_header(offset + BLOCK_LEN, is_entry)?.unwrap_or(self.len);
            } else {
                break;
            }
        }
        Ok(rescued)
    }

    /// Restores or names the entry there, and returns where the next starts. `None` if there is none.
    fn entry_at(&self, offset: u64, tree: &mut Tree, rescued: &mut Rescued) -> Result<Option<u64>> {
        self.with_entry(offset, |entry| {
            let start = offset + entry.raw_file_position();
            let content = start..start.saturating_add(entry.header().entry_size().unwrap_or(0));
            let original =
                entry.link_name_bytes().filter(|_| entry.header().entry_type() == EntryType::Link);
            let has_original = original
                .is_none_or(|name| inner_path(&name).is_ok_and(|path| tree.has_file(&path)));
            let name = PathBuf::from(OsStr::from_bytes(&entry.path_bytes()));
            match (self.is_whole(&content) && has_original).then(|| restore(entry, tree)) {
                Some(Ok(())) => {}
                Some(Err(failure)) if failure.exit == Exit::Io => return Err(failure),
                _ => rescued.lost.push(name),
            }
            Ok(content.end.checked_next_multiple_of(BLOCK_LEN).unwrap_or(self.len))
        })
    }

    fn with_entry<T>(
        &self,
        offset: u64,
        work: impl FnOnce(&mut tar::Entry<Vouched>) -> Result<T>,
    ) -> Result<Option<T>> {
        let mut archive = Archive::new(Vouched { stream: self, offset });
        match archive.entries().doing("read", self.file.path())?.next() {
            Some(Ok(mut entry)) => work(&mut entry).map(Some),
            Some(Err(error)) if error.raw_os_error().is_some() => {
                Err(error).doing("read", self.file.path())
            }
            _ => Ok(None),
        }
    }

    /// Gives each whole block from `offset` on to `visit`, until that has an answer.
    fn scan<T>(
        &self,
        mut offset: u64,
        mut visit: impl FnMut(u64, &[u8]) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let buffer = &mut vec![0; 128 * BLOCK_LEN as usize];
        while offset < self.len {
            let len =
                Vouched { stream: self, offset }.read(buffer).doing("read", self.file.path())?;
            if len < BLOCK_LEN as usize {
                offset = self
                    .gap_after(offset)
                    .map_or(self.len, |gap| gap.end.next_multiple_of(BLOCK_LEN));
            }
            for block in buffer[..len].chunks_exact(BLOCK_LEN as usize) {
                if let Some(answer) = visit(offset, block)? {
                    return Ok(Some(answer));
                }
                offset += BLOCK_LEN;
            }
        }
        Ok(None)
    }

    fn find_header(
        &self,
        offset: u64,
        is_wanted: impl Fn(u64, &Header) -> Result<bool>,
    ) -> Result<Option<u64>> {
        self.scan(offset, |offset, block| {
            let header = Header::from_byte_slice(block);
            let has_magic = header.as_gnu().is_some() || header.as_ustar().is_some();
            Ok((has_magic && is_wanted(offset, header)?).then_some(offset))
        })
    }

    /// A header whose long name was lost has the mark of an earlier place, and is passed over.
    fn is_marked_entry(&self, offset: u64) -> Result<bool> {
        Ok(self.with_entry(offset, |entry| Ok(entry.header().as_bytes()[MARK] == mark(offset)))?
            == Some(true))
    }

    /// For archives that others have made. A name that fills its field may be the start of a longer one
    /// that was lost. The entries of an inner archive lead to an end that is not the stream's.
    fn is_likely_entry(&self, mut offset: u64, header: &Header) -> Result<bool> {
        let is_first_of_entry =
            header.entry_type().is_gnu_longname() || header.entry_type().is_pax_local_extensions();
        if !is_first_of_entry && header.as_old().name[96] != 0 {
            return Ok(false);
        }
        let start = offset;
        let len = |entry: &mut tar::Entry<Vouched>| {
            Ok(entry.header().entry_size().unwrap_or(0).saturating_add(entry.raw_file_position()))
        };
        while let Some(len) = self.with_entry(offset, len)? {
            offset = offset.saturating_add(len).min(self.len).next_multiple_of(BLOCK_LEN);
        }
        let meets_a_gap = !self.is_whole(&(offset..(offset + 4 * BLOCK_LEN).min(self.len)));
        Ok(offset > start
            && (meets_a_gap
                || self
                    .scan(offset, |_, block| Ok(block.iter().any(|&byte| byte != 0).then_some(())))?
                    .is_none()))
    }
}
