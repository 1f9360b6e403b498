//! The shard files that were found of one run.

use crate::format::Run;
use crate::names::Work;
use crate::pending::FileId;
use std::path::PathBuf;

pub struct ShardFile {
    pub path: PathBuf,
    pub id: FileId,
    pub mode: u32,
    pub len: u64,
    pub index: usize,
    /// Whether each end has this shard's description.
    pub header_is_whole: bool,
    pub trailer_is_whole: bool,
}

impl ShardFile {
    /// An encode was killed between its renames, and this is one of the files that it had left.
    pub fn is_unfinished(&self) -> bool {
        self.path.file_name().and_then(Work::of).is_some()
    }

    /// What is wrong with it, as far as its ends tell.
    pub fn flaws(&self, run: &Run) -> Vec<String> {
        let flaws = [
            (
                self.len != run.file_len(),
                format!("it has {} bytes, expected {}", self.len, run.file_len()),
            ),
            (!self.header_is_whole, "the description at its start is bad".to_owned()),
            (!self.trailer_is_whole, "the description at its end is bad".to_owned()),
            (self.is_unfinished(), "it still has its temporary name".to_owned()),
        ];
        flaws.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect()
    }
}

pub struct Set {
    pub run: Run,
    /// By index. An index may have several files, the most promising first.
    pub files: Vec<ShardFile>,
}

impl Set {
    /// For each index that has files, those files.
    pub fn copies(&self) -> impl Iterator<Item = &[ShardFile]> {
        self.files.chunk_by(|a, b| a.index == b.index)
    }

    pub fn missing(&self) -> Vec<usize> {
        (0..self.run.total_shards())
            .filter(|&index| self.files.iter().all(|file| file.index != index))
            .collect()
    }

    /// Whether there are enough shards, going by their number alone.
    pub fn may_be_restorable(&self) -> bool {
        self.copies().count() >= self.run.data_shards || self.run.content_len == 0
    }

    /// The access that all its files grant, for new files with the same content.
    pub fn mode(&self) -> u32 {
        self.files.iter().fold(0o666, |mode, file| mode & file.mode)
    }

    pub fn has(&self, id: FileId) -> bool {
        self.files.iter().any(|file| file.id == id)
    }
}
