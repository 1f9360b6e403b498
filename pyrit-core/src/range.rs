//! Rebuilding a byte range from the blocks around it.

use crate::shards;
use crate::{Error, Plan};
use alloc::{vec, vec::Vec};
use arrayvec::ArrayVec;
use core::ops::Range;
use pyrit_kernels::Outputs;

/// Two longer lists would not fit a small stack beside the kernels' scratch.
const SHORT_LIST: usize = 128;

impl Plan {
    /// The bytes to fetch from each source in order to rebuild the bytes `wanted` of shards that are
    /// `shard_len` long.
    ///
    /// Shards can be cut only at multiples of [`Codec::block_len`](crate::Codec::block_len), so this
    /// is `wanted`, widened to those or to the end of the shard. The block of
    /// [`Field::Gf64`](crate::Field::Gf64) is 384 bytes, not a power of two.
    ///
    /// ```
    /// let codec = pyrit_core::Codec::new(2, 2)?;
    /// let data = [[b'a'; 1000], [b'b'; 1000]];
    /// let mut parity = [[0; 1000]; 2];
    /// codec.encode(&data, &mut parity)?;
    ///
    /// let plan = codec.plan(&[2, 3], &[1])?;
    /// let fetch = plan.source_range(300..305, 1000)?;
    /// assert_eq!(fetch, 256..512);
    /// let inputs = [&parity[0][fetch.clone()], &parity[1][fetch]];
    /// let mut outputs = [[0; 5]];
    /// plan.apply_range(300..305, 1000, &inputs, &mut outputs)?;
    /// assert_eq!(&outputs[0], b"bbbbb");
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `wanted` is reversed or ends after `shard_len`, or a custom matrix cannot take `shard_len`.
    pub fn source_range(
        &self,
        wanted: Range<usize>,
        shard_len: usize,
    ) -> Result<Range<usize>, Error> {
        check_range(&wanted, shard_len)?;
        self.check_multiple(shard_len)?;
        Ok(blocks_around(wanted, self.engine.block_len(), shard_len))
    }

    /// Like [`Plan::apply`], where each output is just the bytes `wanted` and each input just the
    /// [`Plan::source_range`] for them.
    ///
    /// # Errors
    ///
    /// As for [`Plan::source_range`], or if a buffer is missing or not as long as its range.
    pub fn apply_range(
        &self,
        wanted: Range<usize>,
        shard_len: usize,
        inputs: &[impl AsRef<[u8]>],
        outputs: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        shards::check_count("inputs", inputs.len(), self.sources.len())?;
        shards::check_count("outputs", outputs.len(), self.wanted.len())?;
        let is_short = inputs.len().max(outputs.len()) <= SHORT_LIST;
        let (inputs, outputs) =
            (inputs.iter().map(AsRef::as_ref), outputs.iter_mut().map(AsMut::as_mut));
        if !is_short {
            return self.overwrite_range(
                wanted,
                shard_len,
                &Vec::from_iter(inputs),
                &mut Vec::from_iter(outputs),
            );
        }
        let (mut sources, mut targets) =
            (ArrayVec::<_, SHORT_LIST>::new(), ArrayVec::<_, SHORT_LIST>::new());
        sources.extend(inputs);
        targets.extend(outputs);
        self.overwrite_range(wanted, shard_len, &sources, &mut targets)
    }

    fn overwrite_range(
        &self,
        wanted: Range<usize>,
        shard_len: usize,
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        let fetched = self.source_range(wanted.clone(), shard_len)?;
        shards::check_lengths(inputs, fetched.len(), |at| self.sources[at])?;
        shards::check_lengths(outputs, wanted.len(), |at| self.wanted[at])?;

        if fetched == wanted {
            self.run(inputs, Outputs::Overwrite(outputs));
            return Ok(());
        }
        // These lists are on the heap, as the caller's and the kernels' scratch fill the stack.
        for (piece, kept) in pieces_around(wanted.clone(), self.engine.block_len(), shard_len) {
            let sources: Vec<_> =
                inputs.iter().map(|shard| &shard[within(&piece, &fetched)]).collect();
            let outputs = outputs.iter_mut().map(|shard| &mut shard[within(&kept, &wanted)]);
            if kept == piece {
                self.run(&sources, Outputs::Overwrite(&mut outputs.collect::<Vec<_>>()));
            } else {
                let mut blocks = vec![0; piece.len() * self.wanted.len()];
                let mut copies: Vec<_> = blocks.chunks_mut(piece.len()).collect();
                self.run(&sources, Outputs::Overwrite(&mut copies));
                outputs.zip(copies).for_each(|(output, copy)| {
                    output.copy_from_slice(&copy[within(&kept, &piece)])
                });
            }
        }
        Ok(())
    }
}

pub(crate) fn check_range(range: &Range<usize>, shard_len: usize) -> Result<(), Error> {
    if range.start > range.end || range.end > shard_len {
        return Err(Error::ByteRange { start: range.start, end: range.end, shard_len });
    }
    Ok(())
}

/// The blocks that `range` touches, the short one at the end of the shard included.
fn blocks_around(range: Range<usize>, block_len: usize, shard_len: usize) -> Range<usize> {
    if range.is_empty() {
        return range;
    }
    range.start - range.start % block_len..round_up(range.end, block_len, shard_len)
}

/// Cuts the blocks around `range` into those that it covers whole and one at either end that it does
/// not. Gives each piece, and the part of `range` in it.
pub(crate) fn pieces_around(
    range: Range<usize>,
    block_len: usize,
    shard_len: usize,
) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let blocks = blocks_around(range.clone(), block_len, shard_len);
    let inner_start = round_up(range.start, block_len, blocks.end);
    let inner_end =
        if range.end == blocks.end { range.end } else { range.end - range.end % block_len };
    let inner_end = inner_end.max(inner_start);
    let pieces = [blocks.start..inner_start, inner_start..inner_end, inner_end..blocks.end];
    pieces
        .into_iter()
        .filter(|piece| !piece.is_empty())
        .map(move |piece| (piece.clone(), piece.start.max(range.start)..piece.end.min(range.end)))
}

fn round_up(offset: usize, block_len: usize, limit: usize) -> usize {
    offset.checked_next_multiple_of(block_len).map_or(limit, |rounded| rounded.min(limit))
}

/// `inner`, counted from the start of `outer`.
pub(crate) fn within(inner: &Range<usize>, outer: &Range<usize>) -> Range<usize> {
    inner.start - outer.start..inner.end - outer.start
}
