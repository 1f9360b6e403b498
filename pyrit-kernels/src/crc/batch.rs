//! What a kernel gets: the same bytes of several shards, cut into pieces that have a sum each.

use core::ops::Range;

/// Where pieces start and end.
#[derive(Clone, Copy)]
pub struct Pieces {
    /// Not 0.
    pub len: usize,
    /// The bytes that come before the shards, counted from the start of piece 0.
    pub skipped: usize,
}

/// The same bytes of several shards, and for each piece of each a place for what is known of it.
pub struct Batch<'a, T> {
    /// The shards.
    pub shards: &'a [&'a [u8]],
    /// The bytes of each.
    pub range: Range<usize>,
    /// Their pieces.
    pub pieces: Pieces,
    /// Those of a shard follow each other, from piece 0 on.
    pub places: &'a mut [T],
    /// From one shard's first place to the next one's.
    pub spacing: usize,
    /// Whether to prefetch the bytes that follow `range`, where the default is those of the batch itself.
    pub is_cold: bool,
}

impl Pieces {
    /// Each piece that has bytes in `range`, and those bytes.
    #[inline(always)]
    pub fn within(self, range: Range<usize>) -> Cuts {
        let start = self.skipped + range.start;
        let (piece, done) =
            if start < self.len { (0, start) } else { (start / self.len, start % self.len) };
        Cuts { range, piece, left: self.len - done, piece_len: self.len }
    }
}

/// See [`Pieces::within`].
#[derive(Clone)]
pub struct Cuts {
    range: Range<usize>,
    piece: usize,
    /// Of that piece.
    left: usize,
    piece_len: usize,
}

impl Iterator for Cuts {
    type Item = (usize, Range<usize>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let Range { start, end } = self.range;
        if start >= end {
            return None;
        }
        self.range.start = if end - start > self.left { start + self.left } else { end };
        (self.piece, self.left) = (self.piece + 1, self.piece_len);
        Some((self.piece - 1, start..self.range.start))
    }
}
