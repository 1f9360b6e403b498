//! A message to shards and back, without the copies that `Codec::split` and `Codec::join` make.

use crate::either::{AnyCodec, AnyPlan, either};
use pyrit_core::Error;
use std::ops::Range;

/// A multiple of every block. Copying and coding this much of each shard in turn reads memory once.
const PIECE_LEN: usize = 16 * 1536;

fn pieces(len: usize) -> impl Iterator<Item = Range<usize>> {
    (0..len).step_by(PIECE_LEN).map(move |start| start..len.min(start + PIECE_LEN))
}

fn cut_mut<'a>(shards: &'a mut [&mut [u8]], piece: &Range<usize>) -> Vec<&'a mut [u8]> {
    shards.iter_mut().map(|shard| &mut shard[piece.clone()]).collect()
}

/// The bytes of a message of `len` that a piece of data shard `index` holds. Padding follows them.
fn place(len: usize, shard_len: usize, index: usize, piece: &Range<usize>) -> Range<usize> {
    len.min(index * shard_len + piece.start)..len.min(index * shard_len + piece.end)
}

/// Writes every byte of all `k + r` shards.
pub fn encode(codec: &AnyCodec, message: &[u8], shards: &mut [&mut [u8]]) -> Result<(), Error> {
    let shard_len = shards[0].len();
    pieces(shard_len).try_for_each(|piece| {
        let mut all = cut_mut(shards, &piece);
        let (data, parity) = all.split_at_mut(either!(codec, data_shards()));
        for (index, shard) in data.iter_mut().enumerate() {
            let bytes = &message[place(message.len(), shard_len, index, &piece)];
            let (filled, padding) = shard.split_at_mut(bytes.len());
            filled.copy_from_slice(bytes);
            padding.fill(0);
        }
        either!(codec, encode(data, parity))
    })
}

/// Writes every byte of `message`. `plan` gives the data shards `lost` from `sources`.
pub fn decode(
    plan: &AnyPlan,
    lost: &[usize],
    sources: &[&[u8]],
    message: &mut [u8],
) -> Result<(), Error> {
    let (len, shard_len) = (message.len(), sources[0].len());
    let mut scratch = pyrit_core::ShardBuf::zeroed(lost.len() * PIECE_LEN.min(shard_len));
    pieces(shard_len).try_for_each(|piece| {
        let inputs: Vec<_> = sources.iter().map(|shard| &shard[piece.clone()]).collect();
        let mut rebuilt: Vec<_> = scratch.chunks_mut(piece.len()).take(lost.len()).collect();
        either!(plan, apply(&inputs, &mut rebuilt))?;
        let rebuilt = lost.iter().zip(rebuilt.iter().map(|shard| &**shard));
        for (&index, bytes) in either!(plan, sources()).iter().zip(inputs).chain(rebuilt) {
            let place = &mut message[place(len, shard_len, index, &piece)];
            place.copy_from_slice(&bytes[..place.len()]);
        }
        Ok(())
    })
}

/// [`decode`] for shards that are not as [`encode`] cuts `len` bytes. `Codec::join` judges their padding.
pub fn decode_padded(
    codec: &AnyCodec,
    plan: &AnyPlan,
    lost: &[usize],
    sources: &[&[u8]],
    len: usize,
) -> Result<Vec<u8>, Error> {
    let mut rebuilt = vec![vec![0; sources[0].len()]; lost.len()];
    either!(plan, apply(sources, &mut rebuilt))?;
    let mut shards = vec![None; either!(codec, total_shards())];
    let rebuilt = lost.iter().zip(rebuilt.iter().map(Vec::as_slice));
    for (&index, shard) in
        either!(plan, sources()).iter().zip(sources.iter().copied()).chain(rebuilt)
    {
        shards[index] = Some(shard);
    }
    either!(codec, join(&shards, len))
}
