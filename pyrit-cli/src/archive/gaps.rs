//! A stream with ranges that cannot be vouched for.

use super::BLOCK_LEN;
use crate::disk::File;
use crate::failure::{IoContext, Result};
use std::io::{self, Read};
use std::ops::Range;

/// A stream in a file, with its gaps in ascending order.
pub struct Damaged<'a> {
    pub file: &'a File,
    pub len: u64,
    pub gaps: &'a [Range<u64>],
}

/// Reads on from `offset`, up to the next gap.
pub struct Vouched<'a> {
    pub stream: &'a Damaged<'a>,
    pub offset: u64,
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

    pub fn is_whole(&self, bytes: &Range<u64>) -> bool {
        bytes.is_empty()
            || (bytes.end <= self.len
                && self.gap_after(bytes.start).is_none_or(|gap| gap.start >= bytes.end))
    }

    /// Gives each whole block from `offset` on to `visit`, until that has an answer.
    pub fn scan<T>(
        &self,
        mut offset: u64,
        mut visit: impl FnMut(u64, &[u8]) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let mut buffer = Vec::new();
        while offset < self.len {
            // The answer is often near, so the reads start small.
            buffer.resize((2 * buffer.len()).clamp(4 << 10, 256 << 10), 0);
            let len = Vouched { stream: self, offset }
                .read(&mut buffer)
                .doing("read", self.file.path())?;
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
}
