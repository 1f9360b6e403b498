//! The shards of an encoder or a decoder, in one allocation.

use alloc::vec::Vec;
use arrayvec::ArrayVec;

const LINE: usize = 64;

/// The widest kernels take this many bytes of each shard at a time, and a rest is slower than a whole step.
const STEP: usize = 2 * LINE;

/// The most inputs, and outputs, whose lists are on the stack.
const LISTED: usize = 64;

/// Room for all shards of a stripe, filled from the front: first the inputs, and then the outputs.
///
/// Memory is touched only when a row is first used, and an input's row is never zeroed.
#[derive(Default)]
pub struct Rows {
    bytes: Vec<u8>,
    /// Where row 0 is. Each row starts on a cache line.
    start: usize,
    stride: usize,
    len: usize,
}

impl Rows {
    /// Makes room for `count` rows of `len` bytes. Keeps the memory if it is enough.
    #[inline]
    pub fn fit(&mut self, count: usize, len: usize) {
        let stride = len.div_ceil(STEP).saturating_mul(STEP);
        let size = stride.saturating_mul(count).saturating_add(LINE);
        if size > self.bytes.capacity() {
            self.bytes = Vec::with_capacity(size);
        }
        self.start = self.bytes.as_ptr().addr().wrapping_neg() % LINE;
        (self.stride, self.len) = (stride, len);
    }

    #[cfg(feature = "std")]
    #[inline]
    pub fn capacity(&self) -> usize {
        self.bytes.capacity()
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

    /// Adds `shard` to a row that has been set.
    pub fn add(&mut self, row: usize, shard: &[u8]) {
        let offset = self.offset(row);
        self.bytes[offset..].iter_mut().zip(shard).for_each(|(sum, byte)| *sum ^= byte);
    }

    /// Lends `work` the rows `inputs`, which are among the first `filled`, and the `outputs` rows after those.
    #[inline]
    pub fn lend(
        &mut self,
        inputs: impl ExactSizeIterator<Item = usize>,
        filled: usize,
        outputs: usize,
        work: impl FnOnce(&[&[u8]], &mut [&mut [u8]]),
    ) {
        let Rows { start, stride, len, .. } = *self;
        // Lines are coded apart, so whatever lies after them can be coded too.
        let len = if len.is_multiple_of(LINE) { stride } else { len };
        let end = self.offset(filled + outputs);
        if self.bytes.len() < end {
            self.bytes.resize(end, 0);
        }
        let (front, mut back) = self.bytes[start..end].split_at_mut(filled * stride);
        let read = inputs.map(|row| &front[row * stride..][..len]);
        let written = (0..outputs)
            .map(|_| &mut back.split_off_mut(..stride).expect("it has the rows")[..len]);
        if read.len().max(outputs) > LISTED {
            return work(&Vec::from_iter(read), &mut Vec::from_iter(written));
        }
        // Filled in place, as moving them would take longer than a short call.
        let (mut inputs, mut outputs) =
            (ArrayVec::<_, LISTED>::new(), ArrayVec::<_, LISTED>::new());
        read.for_each(|row| inputs.push(row));
        written.for_each(|row| outputs.push(row));
        work(&inputs, &mut outputs);
    }

    #[inline]
    fn offset(&self, row: usize) -> usize {
        self.start + row * self.stride
    }
}
