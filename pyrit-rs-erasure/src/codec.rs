//! The codec: its shape, encoding and verifying.

use crate::code::Code;
use crate::{Error, Field, checks};
use core::fmt;

/// A code with `k` data shards and `r` parity shards. Threads can share one.
///
/// Lists of all shards have the data first. Every call refuses a list of the wrong size, empty shards,
/// and lengths that differ, before it computes anything.
pub struct ReedSolomon<F: Field> {
    pub(crate) code: Code<F::Elem>,
}

impl<F: Field> ReedSolomon<F> {
    /// A code of that shape.
    ///
    /// # Errors
    ///
    /// If either count is zero, or their sum is above [`Field::ORDER`].
    pub fn new(data_shards: usize, parity_shards: usize) -> Result<ReedSolomon<F>, Error> {
        match (data_shards, parity_shards) {
            (0, _) => Err(Error::TooFewDataShards),
            (_, 0) => Err(Error::TooFewParityShards),
            (k, r) if k.checked_add(r).is_none_or(|total| total > F::ORDER) => {
                Err(Error::TooManyShards)
            }
            (k, r) => Ok(ReedSolomon { code: F::pyrit_code(k, r) }),
        }
    }

    /// `k`.
    pub fn data_shard_count(&self) -> usize {
        self.code.data
    }

    /// `r`.
    pub fn parity_shard_count(&self) -> usize {
        self.code.parity
    }

    /// `k + r`.
    pub fn total_shard_count(&self) -> usize {
        self.code.data + self.code.parity
    }

    /// Overwrites the parity among all `shards` with that of the data.
    pub fn encode<T, U>(&self, mut shards: T) -> Result<(), Error>
    where
        T: AsRef<[U]> + AsMut<[U]>,
        U: AsRef<[F::Elem]> + AsMut<[F::Elem]>,
    {
        let shards = shards.as_mut();
        self.check_all(shards)?;
        let (data, parity) = shards.split_at_mut(self.code.data);
        F::pyrit_encode(&self.code, data, parity)
    }

    /// [`ReedSolomon::encode`], with the data and the parity in two lists.
    pub fn encode_sep<T: AsRef<[F::Elem]>, U: AsRef<[F::Elem]> + AsMut<[F::Elem]>>(
        &self,
        data: &[T],
        parity: &mut [U],
    ) -> Result<(), Error> {
        self.check_apart(data, parity)?;
        F::pyrit_encode(&self.code, data, parity)
    }

    /// Brings the one data shard `i_data` into the parity among all `shards`.
    ///
    /// Shard 0 overwrites the parity and the others add to it, so 0 must come first, and each just once.
    /// [`ShardByShard`](crate::ShardByShard) keeps count for you.
    pub fn encode_single<T, U>(&self, i_data: usize, mut shards: T) -> Result<(), Error>
    where
        T: AsRef<[U]> + AsMut<[U]>,
        U: AsRef<[F::Elem]> + AsMut<[F::Elem]>,
    {
        let shards = shards.as_mut();
        self.check_index(i_data)?;
        self.check_all(shards)?;
        let (data, parity) = shards.split_at_mut(self.code.data);
        self.code.encode_one::<F>(i_data, data[i_data].as_ref(), parity);
        Ok(())
    }

    /// [`ReedSolomon::encode_single`], without the other data shards.
    pub fn encode_single_sep<U: AsRef<[F::Elem]> + AsMut<[F::Elem]>>(
        &self,
        i_data: usize,
        single_data: &[F::Elem],
        parity: &mut [U],
    ) -> Result<(), Error> {
        self.check_index(i_data)?;
        checks::count(parity.len(), self.code.parity, checks::PARITY)?;
        checks::same_len(checks::common_len(parity)?, single_data.len())?;
        self.code.encode_one::<F>(i_data, single_data, parity);
        Ok(())
    }

    /// Tells whether the parity among all `slices` is that of the data.
    pub fn verify<T: AsRef<[F::Elem]>>(&self, slices: &[T]) -> Result<bool, Error> {
        self.check_all(slices)?;
        let (data, parity) = slices.split_at(self.code.data);
        F::pyrit_verify(&self.code, data, parity)
    }

    /// Like [`ReedSolomon::verify`], and leaves the right parity in the `r` shards of `buffer`.
    pub fn verify_with_buffer<T, U>(&self, slices: &[T], buffer: &mut [U]) -> Result<bool, Error>
    where
        T: AsRef<[F::Elem]>,
        U: AsRef<[F::Elem]> + AsMut<[F::Elem]>,
    {
        checks::count(slices.len(), self.total_shard_count(), checks::ALL)?;
        checks::count(buffer.len(), self.code.parity, checks::BUFFERS)?;
        checks::same_len(checks::common_len(slices)?, checks::common_len(buffer)?)?;
        let (data, parity) = slices.split_at(self.code.data);
        F::pyrit_encode(&self.code, data, buffer)?;
        Ok(parity.iter().map(T::as_ref).eq(buffer.iter().map(U::as_ref)))
    }

    fn check_index(&self, index: usize) -> Result<(), Error> {
        if index < self.code.data { Ok(()) } else { Err(Error::InvalidIndex) }
    }

    fn check_all(&self, shards: &[impl AsRef<[F::Elem]>]) -> Result<(), Error> {
        checks::count(shards.len(), self.total_shard_count(), checks::ALL)?;
        checks::common_len(shards).map(drop)
    }

    pub(crate) fn check_apart(
        &self,
        data: &[impl AsRef<[F::Elem]>],
        parity: &[impl AsRef<[F::Elem]>],
    ) -> Result<(), Error> {
        checks::count(data.len(), self.code.data, checks::DATA)?;
        checks::count(parity.len(), self.code.parity, checks::PARITY)?;
        checks::same_len(checks::common_len(data)?, checks::common_len(parity)?)
    }
}

impl<F: Field> Clone for ReedSolomon<F> {
    fn clone(&self) -> Self {
        ReedSolomon { code: self.code.clone() }
    }
}

impl<F: Field> PartialEq for ReedSolomon<F> {
    fn eq(&self, other: &Self) -> bool {
        (self.code.data, self.code.parity) == (other.code.data, other.code.parity)
    }
}

impl<F: Field> fmt::Debug for ReedSolomon<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReedSolomon")
            .field("data_shard_count", &self.code.data)
            .field("parity_shard_count", &self.code.parity)
            .finish_non_exhaustive()
    }
}
