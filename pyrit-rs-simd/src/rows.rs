//! The shards of an encoder or a decoder, in one allocation.

use crate::List;
use crate::shape::Shape;
use alloc::vec::Vec;

const LINE: usize = 64;

/// Room for all shards of a stripe, filled from the front: first the inputs, and then the outputs.
///
/// Memory is touched only when a row is first used, and an input's row is never zeroed.
#[derive(Default)]
pub struct Rows {
    bytes: Vec<u8>,
    /// Where row 0 is, which is on a cache line.
    start: usize,
    stride: usize,
    len: usize,
}

impl Rows {
    /// Keeps the memory if it is enough.
    pub fn fit(&mut self, shape: Shape) {
        // With an odd number of lines from row to row, the rows spread over all sets of the caches.
        let stride = (shape.len.div_ceil(LINE) | 1).saturating_mul(LINE);
        let size = stride.saturating_mul(shape.total()).saturating_add(LINE);
        if size > self.bytes.capacity() {
            self.bytes = Vec::with_capacity(size);
        }
        self.start = self.bytes.as_ptr().addr().wrapping_neg() % LINE;
        (self.stride, self.len) = (stride, shape.len);
    }

    #[inline]
    pub fn get(&self, row: usize) -> &[u8] {
        &self.bytes[self.offset(row)..][..self.len]
    }

    /// The rows before `row` have been set.
    #[inline]
    pub fn set(&mut self, row: usize, shard: &[u8]) {
        let offset = self.offset(row);
        match self.bytes.get_mut(offset..offset + shard.len()) {
            Some(place) => place.copy_from_slice(shard),
            None => {
                self.bytes.resize(offset, 0);
                self.bytes.extend_from_slice(shard);
            }
        }
    }

    /// Lends `work` the rows `inputs`, which are among the first `filled`, and the `outputs` rows after those.
    #[inline]
    pub fn lend(
        &mut self,
        inputs: impl Iterator<Item = usize>,
        filled: usize,
        outputs: usize,
        work: impl FnOnce(&[&[u8]], &mut [&mut [u8]]),
    ) {
        let Rows { start, stride, len, .. } = *self;
        let end = self.offset(filled + outputs);
        if self.bytes.len() < end {
            self.bytes.resize(end, 0);
        }
        let (front, back) = self.bytes[start..end].split_at_mut(filled * stride);
        let (mut read, mut written) = (List::new(), List::new());
        read.extend(inputs.map(|row| &front[row * stride..][..len]));
        written.extend(back.chunks_mut(stride).map(|row| &mut row[..len]));
        work(&read, &mut written);
    }

    #[inline]
    fn offset(&self, row: usize) -> usize {
        self.start + row * self.stride
    }
}
