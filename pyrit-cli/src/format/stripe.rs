//! The buffer for one stripe on its way through the pipeline.

use super::{Run, Tag};
use pyrit_core::ShardBuf;

/// The `k + r` chunks, one after the other, so that the content is one run of bytes at the start.
pub struct Stripe {
    pub number: u64,
    pub tags: Vec<Tag>,
    bytes: ShardBuf,
    data_shards: usize,
    content_len: usize,
}

impl Stripe {
    /// With room for chunks of `chunk_len` bytes.
    pub fn new(run: &Run, chunk_len: usize) -> Stripe {
        Stripe {
            number: 0,
            tags: vec![Tag::default(); run.total_shards()],
            bytes: ShardBuf::zeroed(run.total_shards() * chunk_len),
            data_shards: run.data_shards,
            content_len: 0,
        }
    }

    /// Makes this the stripe `number`, with at least one byte of content.
    pub fn start(&mut self, number: u64, content_len: usize) {
        (self.number, self.content_len) = (number, content_len);
    }

    fn chunk_len(&self) -> usize {
        self.content_len.div_ceil(self.data_shards)
    }

    pub fn content(&self) -> &[u8] {
        &self.bytes[..self.content_len]
    }

    /// Where content is read to, before its length is known.
    pub fn room(&mut self, len: usize) -> &mut [u8] {
        &mut self.bytes[..len]
    }

    /// Fills the last data chunks up with zeros.
    pub fn pad(&mut self) {
        let end = self.data_shards * self.chunk_len();
        self.bytes[self.content_len..end].fill(0);
    }

    pub fn chunk(&self, index: usize) -> &[u8] {
        &self.bytes[index * self.chunk_len()..][..self.chunk_len()]
    }

    pub fn chunks_mut(&mut self) -> Vec<&mut [u8]> {
        let chunk_len = self.chunk_len();
        self.bytes.chunks_mut(chunk_len).take(self.tags.len()).collect()
    }

    /// Computes the parity chunks and every tag from the data chunks.
    pub fn complete(
        &mut self,
        run: &Run,
        codec: &pyrit_core::Codec,
    ) -> Result<(), pyrit_core::Error> {
        let mut chunks = self.chunks_mut();
        let (data, parity) = chunks.split_at_mut(run.data_shards);
        codec.encode(data, parity)?;
        for index in 0..self.tags.len() {
            self.tags[index] = Tag::new(&run.id, index, self.number, self.chunk(index));
        }
        Ok(())
    }
}
