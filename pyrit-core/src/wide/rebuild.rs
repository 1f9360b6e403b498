//! Rebuilding a wide code in one call, for the ways in which programs hold their shards.

use super::WideCodec;
use super::plan::marks;
use crate::{Error, shards};
use alloc::{vec, vec::Vec};
use pyrit_kernels::wide::Program;

/// Shards, and apart from them their numbers.
type Numbered<T> = (Vec<usize>, Vec<T>);

impl WideCodec {
    /// Fills in every `None` among the `k + r` shards. The shards that are there are trusted.
    ///
    /// # Errors
    ///
    /// If there are not `k + r` entries, fewer than `k` are present, their lengths differ, or the code
    /// cannot take that length.
    pub fn reconstruct(&self, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        self.reconstruct_first(self.total_shards(), shards)
    }

    /// Like [`WideCodec::reconstruct`], but leaves lost parity as `None`. See [`WideCodec`] for an example.
    ///
    /// # Errors
    ///
    /// As for [`WideCodec::reconstruct`].
    pub fn reconstruct_data(&self, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        self.reconstruct_first(self.data_shards(), shards)
    }

    fn reconstruct_first(&self, count: usize, shards: &mut [Option<Vec<u8>>]) -> Result<(), Error> {
        shards::check_count("shards", shards.len(), self.total_shards())?;
        let (numbers, lost) = part(shards.iter().map(Option::is_none));
        let lost = &lost[..lost.partition_point(|&index| index < count)];
        let sources = self.choose_sources(&numbers, &[])?;
        let bytes = numbers.iter().map(|&index| shards[index].as_deref().unwrap_or_default());
        let bytes: Vec<_> = bytes.collect();
        let len = self.common_len(&numbers, &bytes, [].into_iter())?;
        let mut rebuilt: Vec<_> = lost.iter().map(|_| vec![0; len]).collect();
        self.run(&sources, &bytes, lost, rebuilt.iter_mut().map(Vec::as_mut_slice))?;
        lost.iter().zip(rebuilt).for_each(|(&index, shard)| shards[index] = Some(shard));
        Ok(())
    }

    /// Overwrites the shards numbered in `lost` from the others among the `k + r` buffers.
    ///
    /// # Errors
    ///
    /// If there are not `k + r` buffers, their lengths differ, the code cannot take that length, an
    /// index is out of range or repeated, or more than `r` are lost.
    pub fn reconstruct_in_place(
        &self,
        shards: &mut [impl AsMut<[u8]>],
        lost: &[usize],
    ) -> Result<(), Error> {
        shards::check_count("shards", shards.len(), self.total_shards())?;
        let (present, lost) = part(marks(lost, self.total_shards())?.into_iter());
        let mut all: Vec<_> = shards.iter_mut().map(AsMut::as_mut).collect();
        let outputs = lost.iter().map(|&index| core::mem::take(&mut all[index])).collect();
        let inputs = present.iter().map(|&index| &*all[index]).collect();
        self.rebuild_borrowed((present, inputs), (lost, outputs))
    }

    /// Overwrites the buffers in `wanted` from the shards in `present`. Both are lists of
    /// `(index, shard)` in any order.
    ///
    /// ```
    /// use pyrit_core::{WideCode, WideCodec};
    ///
    /// let codec = WideCodec::new(2, 1000, WideCode::Jam)?;
    /// let mut parity = [[0; 4]; 1000];
    /// codec.encode(&[b"wide", b"code"], &mut parity)?;
    ///
    /// let mut buffer = [0; 4];
    /// codec.rebuild(&[(902, parity[900]), (7, parity[5])], &mut [(1, &mut buffer)])?;
    /// assert_eq!(&buffer, b"code");
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an index is out of range or repeated within its list, fewer than `k` shards are present,
    /// lengths differ, or the code cannot take that length.
    pub fn rebuild(
        &self,
        present: &[(usize, impl AsRef<[u8]>)],
        wanted: &mut [(usize, impl AsMut<[u8]>)],
    ) -> Result<(), Error> {
        let present = present.iter().map(|(index, shard)| (*index, shard.as_ref())).unzip();
        let wanted = wanted.iter_mut().map(|(index, shard)| (*index, shard.as_mut())).unzip();
        self.rebuild_borrowed(present, wanted)
    }

    fn rebuild_borrowed(
        &self,
        (present, mut inputs): Numbered<&[u8]>,
        (wanted, outputs): Numbered<&mut [u8]>,
    ) -> Result<(), Error> {
        let sources = self.choose_sources(&present, &wanted)?;
        let lengths = wanted.iter().zip(&outputs).map(|(&index, shard)| (index, shard.len()));
        self.common_len(&present, &inputs, lengths)?;
        if !present.starts_with(&sources) {
            let mut places = vec![0; self.total_shards()];
            present.iter().enumerate().for_each(|(place, &index)| places[index] = place as u16);
            inputs = sources.iter().map(|&index| inputs[usize::from(places[index])]).collect();
        }
        self.run(&sources, &inputs, &wanted, outputs.into_iter())
    }

    /// Checks the shards that are not read too: a wrong length there is a sign of a mix-up.
    fn common_len(
        &self,
        present: &[usize],
        inputs: &[&[u8]],
        outputs: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Result<usize, Error> {
        let len = inputs[0].len();
        if inputs.iter().any(|shard| shard.len() != len)
            || outputs.clone().any(|shard| shard.1 != len)
        {
            let lengths = present.iter().zip(inputs).map(|(&index, shard)| (index, shard.len()));
            shards::check_present(lengths.chain(outputs), present.len())?;
        }
        self.engine.check_symbols(len).map(|()| len)
    }

    /// For shards that are fully checked. The sources are the first of the inputs.
    fn run<'a>(
        &self,
        sources: &[usize],
        inputs: &[&[u8]],
        wanted: &[usize],
        outputs: impl Iterator<Item = &'a mut [u8]>,
    ) -> Result<(), Error> {
        let program = Program::new(self.shape, self.engine.kernels, sources, wanted);
        program.call(&self.shared.scratch, inputs.iter().copied(), outputs, |call| {
            self.engine.run(&program, call, &|at| at).map(drop)
        })
    }
}

/// The numbers of the shards that are not lost, and of those that are.
fn part(are_lost: impl ExactSizeIterator<Item = bool>) -> (Vec<usize>, Vec<usize>) {
    let (mut present, mut lost) = (vec![0; are_lost.len()], vec![0; are_lost.len()]);
    let mut count = 0;
    // Without a jump, which a random pattern would mispredict half of the time.
    for (index, is_lost) in are_lost.enumerate() {
        (present[index - count], lost[count]) = (index, index);
        count += usize::from(is_lost);
    }
    present.truncate(lost.len() - count);
    lost.truncate(count);
    (present, lost)
}
