//! The shard files that were found of one run.

use crate::disk::{self, FileId};
use crate::failure::{IoContext, Result};
use crate::format::Run;
use crate::format::names::{self, Work};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs::Metadata;
use std::path::PathBuf;

/// What the names of a set's files start with, and a real folder that has such files.
pub type Place = (OsString, PathBuf);

pub struct ShardFile {
    pub path: PathBuf,
    /// The folder that it is in, the same for every way of writing that.
    pub home: PathBuf,
    /// As it was when the file was identified.
    pub metadata: Metadata,
    pub index: usize,
    /// Whether each end has this shard's description.
    pub header_is_whole: bool,
    pub trailer_is_whole: bool,
    /// It is known only by its name, and holds nothing of use.
    pub is_wreck: bool,
}

impl ShardFile {
    pub fn id(&self) -> FileId {
        FileId::of(&self.metadata)
    }

    /// The name of the file itself, if it was reached through a link.
    pub fn real_path(&self) -> Result<PathBuf> {
        match disk::occupant(&self.path).doing("read", &self.path)? {
            Some(found) if found.is_symlink() => {
                disk::real_path(&self.path).doing("read", &self.path)
            }
            _ => Ok(self.path.clone()),
        }
    }

    /// An encode was stopped between its renames, and this is one of the files that it had left.
    pub fn is_unfinished(&self) -> bool {
        Work::of(&self.path).is_some()
    }

    /// What is wrong with it, as far as its ends tell.
    pub fn flaws(&self, run: &Run) -> Vec<String> {
        let len = self.metadata.len();
        let flaws = [
            (len != run.file_len())
                .then(|| format!("it has {len} bytes, expected {}", run.file_len())),
            (!self.header_is_whole).then(|| "the description at its start is bad".to_owned()),
            (!self.trailer_is_whole).then(|| "the description at its end is bad".to_owned()),
            self.is_unfinished().then(|| "it still has its temporary name".to_owned()),
        ];
        flaws.into_iter().flatten().collect()
    }
}

pub struct Set {
    pub run: Run,
    /// By index. An index may have several files, the most promising first.
    pub files: Vec<ShardFile>,
}

impl Set {
    pub fn put_in_order(&mut self) {
        self.files
            .sort_by_cached_key(|file| (file.index, file.is_wreck, file.flaws(&self.run).len()));
    }

    /// For each index that has more than wrecks, its files.
    pub fn copies(&self) -> impl Iterator<Item = &[ShardFile]> {
        self.files.chunk_by(|a, b| a.index == b.index).filter(|files| !files[0].is_wreck)
    }

    pub fn homes(&self) -> BTreeSet<&PathBuf> {
        self.files.iter().map(|file| &file.home).collect()
    }

    /// The shards that each folder has more than a wreck of.
    pub fn shares(&self) -> BTreeMap<&PathBuf, BTreeSet<usize>> {
        let mut shares: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for file in self.files.iter().filter(|file| !file.is_wreck) {
            shares.entry(&file.home).or_default().insert(file.index);
        }
        shares
    }

    /// An encode into several folders never gives one of them two shards in a row.
    fn looks_dealt(&self) -> bool {
        self.shares().values().all(|share| share.iter().all(|index| !share.contains(&(index + 1))))
    }

    /// Whether another folder may have had some of it.
    pub fn may_be_spread(&self) -> bool {
        self.homes().len() > 1 || self.looks_dealt()
    }

    /// The folders whose few shards of it may only be misplaced.
    pub fn guest_homes(&self) -> BTreeSet<&PathBuf> {
        let shares = if self.looks_dealt() { BTreeMap::new() } else { self.shares() };
        let enough =
            shares.values().map(BTreeSet::len).max().unwrap_or(0).min(self.run.data_shards);
        shares.into_iter().filter(|(_, share)| share.len() < enough).map(|(home, _)| home).collect()
    }

    pub fn places(&self) -> impl Iterator<Item = Place> {
        let stem = names::stem_of(&self.run.name);
        self.homes().into_iter().map(move |home| (stem.clone(), home.clone()))
    }

    /// The number of different shards.
    pub fn present(&self) -> usize {
        self.copies().count()
    }

    /// The shards that have no file at all.
    pub fn missing(&self) -> Vec<usize> {
        let has_file =
            |index: &usize| self.files.binary_search_by_key(index, |file| file.index).is_ok();
        (0..self.run.total_shards()).filter(|index| !has_file(index)).collect()
    }

    /// Whether there are enough shards, going by their number alone.
    pub fn may_be_restorable(&self) -> bool {
        self.present() >= self.run.data_shards || self.run.content_len == 0
    }

    /// When its oldest file was written. A repair renews only some.
    pub fn written(&self) -> Option<std::time::SystemTime> {
        self.copies().flatten().filter_map(|file| file.metadata.modified().ok()).min()
    }

    pub fn has(&self, id: FileId) -> bool {
        self.files.iter().any(|file| file.id() == id)
    }
}
