//! Folders as one ordinary tar stream, and back.

pub mod conduit;
pub mod entry;
pub mod exclude;
pub mod gaps;
mod header;
mod incremental;
pub mod losses;
pub mod pack;
mod pax;
pub mod rescue;
pub mod restore;
pub mod selection;
pub mod stream;
pub mod walk;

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

fn marked_offset(mark: &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(mark.strip_prefix(b"pyr:")?.try_into().ok()?))
}

/// Where in a header the mark is.
const MARK: std::ops::Range<usize> = 500..512;
