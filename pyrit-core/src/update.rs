//! Keeps parity current when one data shard changes.

use crate::range::{check_range, pieces_around, within};
use crate::shards::{self, List};
use crate::{Codec, Error};
use pyrit_kernels::{Outputs, PLANE_LEN};

const LONGEST_BLOCK: usize = 8 * PLANE_LEN;

impl Codec {
    /// Updates the `r` parity shards for the data shard `index` changing from `old` to `new`. The
    /// other data shards are not needed.
    ///
    /// ```
    /// let codec = pyrit_core::Codec::new(2, 2)?;
    /// let mut parity = [[0; 4]; 2];
    /// codec.encode(&[b"same", b"cold"], &mut parity)?;
    /// codec.update(1, b"cold", b"warm", &mut parity)?;
    /// assert!(codec.verify(&[b"same", b"warm"], &parity)?);
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `index` is not a data shard, the number of parity shards is wrong, or lengths differ.
    pub fn update(
        &self,
        index: usize,
        old: &[u8],
        new: &[u8],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        let mut outputs = List::new();
        shards::borrow_mut(&mut outputs, "parity", parity, self.parity_shards())?;
        let of_parity = (self.data_shards()..).zip(outputs.iter().map(|shard| shard.len()));
        let lengths = of_parity.chain([(index, old.len()), (index, new.len())]);
        shards::check_alike(lengths, outputs.len())?;
        self.add_change(index, 0, old, new, &mut outputs)
    }

    /// Like [`Codec::update`], for a change to just the bytes from `offset` on, which can be anywhere.
    ///
    /// Parity changes throughout the blocks that the range touches, and nowhere else. So `parity`
    /// holds the whole shards, or the same piece of each, cut at multiples of [`Codec::block_len`],
    /// with `offset` counted from the start of that piece.
    ///
    /// ```
    /// let codec = pyrit_core::Codec::new(2, 2)?;
    /// let mut data = [[1; 1000], [2; 1000]];
    /// let mut parity = [[0; 1000]; 2];
    /// codec.encode(&data, &mut parity)?;
    ///
    /// codec.update_range(0, 250, &data[0][250..260], b"ten bytes!", &mut parity)?;
    /// data[0][250..260].copy_from_slice(b"ten bytes!");
    /// assert!(codec.verify(&data, &parity)?);
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Codec::update`], or if the range goes past the end of the parity shards.
    pub fn update_range(
        &self,
        index: usize,
        offset: usize,
        old: &[u8],
        new: &[u8],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        let mut outputs = List::new();
        shards::borrow_mut(&mut outputs, "parity", parity, self.parity_shards())?;
        self.add_change(index, offset, old, new, &mut outputs)
    }

    /// The code is linear, so the parity changes by the parity of `old ^ new`.
    fn add_change(
        &self,
        index: usize,
        offset: usize,
        old: &[u8],
        new: &[u8],
        parity: &mut [&mut [u8]],
    ) -> Result<(), Error> {
        if index >= self.data_shards() {
            return Err(Error::IndexOutOfRange { index, count: self.data_shards() });
        }
        shards::check_lengths(&[new], old.len(), |_| index)?;
        let Some(shard_len) = parity.first().map(|shard| shard.len()) else {
            return Ok(());
        };
        shards::check_even(parity, |row| self.data_shards() + row)?;
        let changed = offset..offset.saturating_add(old.len());
        check_range(&changed, shard_len)?;

        for (piece, part) in pieces_around(changed.clone(), self.block_len(), shard_len) {
            let (old, new) = (&old[within(&part, &changed)], &new[within(&part, &changed)]);
            let mut outputs = List::new();
            outputs.extend(parity.iter_mut().map(|shard| &mut shard[piece.clone()]));
            let mut add = |inputs: &[&[u8]]| {
                self.engine.run_column(
                    &self.encoder().program,
                    index,
                    inputs,
                    Outputs::Add(&mut outputs),
                )
            };
            if part == piece {
                add(&[old, new]);
            } else {
                let block = &mut [0; LONGEST_BLOCK][..piece.len()];
                let differences = old.iter().zip(new).map(|(old, new)| old ^ new);
                block[within(&part, &piece)]
                    .iter_mut()
                    .zip(differences)
                    .for_each(|(byte, difference)| *byte = difference);
                add(&[block]);
            }
        }
        Ok(())
    }
}
