//! The decoder and its result.

use crate::Error;
use crate::arrivals::Arrivals;
use crate::rows::Rows;
use crate::shape::{self, Shape};
use alloc::vec::Vec;
use core::{iter::Zip, ops::Range, slice};
use pyrit_core::WideCodec;

/// Collects the shards of a stripe in any order and restores the lost originals, one stripe after another.
///
/// It reads the originals that it was given, and one recovery shard for each that it was not, the
/// lowest-numbered first. Those are trusted.
///
/// ```
/// let mut decoder = pyrit_rs_simd::ReedSolomonDecoder::new(2, 1, 2)?;
/// decoder.add_recovery_shard(0, [5, 6])?;
/// decoder.add_original_shard(1, [4, 4])?;
/// assert_eq!(decoder.decode()?.restored_original(0), Some(&[1, 2][..]));
/// # Ok::<(), pyrit_rs_simd::Error>(())
/// ```
pub struct ReedSolomonDecoder {
    shape: Shape,
    codec: Option<WideCodec>,
    /// The shards in the order of their arrival, and then the restored ones.
    rows: Rows,
    arrivals: Arrivals,
    restored: Vec<usize>,
}

impl ReedSolomonDecoder {
    /// A decoder for stripes of that shape, with `shard_bytes` in each shard.
    ///
    /// # Errors
    ///
    /// If the shape is not [supported](Self::supports), or `shard_bytes` is zero or odd.
    pub fn new(
        original_count: usize,
        recovery_count: usize,
        shard_bytes: usize,
    ) -> Result<Self, Error> {
        let shape = Shape::new(original_count, recovery_count, shard_bytes)?;
        let (rows, arrivals, restored) = Default::default();
        let mut decoder = ReedSolomonDecoder { shape, codec: None, rows, arrivals, restored };
        decoder.start(shape);
        Ok(decoder)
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

    fn start(&mut self, shape: Shape) {
        self.rows.fit(shape.total(), shape.len);
        self.arrivals.clear(shape);
        self.shape = shape;
    }

    /// The same as [`ReedSolomonEncoder::supports`](crate::ReedSolomonEncoder::supports).
    pub fn supports(original_count: usize, recovery_count: usize) -> bool {
        shape::check_counts(original_count, recovery_count).is_ok()
    }

    /// Copies in the original shard `index`.
    ///
    /// # Errors
    ///
    /// If the index is out of range or came before, or the length is wrong.
    pub fn add_original_shard<T: AsRef<[u8]>>(
        &mut self,
        index: usize,
        original_shard: T,
    ) -> Result<(), Error> {
        let shard = original_shard.as_ref();
        self.arrivals
            .add_original(self.shape, index, shard.len())
            .map(|row| self.rows.set(row, shard))
    }

    /// Copies in the recovery shard `index`.
    ///
    /// # Errors
    ///
    /// If the index is out of range or came before, or the length is wrong.
    pub fn add_recovery_shard<T: AsRef<[u8]>>(
        &mut self,
        index: usize,
        recovery_shard: T,
    ) -> Result<(), Error> {
        let shard = recovery_shard.as_ref();
        self.arrivals
            .add_recovery(self.shape, index, shard.len())
            .map(|row| self.rows.set(row, shard))
    }

    /// Restores the originals that did not come. The next stripe begins when the result is dropped.
    ///
    /// # Errors
    ///
    /// If fewer shards came than there are originals.
    pub fn decode(&mut self) -> Result<DecoderResult<'_>, Error> {
        if let Some(plan) = self.arrivals.plan(self.shape, &mut self.codec, &mut self.restored)? {
            let sources = plan.sources().iter().map(|&number| self.arrivals.rank(number));
            self.rows.lend(
                sources,
                self.arrivals.count(),
                self.restored.len(),
                |inputs, outputs| {
                    plan.apply(inputs, outputs).expect("the rows fit the plan");
                },
            );
        }
        Ok(DecoderResult { decoder: self })
    }
}

/// The restored shards, from [`ReedSolomonDecoder::decode`].
pub struct DecoderResult<'a> {
    decoder: &'a mut ReedSolomonDecoder,
}

impl DecoderResult<'_> {
    /// The original shard `index`, if it was restored. For one that was given, this is `None`.
    pub fn restored_original(&self, index: usize) -> Option<&[u8]> {
        let ReedSolomonDecoder { rows, arrivals, restored, .. } = &*self.decoder;
        restored.binary_search(&index).ok().map(|at| rows.get(arrivals.count() + at))
    }

    /// All restored shards with their indices, which ascend.
    pub fn restored_original_iter(&self) -> RestoredOriginal<'_> {
        let ReedSolomonDecoder { rows, arrivals, restored, shape, .. } = &*self.decoder;
        RestoredOriginal { rows, left: restored.iter().zip(arrivals.count()..shape.total()) }
    }
}

impl Drop for DecoderResult<'_> {
    fn drop(&mut self) {
        self.decoder.arrivals.clear(self.decoder.shape);
    }
}

/// The iterator of [`DecoderResult::restored_original_iter`].
pub struct RestoredOriginal<'a> {
    rows: &'a Rows,
    /// Each index with its row.
    left: Zip<slice::Iter<'a, usize>, Range<usize>>,
}

impl<'a> Iterator for RestoredOriginal<'a> {
    type Item = (usize, &'a [u8]);

    #[inline]
    fn next(&mut self) -> Option<(usize, &'a [u8])> {
        self.left.next().map(|(&index, row)| (index, self.rows.get(row)))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.left.size_hint()
    }
}

impl ExactSizeIterator for RestoredOriginal<'_> {}
