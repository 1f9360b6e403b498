//! Folders as one ordinary tar stream, and back.

mod conduit;
pub mod exclude;
mod header;
mod losses;
pub mod pack;
pub mod rescue;
pub mod unpack;
pub mod walk;

pub use conduit::conduit;

const BLOCK_LEN: u64 = 512;

/// In bytes. Each entry has its whole path, so a deeper tree would make an archive of little else.
const LONGEST_PATH: usize = 64 << 10;

/// The header of an entry carries the entry's place in the stream, in bytes that tar leaves unused.
/// After a gap, that tells a real entry from one inside an archive that is itself a packed file.
fn mark(offset: u64) -> [u8; 12] {
    let mut mark = *b"pyr:\0\0\0\0\0\0\0\0";
    mark[4..].copy_from_slice(&offset.to_le_bytes());
    mark
}

/// Where in a header the mark is.
const MARK: std::ops::Range<usize> = 500..512;
