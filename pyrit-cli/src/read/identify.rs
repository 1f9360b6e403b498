//! Finds out from its bytes alone which shard a file is.

use crate::format::{Description, Flaw, LONGEST_DESCRIPTION, Run, Tag};
use crate::pending::FileId;
use crate::set::ShardFile;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

/// A regular file, and what its two ends say.
pub struct Candidate {
    pub path: PathBuf,
    metadata: Metadata,
    header: Result<Description, Flaw>,
    trailer: Result<Description, Flaw>,
}

/// Reads as much of `buffer` as there is before the end of the file or an error.
fn read_some<'a>(file: &File, offset: u64, buffer: &'a mut [u8]) -> &'a [u8] {
    let len = file.read_at(buffer, offset).unwrap_or(0);
    &buffer[..len]
}

impl Candidate {
    /// A read error at one end only loses that description.
    pub fn read(path: &Path) -> io::Result<Candidate> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        let buffer = &mut [0; LONGEST_DESCRIPTION];
        let header = Description::at_start(read_some(&file, 0, buffer));
        let trailer = Description::at_end(read_some(
            &file,
            metadata.len().saturating_sub(buffer.len() as u64),
            buffer,
        ));
        Ok(Candidate { path: path.to_owned(), metadata, header, trailer })
    }

    pub fn description(&self) -> Result<Description, Flaw> {
        match (&self.header, &self.trailer) {
            // One end was overwritten by that of another shard. The chunks tell which.
            (Ok(header), Ok(trailer)) if header != trailer => {
                let votes = |Description { run, index }: &Description| {
                    self.claims(run).filter(|(_, claimed)| claimed == index).count()
                };
                Ok(if votes(trailer) > votes(header) { trailer } else { header }.clone())
            }
            (Ok(description), _) | (_, Ok(description)) => Ok(description.clone()),
            (Err(header), Err(trailer)) => Err(header.max(trailer).clone()),
        }
    }

    /// Its index in `run`, going by the first chunk with a right checksum.
    pub fn index_by_chunks(&self, run: &Run) -> Option<usize> {
        let file = File::open(&self.path).ok()?;
        let is_right = |&(stripe, index): &(u64, usize)| {
            let mut chunk = vec![0; run.chunk_len_of(stripe)];
            read_chunk(&file, run, index, stripe, 0, &mut chunk).is_ok_and(|tag| tag.is_some())
        };
        self.claims(run).find(is_right).map(|(_, index)| index)
    }

    /// The stripes whose tags say that they are of `run`, each with the index that it claims.
    fn claims<'a>(&self, run: &'a Run) -> impl Iterator<Item = (u64, usize)> + use<'a> {
        let file = File::open(&self.path).ok();
        (0..run.stripes_within(self.metadata.len())).filter_map(move |stripe| {
            let mut tag = Tag::default();
            file.as_ref()?.read_exact_at(&mut tag.0, run.tag_offset(stripe)).ok()?;
            Some((stripe, tag.index_in(&run.id).filter(|&index| index < run.total_shards())?))
        })
    }

    pub fn into_shard(self, run: &Run, index: usize) -> ShardFile {
        let is_own = |end: &Result<Description, Flaw>| {
            end.as_ref().is_ok_and(|found| found.run == *run && found.index == index)
        };
        ShardFile {
            id: FileId::of(&self.metadata),
            mode: self.metadata.mode(),
            len: self.metadata.len(),
            index,
            header_is_whole: is_own(&self.header),
            trailer_is_whole: is_own(&self.trailer),
            path: self.path,
        }
    }
}

/// The run that the file at `path` says it is shard `index` of.
pub fn run_at(path: &Path, index: usize) -> Option<Run> {
    let description = path.is_file().then(|| Candidate::read(path))?.ok()?.description().ok()?;
    (description.index == index).then_some(description.run)
}

/// Reads a chunk that lies `shift` bytes from its place. Gives its tag if the checksum is right.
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
    let mut tag = Tag::default();
    match file
        .read_exact_at(&mut tag.0, offset + chunk.len() as u64)
        .and_then(|()| file.read_exact_at(chunk, offset))
    {
        Ok(()) => Ok((tag == Tag::new(&run.id, index, stripe, chunk)).then_some(tag)),
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
        Err(error) => Err(error),
    }
}
