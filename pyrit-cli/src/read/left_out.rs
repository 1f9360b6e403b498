//! The paths that a search has not used, and why.

use crate::format::names::{ShardName, shown};
use crate::terminal::{self, count};
use std::path::{Path, PathBuf};

/// Of each kind, a recursive search names no more paths than this, unless they are named like shards.
pub const MOST_NAMED: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub enum Weight {
    /// A recursive search can pass any number of these, and only counts them.
    Ordinary,
    Notable,
    /// It may hide shards, so even `--quiet` says it.
    Unknown,
}

pub struct LeftOutPath {
    pub path: PathBuf,
    pub reason: String,
    weight: Weight,
}

#[derive(Default)]
pub struct LeftOut {
    pub is_recursive: bool,
    pub paths: Vec<LeftOutPath>,
    /// By weight, how many are in `paths`, and how many are not.
    named: [usize; 3],
    unnamed: [u64; 3],
}

impl LeftOut {
    pub fn add(&mut self, path: &Path, reason: impl ToString, weight: Weight) {
        let is_like_a_shard = ShardName::of(path).is_some();
        let weight = if is_like_a_shard { Weight::Unknown } else { weight };
        if self.is_recursive && !is_like_a_shard && self.named[weight as usize] >= MOST_NAMED {
            self.unnamed[weight as usize] += 1;
        } else {
            self.named[weight as usize] += 1;
            self.paths.push(LeftOutPath {
                path: path.to_owned(),
                reason: reason.to_string(),
                weight,
            });
        }
    }

    pub fn unnamed(&self) -> u64 {
        self.unnamed.iter().sum()
    }

    pub fn tell(&self) {
        let [ordinary, notable, unknown] = self.unnamed;
        let only_counted =
            |left: &&LeftOutPath| self.is_recursive && left.weight == Weight::Ordinary;
        let others = ordinary + notable + self.paths.iter().filter(only_counted).count() as u64;
        if others > 0 {
            terminal::remark(format!("left out {}", count(others, "other file")));
        }
        for left in self.paths.iter().filter(|left| !only_counted(left)) {
            let line = format!("left out {}: {}", shown(&left.path), left.reason);
            if left.weight == Weight::Unknown {
                terminal::warn(line)
            } else {
                terminal::remark(line)
            }
        }
        if unknown > 0 {
            terminal::warn(format!(
                "left out {} that could not be searched",
                count(unknown, "more path")
            ));
        }
    }
}
