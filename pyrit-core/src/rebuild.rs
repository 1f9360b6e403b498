//! Rebuilding in one call, for the ways in which programs hold their shards.

use crate::shards::{self, IndexSet};
use crate::{Codec, Error};
use alloc::{vec, vec::Vec};

impl Codec {
    /// Fills in every `None` among the `k + r` shards. See the [crate] page for an example.
    ///
    /// The shards that are there are trusted. If they may be wrong, see [`Codec::correct`]. An empty
    /// shard is one of no bytes, and not a lost one as in some other libraries.
    ///
    /// # Errors
    ///
    /// If there are not `k + r` entries, fewer than `k` are present, or their lengths differ.
    pub fn reconstruct(&self, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        self.reconstruct_first(self.total_shards(), shards)
    }

    /// Like [`Codec::reconstruct`], but leaves lost parity as `None`.
    ///
    /// ```
    /// let mut shards = [None, Some(vec![4, 4]), Some(vec![5, 6]), None];
    /// pyrit_core::Codec::new(2, 2)?.reconstruct_data(&mut shards)?;
    /// assert_eq!((&shards[0], &shards[3]), (&Some(vec![1, 2]), &None));
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Codec::reconstruct`].
    pub fn reconstruct_data(&self, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        self.reconstruct_first(self.data_shards(), shards)
    }

    fn reconstruct_first(&self, count: usize, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        shards::check_count("shards", shards.len(), self.total_shards())?;
        let numbered = shards.iter().enumerate();
        let present: Vec<_> =
            numbered.filter_map(|(index, shard)| Some((index, shard.as_deref()?))).collect();
        let len = self.common_len(&present, [].into_iter())?;
        let lost = (0..count).filter(|&index| shards[index].is_none());
        let mut rebuilt: Vec<_> = lost.map(|index| (index, vec![0; len])).collect();
        self.rebuild(&present, &mut rebuilt)?;
        for (index, shard) in rebuilt {
            shards[index] = Some(shard);
        }
        Ok(())
    }

    /// Overwrites the shards numbered in `lost` from the others among the `k + r` buffers.
    ///
    /// ```
    /// let mut shards = [[9, 9], [4, 4], [5, 6]];
    /// pyrit_core::Codec::new(2, 1)?.reconstruct_in_place(&mut shards, &[0])?;
    /// assert_eq!(shards[0], [1, 2]);
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are not `k + r` buffers, their lengths differ, an index is out of range or repeated,
    /// or more than `r` are lost.
    pub fn reconstruct_in_place(
        &self,
        shards: &mut [impl AsMut<[u8]>],
        lost: &[usize],
    ) -> Result<(), Error> {
        shards::check_count("shards", shards.len(), self.total_shards())?;
        let lost = IndexSet::of(lost.iter().copied(), self.total_shards())?;
        let numbered = shards.iter_mut().map(AsMut::as_mut).enumerate();
        let (mut wanted, present): (Vec<_>, Vec<_>) =
            numbered.partition(|(index, _)| lost.contains(*index));
        self.rebuild(&present, &mut wanted)
    }

    /// Overwrites the buffers in `wanted` from the shards in `present`. Both are lists of
    /// `(index, shard)` in any order.
    ///
    /// ```
    /// let mut buffer = [0; 2];
    /// let received = [(2, &[5, 6]), (1, &[4, 4])];
    /// pyrit_core::Codec::new(2, 1)?.rebuild(&received, &mut [(0, &mut buffer)])?;
    /// assert_eq!(buffer, [1, 2]);
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an index is out of range or repeated within its list, fewer than `k` shards are present,
    /// or lengths differ.
    pub fn rebuild(
        &self,
        present: &[(usize, impl AsRef<[u8]>)],
        wanted: &mut [(usize, impl AsMut<[u8]>)],
    ) -> Result<(), Error> {
        let mut present: Vec<_> =
            present.iter().map(|(index, shard)| (*index, shard.as_ref())).collect();
        let (indices, mut outputs): (Vec<_>, Vec<_>) =
            wanted.iter_mut().map(|(index, shard)| (*index, shard.as_mut())).unzip();
        self.rebuild_borrowed(&mut present, &indices, &mut outputs)
    }

    fn rebuild_borrowed(
        &self,
        present: &mut [(usize, &[u8])],
        wanted: &[usize],
        outputs: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        present.sort_unstable_by_key(|&(index, _)| index);
        let indices: Vec<usize> = present.iter().map(|&(index, _)| index).collect();
        let plan = self.plan(&indices, wanted)?;
        self.common_len(
            present,
            wanted.iter().copied().zip(outputs.iter().map(|shard| shard.len())),
        )?;
        let inputs = present[..self.data_shards()].iter().map(|&(_, shard)| shard);
        plan.overwrite(&inputs.collect::<Vec<_>>(), outputs)
    }

    /// Checks the shards that a plan would not read too: a wrong length there is a sign of a mix-up.
    /// `outputs` has the number and the length of each.
    fn common_len(
        &self,
        present: &[(usize, &[u8])],
        outputs: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Result<usize, Error> {
        if present.len() < self.data_shards() {
            return Err(Error::TooFewShards { present: present.len(), needed: self.data_shards() });
        }
        let inputs = present.iter().map(|&(index, shard)| (index, shard.len()));
        shards::check_present(inputs.chain(outputs), present.len())?;
        Ok(present[0].1.len())
    }
}
