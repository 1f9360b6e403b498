//! The encoder and its result.

use crate::Error;
use crate::shape::{self, Shape};
use crate::spare::{Lent, Tools};
use core::ops::Range;

/// Collects the original shards of a stripe and encodes them, one stripe after another.
///
/// ```
/// let mut encoder = pyrit_rs_simd::ReedSolomonEncoder::new(2, 1, 2)?;
/// encoder.add_original_shard([1, 2])?;
/// encoder.add_original_shard([4, 4])?;
/// assert_eq!(encoder.encode()?.recovery(0), Some(&[5, 6][..]));
/// # Ok::<(), pyrit_rs_simd::Error>(())
/// ```
pub struct ReedSolomonEncoder {
    shape: Shape,
    /// Its rows are the originals and then the recovery shards, or just their XOR if that is all it takes.
    tools: Lent,
    received: usize,
}

impl ReedSolomonEncoder {
    /// An encoder for stripes of that shape, with `shard_bytes` in each shard.
    ///
    /// # Errors
    ///
    /// If the shape is not [supported](Self::supports), or `shard_bytes` is zero or odd.
    #[inline]
    pub fn new(
        original_count: usize,
        recovery_count: usize,
        shard_bytes: usize,
    ) -> Result<Self, Error> {
        let shape = Shape::new(original_count, recovery_count, shard_bytes)?;
        let mut encoder = ReedSolomonEncoder { shape, tools: Lent::new(), received: 0 };
        encoder.start(shape);
        Ok(encoder)
    }

    /// Makes it as [new](Self::new), but keeps its memory.
    ///
    /// # Errors
    ///
    /// As for that.
    pub fn reset(
        &mut self,
        original_count: usize,
        recovery_count: usize,
        shard_bytes: usize,
    ) -> Result<(), Error> {
        Shape::new(original_count, recovery_count, shard_bytes).map(|shape| self.start(shape))
    }

    #[inline]
    fn start(&mut self, shape: Shape) {
        self.tools.rows.fit(if shape.is_xor() { 1 } else { shape.total() }, shape.len);
        (self.shape, self.received) = (shape, 0);
    }

    /// Whether neither count is zero, and their sum is at most 65,536 with the smaller rounded up to a
    /// power of two.
    pub fn supports(original_count: usize, recovery_count: usize) -> bool {
        shape::check_counts(original_count, recovery_count).is_ok()
    }

    /// Copies in the next original shard.
    ///
    /// # Errors
    ///
    /// If the stripe has all of them, or the length is wrong.
    #[inline]
    pub fn add_original_shard<T: AsRef<[u8]>>(&mut self, original_shard: T) -> Result<(), Error> {
        let shard = original_shard.as_ref();
        self.shape.check_next(self.received, shard.len())?;
        match self.received {
            1.. if self.shape.is_xor() => self.tools.rows.add(0, shard),
            row => self.tools.rows.set(row, shard),
        }
        self.received += 1;
        Ok(())
    }

    /// Computes the recovery shards. The next stripe begins when the result is dropped.
    ///
    /// # Errors
    ///
    /// If original shards are missing.
    pub fn encode(&mut self) -> Result<EncoderResult<'_>, Error> {
        let Shape { originals, recoveries, .. } = self.shape;
        shape::check_complete(originals, self.received)?;
        if !self.shape.is_xor() {
            let Tools { codec, rows } = &mut *self.tools;
            let codec = self.shape.refit(codec);
            rows.lend(0..originals, originals, recoveries, |data, parity| {
                codec.encode(data, parity).expect("the rows fit the codec");
            });
        }
        Ok(EncoderResult { encoder: self })
    }

    #[inline]
    fn recovery(&self, index: usize) -> &[u8] {
        self.tools.rows.get(if self.shape.is_xor() { 0 } else { self.shape.originals + index })
    }
}

/// The recovery shards, from [`ReedSolomonEncoder::encode`].
pub struct EncoderResult<'a> {
    encoder: &'a mut ReedSolomonEncoder,
}

impl EncoderResult<'_> {
    /// The recovery shard `index`, if there are that many.
    #[inline]
    pub fn recovery(&self, index: usize) -> Option<&[u8]> {
        self.recovery_iter().nth(index)
    }

    /// All recovery shards, in their order.
    #[inline]
    pub fn recovery_iter(&self) -> Recovery<'_> {
        Recovery { encoder: self.encoder, left: 0..self.encoder.shape.recoveries }
    }
}

impl Drop for EncoderResult<'_> {
    #[inline]
    fn drop(&mut self) {
        self.encoder.received = 0;
    }
}

/// The iterator of [`EncoderResult::recovery_iter`].
pub struct Recovery<'a> {
    encoder: &'a ReedSolomonEncoder,
    left: Range<usize>,
}

impl<'a> Iterator for Recovery<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        self.left.next().map(|index| self.encoder.recovery(index))
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<&'a [u8]> {
        self.left.nth(n).map(|index| self.encoder.recovery(index))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.left.size_hint()
    }
}

impl ExactSizeIterator for Recovery<'_> {}
