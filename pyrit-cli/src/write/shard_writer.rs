//! Writes some or all of the shard files of a run.

use super::commit::Pending;
use crate::failure::Result;
use crate::format::{Run, Stripe};

/// Each file, with the index of its shard.
pub struct ShardWriter<'a>(Vec<(&'a mut Pending, usize)>);

impl<'a> ShardWriter<'a> {
    /// The first description is left blank, as the content's length and hash may not be known yet.
    pub fn start(
        run: &Run,
        files: &'a mut [Pending],
        indices: impl IntoIterator<Item = usize>,
    ) -> Result<Self> {
        files.iter_mut().try_for_each(|file| file.append(&vec![0; run.description_len()]))?;
        Ok(ShardWriter(files.iter_mut().zip(indices).collect()))
    }

    pub fn write(&mut self, stripe: &Stripe) -> Result<()> {
        for (file, index) in &mut self.0 {
            file.append(stripe.chunk(*index))?;
            file.append(&stripe.tags[*index].0)?;
        }
        Ok(())
    }

    pub fn finish(self, run: &Run) -> Result<()> {
        for (file, index) in self.0 {
            let description = run.describe(index);
            file.append(&description)?;
            file.write_at(&description, 0)?;
        }
        Ok(())
    }
}
