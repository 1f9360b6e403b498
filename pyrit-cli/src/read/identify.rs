//! Finds out from its bytes alone which shard a file is.

use super::chunks::read_chunk;
use super::set::ShardFile;
use crate::disk::{self, File};
use crate::format::{Description, Flaw, LONGEST_DESCRIPTION, Run, Tag};
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};

/// A regular file, and what its two ends say.
pub struct Candidate {
    pub path: PathBuf,
    pub metadata: Metadata,
    header: Result<Description, Flaw>,
    trailer: Result<Description, Flaw>,
    /// The number of the error, if the medium failed at one end.
    bad_sector: Option<i32>,
}

/// Reads what there is of `buffer`. A bad sector ends that, and is noted.
pub fn read_some<'a>(
    file: &File,
    offset: u64,
    buffer: &'a mut [u8],
    bad_sector: &mut Option<i32>,
) -> io::Result<&'a [u8]> {
    match file.fill_at(buffer, offset) {
        (_, Err(error)) if !disk::is_damage(&error) => Err(error),
        (len, result) => {
            *bad_sector = result.err().and_then(|error| error.raw_os_error()).or(*bad_sector);
            Ok(&buffer[..len])
        }
    }
}

impl Candidate {
    /// A bad sector at one end only loses that description.
    pub fn read(path: &Path) -> io::Result<Candidate> {
        let file = File::open(path)?;
        let (metadata, mut bad_sector) = (file.metadata()?, None);
        let buffer = &mut [0; LONGEST_DESCRIPTION]
            [..metadata.len().min(LONGEST_DESCRIPTION as u64) as usize];
        let header = Description::at_start(read_some(&file, 0, buffer, &mut bad_sector)?);
        let end = metadata.len() - buffer.len() as u64;
        let trailer = Description::at_end(read_some(&file, end, buffer, &mut bad_sector)?);
        Ok(Candidate { path: path.to_owned(), metadata, header, trailer, bad_sector })
    }

    /// It is an error if the file may have a description that could not be read.
    pub fn description(&self) -> io::Result<Result<Description, Flaw>> {
        match (&self.header, &self.trailer) {
            // One end was overwritten by that of another shard. The chunks tell which.
            (Ok(header), Ok(trailer)) if header != trailer => {
                let file = File::open(&self.path)?;
                let votes = |Description { run, index }: &Description| {
                    let is_vote = |claim: &io::Result<(u64, usize)>| !matches!(claim, Ok((_, claimed)) if claimed != index);
                    self.claims(&file, run)
                        .filter(is_vote)
                        .try_fold(0u64, |votes, claim| claim.map(|_| votes + 1))
                };
                Ok(Ok(if votes(trailer)? > votes(header)? { trailer } else { header }.clone()))
            }
            (Ok(description), _) | (_, Ok(description)) => Ok(Ok(description.clone())),
            (Err(header), Err(trailer)) => match self.bad_sector {
                Some(number) => Err(io::Error::from_raw_os_error(number)),
                None => Ok(Err(header.max(trailer).clone())),
            },
        }
    }

    /// Its index in `run`, going by the first chunk with a right checksum.
    pub fn index_by_chunks(&self, file: &File, run: &Run) -> io::Result<Option<usize>> {
        for claim in self.claims(file, run) {
            let (stripe, index) = claim?;
            match read_chunk(file, run, index, stripe, 0, &mut vec![0; run.chunk_len_of(stripe)]) {
                Ok(Some(_)) => return Ok(Some(index)),
                Err(error) if !disk::is_damage(&error) => return Err(error),
                _ => {}
            }
        }
        Ok(None)
    }

    /// The stripes whose tags say that they are of `run`, each with the index that it claims.
    fn claims(&self, file: &File, run: &Run) -> impl Iterator<Item = io::Result<(u64, usize)>> {
        (0..run.stripes_within(self.metadata.len())).filter_map(move |stripe| {
            let mut tag = Tag::default();
            if let Err(error) = read_some(file, run.tag_offset(stripe), &mut tag.0, &mut None) {
                return Some(Err(error));
            }
            Some(Ok((stripe, tag.index_in(&run.id).filter(|&index| index < run.total_shards())?)))
        })
    }

    /// Whether a file with the name of a shard of `run` is what is left of it: it has no description,
    /// and has that shard's length, is empty, or is shorter and starts as a shard does.
    pub fn is_wreck_of(&self, run: &Run) -> bool {
        let len = self.metadata.len();
        match self.description() {
            Ok(Err(Flaw::Absent)) => len == run.file_len() || len == 0,
            Ok(Err(Flaw::Damaged)) => len <= run.file_len(),
            _ => false,
        }
    }

    pub fn into_shard(self, home: PathBuf, run: &Run, index: usize) -> ShardFile {
        let is_own = |end: &Result<Description, Flaw>| {
            end.as_ref().is_ok_and(|found| found.run == *run && found.index == index)
        };
        ShardFile {
            home,
            index,
            header_is_whole: is_own(&self.header),
            trailer_is_whole: is_own(&self.trailer),
            is_wreck: false,
            metadata: self.metadata,
            path: self.path,
        }
    }
}
