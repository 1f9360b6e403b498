//! Encoding as the data shards are filled, with the counting done for the user.

use crate::{Error, Field, ReedSolomon, SBSError};

/// Takes the data shards into the parity one call at a time, in their order.
///
/// ```
/// use pyrit_rs_erasure::galois_8::{ReedSolomon, ShardByShard};
///
/// let codec = ReedSolomon::new(2, 1)?;
/// let (mut encoder, mut shards) = (ShardByShard::new(&codec), [[0; 5]; 3]);
/// for arrived in [*b"first", *b"later"] {
///     shards[encoder.cur_input_index()] = arrived;
///     encoder.encode(&mut shards)?;
/// }
/// assert!(encoder.parity_ready() && codec.verify(&shards)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, PartialEq)]
pub struct ShardByShard<'a, F: 'a + Field> {
    codec: &'a ReedSolomon<F>,
    cur_input: usize,
}

impl<'a, F: 'a + Field> ShardByShard<'a, F> {
    /// Starts at data shard 0.
    pub fn new(codec: &'a ReedSolomon<F>) -> ShardByShard<'a, F> {
        ShardByShard { codec, cur_input: 0 }
    }

    /// Whether all data shards have been taken, so that the parity is complete.
    pub fn parity_ready(&self) -> bool {
        self.cur_input == self.codec.data_shard_count()
    }

    /// The data shard that the next call takes.
    pub fn cur_input_index(&self) -> usize {
        self.cur_input
    }

    /// Starts again at data shard 0.
    ///
    /// # Errors
    ///
    /// If that would abandon parity that is begun and not complete.
    pub fn reset(&mut self) -> Result<(), SBSError> {
        let is_between_stripes = self.cur_input == 0 || self.parity_ready();
        is_between_stripes.then(|| self.reset_force()).ok_or(SBSError::LeftoverShards)
    }

    /// Starts again at data shard 0, whatever was begun.
    pub fn reset_force(&mut self) {
        self.cur_input = 0;
    }

    /// Takes the next data shard among all `shards`.
    ///
    /// # Errors
    ///
    /// If the parity is complete, or the codec refuses the shards. The call does not count then.
    pub fn encode<T, U>(&mut self, shards: T) -> Result<(), SBSError>
    where
        T: AsRef<[U]> + AsMut<[U]>,
        U: AsRef<[F::Elem]> + AsMut<[F::Elem]>,
    {
        self.take(|codec, index| codec.encode_single(index, shards))
    }

    /// [`ShardByShard::encode`], with the data and the parity in two lists.
    pub fn encode_sep<T: AsRef<[F::Elem]>, U: AsRef<[F::Elem]> + AsMut<[F::Elem]>>(
        &mut self,
        data: &[T],
        parity: &mut [U],
    ) -> Result<(), SBSError> {
        self.take(|codec, index| {
            codec.check_apart(data, parity)?;
            codec.encode_single_sep(index, data[index].as_ref(), parity)
        })
    }

    fn take(
        &mut self,
        encode: impl FnOnce(&ReedSolomon<F>, usize) -> Result<(), Error>,
    ) -> Result<(), SBSError> {
        if self.parity_ready() {
            return Err(SBSError::TooManyCalls);
        }
        encode(self.codec, self.cur_input).map_err(SBSError::RSError)?;
        self.cur_input += 1;
        Ok(())
    }
}
