//! What one row of the comparison measures.

use clap::ValueEnum;
use pyrit_core::{Backend, Construction, Transform};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub k: usize,
    pub r: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Job {
    Encode,
    /// min(k, r) random lost data shards, with the plan made beforehand
    Rebuild,
    /// The same with half as many, rounded up
    RebuildHalf,
    /// r random shards are lost anew on every call, and the data among them is rebuilt, planning included
    Replan,
    /// One lost data shard
    RebuildOne,
    /// Beside Pyrit's own encoding
    Verify,
    /// One data shard changes
    Update,
    /// Encoding from one data shard at a time
    Incremental,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Placement {
    /// The best case: on 64-byte boundaries, at different offsets in their pages
    Aligned,
    /// Wherever `Vec<u8>` puts them
    Vec,
    /// All on page boundaries
    Page,
    /// End to end in one `Vec<u8>`, as `chunks` cuts it
    OneBuffer,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Cache {
    /// One stripe, again and again
    Hot,
    /// Each call gets the next of many stripes, which add up to several times the last-level cache
    Cold,
}

/// Each after the first includes the one before.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, ValueEnum)]
pub enum Peers {
    /// Only Pyrit's own C API
    C,
    /// ISA-L's shuffle kernel for the same instruction set
    Shuffle,
    /// And the kernel that ISA-L picks by itself, and the memory ceiling
    Isal,
    /// And the Rust peers
    All,
}

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub shape: Shape,
    pub len: usize,
    pub job: Job,
    pub backend: Backend,
    pub transform: Option<Transform>,
    pub construction: Construction,
    pub placement: Placement,
    pub cache: Cache,
    pub streaming: bool,
    pub threads: usize,
    pub peers: Peers,
}

impl Case {
    /// The data bytes that one call stands for.
    pub fn bytes(&self) -> usize {
        if self.job == Job::Update { self.len } else { self.shape.k * self.len }
    }

    /// Whether every constant is 1, so that Pyrit only XORs.
    pub fn is_plain_xor(&self) -> bool {
        match self.job {
            _ if self.construction != Construction::Cauchy => false,
            Job::Encode | Job::Rebuild => self.shape.r == 1,
            Job::RebuildOne | Job::RebuildHalf => self.lost_shards() == 1,
            _ => false,
        }
    }

    pub fn lost_shards(&self) -> usize {
        let most = self.shape.k.min(self.shape.r);
        match self.job {
            Job::RebuildOne => 1,
            Job::RebuildHalf => most.div_ceil(2),
            _ => most,
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{}+{}", self.k, self.r))
    }
}

/// The name that an option takes for this value.
pub fn name(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

pub fn size_name(len: usize) -> String {
    match len.trailing_zeros() {
        20.. => format!("{} MiB", len >> 20),
        10.. => format!("{} KiB", len >> 10),
        _ => format!("{len} B"),
    }
}
