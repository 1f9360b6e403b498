//! Folders as one ordinary tar stream, and back.

mod conduit;
pub mod pack;
pub mod rescue;
pub mod unpack;

pub use conduit::conduit;

const BLOCK_LEN: u64 = 512;

/// The first header of an entry carries the entry's place in the stream, in bytes that tar leaves unused.
/// After a gap, that tells a real entry from one inside an archive that is itself a packed file.
fn mark(offset: u64) -> [u8; 12] {
    let mut mark = *b"pyr:\0\0\0\0\0\0\0\0";
    mark[4..].copy_from_slice(&offset.to_le_bytes());
    mark
}

/// Where in a header the mark is.
const MARK: std::ops::Range<usize> = 500..512;
