//! Reads the chunks of one shard file, and keeps account of what is wrong with them.

use super::set::ShardFile;
use crate::disk::{self, File, Stamp};
use crate::failure::Failure;
use crate::format::{Run, Tag};
use std::io;

/// What reading one file showed.
#[derive(Clone, Default)]
pub struct Damage {
    pub bad_chunks: u64,
    /// The first failure of the medium.
    pub read_error: Option<String>,
    /// Why the file could not be judged, which is no damage.
    pub trouble: Option<Failure>,
}

/// Reads a chunk that lies `shift` bytes from its place. Gives its tag if the checksum is right. What
/// cannot be read becomes zeros.
pub fn read_chunk(
    file: &File,
    run: &Run,
    index: usize,
    stripe: u64,
    shift: i64,
    chunk: &mut [u8],
) -> io::Result<Option<Tag>> {
    let Some(offset) = run.chunk_offset(stripe).checked_add_signed(shift) else {
        return Ok(None);
    };
    let (len, result) = file.fill_at(chunk, offset);
    chunk[len..].fill(0);
    result?;
    let mut tag = Tag::default();
    let (len, result) = file.fill_at(&mut tag.0, offset + chunk.len() as u64);
    result?;
    Ok((len == tag.0.len() && tag == Tag::new(&run.id, index, stripe, chunk)).then_some(tag))
}

pub struct Source<'a> {
    pub shard: &'a ShardFile,
    run: &'a Run,
    /// Opened when it is first needed.
    file: Option<File>,
    /// Where chunks are looked for: at their place, and counted from the end if bytes were dropped
    /// or added before it.
    shifts: Vec<i64>,
    pub damage: Damage,
}

impl<'a> Source<'a> {
    pub fn new(shard: &'a ShardFile, run: &'a Run) -> Source<'a> {
        let (len, mut shifts) = (shard.metadata.len(), Vec::new());
        shifts.extend((!shard.is_wreck).then_some(0));
        if shard.trailer_is_whole && len != run.file_len() {
            shifts.push(len as i64 - run.file_len() as i64);
        }
        Source { shard, run, file: None, shifts, damage: Damage::default() }
    }

    /// The first stripe from `stripe` on that starts within the file.
    pub fn first_held_from(&self, stripe: u64) -> Option<u64> {
        let with_shift = |shift: &i64| {
            let before =
                |offset: u64| self.run.stripes_within(offset.saturating_add_signed(-shift));
            Some(stripe.max(before(0))).filter(|&first| first < before(self.shard.metadata.len()))
        };
        self.shifts.iter().filter_map(with_shift).min()
    }

    /// Gives the chunk's tag if its checksum is right.
    pub fn read(&mut self, stripe: u64, chunk: &mut [u8]) -> Option<Tag> {
        for at in 0..self.shifts.len() {
            if self.damage.trouble.is_some() {
                break;
            }
            let (run, index, shift) = (self.run, self.shard.index, self.shifts[at]);
            match self.open().and_then(|file| read_chunk(file, run, index, stripe, shift, chunk)) {
                Ok(Some(tag)) => return Some(tag),
                Ok(None) => {}
                Err(error) if disk::is_damage(&error) => {
                    self.damage.read_error.get_or_insert(error.to_string());
                }
                Err(error) => self.damage.trouble = Some(Failure::unread(&self.shard.path, error)),
            }
        }
        None
    }

    fn open(&mut self) -> io::Result<&File> {
        let file = match self.file.take() {
            Some(file) => file,
            None => {
                let file = File::open(&self.shard.path)?;
                if Stamp::of(&file.metadata()?) != Stamp::of(&self.shard.metadata) {
                    return Err(io::Error::other("it has changed since the command began"));
                }
                file
            }
        };
        Ok(self.file.insert(file))
    }
}
