//! Finds shards whose bytes are wrong, with no checksums.
//!
//! The kernels check whole stretches against the shards that are still trusted. Only where they
//! disagree is one codeword decoded the slow way, which names at least one more shard to distrust.

use crate::math::{locator, powers, ring::Ring};
use crate::shards;
use crate::{Codec, Error, Field, Plan};
use alloc::vec::Vec;
use core::ops::Range;
use pyrit_kernels::Outputs;

/// The blocks checked at once. A stretch is checked again for each wrong shard found in it.
const STRETCH_BLOCKS: usize = 32;

impl Codec {
    /// Names the shards among all `k + r` whose bytes are wrong, in ascending order.
    ///
    /// With `t` wrong shards, whatever is wrong in them:
    ///
    /// - Up to `r / 2`, rounded down, the answer is exactly those.
    /// - If `r` is odd and `t` is one more than that, the answer is always an error.
    /// - Up to `r`, the answer is never the empty list. It is an error, unless the damage happens to
    ///   lie within `r / 2` shards of other valid data: then it names those shards, wrongly. That is
    ///   unlikely if many bytes are damaged, but easy for a few bytes or for an attacker.
    /// - Above `r`, nothing is guaranteed. Checksums are the remedy for both.
    ///
    /// # Errors
    ///
    /// [`Error::Uncorrectable`] if no `r / 2` or fewer wrong shards explain the bytes. Also if the
    /// number of shards is wrong or their lengths differ.
    pub fn find_corrupt(&self, shards: &[impl AsRef<[u8]>]) -> Result<Vec<usize>, Error> {
        shards::check_count("shards", shards.len(), self.total_shards())?;
        self.locate(&Vec::from_iter(shards.iter().map(AsRef::as_ref)))
    }

    /// Rebuilds the shards that [`Codec::find_corrupt`] names, and returns their numbers. See there
    /// for what is guaranteed.
    ///
    /// ```
    /// let codec = pyrit_core::Codec::new(2, 2)?;
    /// let mut shards = [*b"left", *b"over", [0; 4], [0; 4]];
    /// let (data, parity) = shards.split_at_mut(2);
    /// codec.encode(data, parity)?;
    ///
    /// shards[1] = *b"oven";
    /// assert_eq!(codec.find_corrupt(&shards)?, [1]);
    /// assert_eq!(codec.correct(&mut shards)?, [1]);
    /// assert_eq!(&shards[1], b"over");
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Codec::find_corrupt`]. No byte changes then.
    pub fn correct(&self, shards: &mut [impl AsMut<[u8]>]) -> Result<Vec<usize>, Error> {
        shards::check_count("shards", shards.len(), self.total_shards())?;
        let mut all = Vec::from_iter(shards.iter_mut().map(AsMut::as_mut));
        let wrong = self.find_corrupt(&all)?;
        self.reconstruct_in_place(&mut all, &wrong)?;
        Ok(wrong)
    }

    fn locate(&self, shards: &[&[u8]]) -> Result<Vec<usize>, Error> {
        let len = shards[0].len();
        shards::check_even(shards, |index| index)?;
        let limit = self.parity_shards() / 2;
        let mut wrong = Vec::new();
        let mut check = self.encoder().clone();

        let stretch_len = STRETCH_BLOCKS * self.engine.step();
        for start in (0..len).step_by(stretch_len) {
            while let Some((offset, bit)) =
                disagreement(&check, shards, start..len.min(start + stretch_len))
            {
                let (field, word) = self.codeword(shards, offset, bit);
                let k = self.data_shards();
                let found = self
                    .shape
                    .with_code(field, |code| locator::wrong_symbols(code, k, &word))
                    .unwrap_or_else(|| powers::wrong_symbols(k, &word));
                let known = wrong.len();
                wrong.extend(found.unwrap_or_default());
                wrong.sort_unstable();
                wrong.dedup();
                if wrong.len() == known || wrong.len() > limit {
                    return Err(Error::Uncorrectable { limit });
                }
                let trusted: Vec<usize> =
                    (0..shards.len()).filter(|index| !wrong.contains(index)).collect();
                check = self.plan(&trusted, &trusted[self.data_shards()..])?;
            }
        }
        Ok(wrong)
    }

    /// The field element of each shard that one bit belongs to.
    fn codeword(&self, shards: &[&[u8]], offset: usize, bit: u32) -> (Field, Vec<u8>) {
        let (field, block_len) = (self.field(), self.block_len());
        let block = offset - offset % block_len;
        let plane_len = block_len.min(shards[0].len() - block) / field.bits();
        if offset >= block + field.bits() * plane_len {
            let field = if field == Field::Bytes { field } else { Field::Gf256 };
            return (field, shards.iter().map(|shard| shard[offset]).collect());
        }
        let first = block + (offset - block) % plane_len;
        let element = |shard: &&[u8]| {
            let symbol = (0..field.bits())
                .map(|plane| (shard[first + plane * plane_len] >> bit & 1) << plane)
                .sum();
            self.transform().to_field(Ring(field), symbol)
        };
        (field, shards.iter().map(element).collect())
    }
}

/// The offset and number of a bit in `stretch` at which the shards that `check` wants differ from
/// what its sources give.
fn disagreement(check: &Plan, shards: &[&[u8]], stretch: Range<usize>) -> Option<(usize, u32)> {
    let pieces = |indices: &[usize]| -> Vec<&[u8]> {
        indices.iter().map(|&index| &shards[index][stretch.clone()]).collect()
    };
    let (inputs, stored) = (pieces(&check.sources), pieces(&check.wanted));
    if check.run(&inputs, Outputs::Compare(&stored)) {
        return None;
    }
    let mut differences = stored.concat();
    let mut outputs: Vec<_> = differences.chunks_mut(stretch.len()).collect();
    check.run(&inputs, Outputs::Add(&mut outputs));
    let at = differences.iter().position(|&byte| byte != 0)?;
    Some((stretch.start + at % stretch.len(), differences[at].trailing_zeros()))
}
