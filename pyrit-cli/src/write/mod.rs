//! Writing a set, or any other file.

pub mod access;
pub mod acl;
pub mod commit;
pub mod placement;
pub mod shard_writer;
pub mod signals;
pub mod targets;
