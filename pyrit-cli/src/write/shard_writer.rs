//! Writes some or all of the shard files of a run.

use crate::failure::Result;
use crate::format::Run;
use crate::names::Work;
use crate::pending::{self, Pending, Target};
use crate::stripe::Stripe;

pub struct ShardWriter {
    indices: Vec<usize>,
    files: Vec<Pending>,
}

impl ShardWriter {
    /// The first description is left blank, as the content's length and hash may not be known yet.
    pub fn create(
        run: &Run,
        targets: &[(usize, Target)],
        work: Work,
        mode: u32,
    ) -> Result<ShardWriter> {
        let mut files = Vec::new();
        for (_, target) in targets {
            let mut file = Pending::create(target.clone(), work, mode)?;
            file.append(&vec![0; run.description_len()])?;
            files.push(file);
        }
        Ok(ShardWriter { indices: targets.iter().map(|(index, _)| *index).collect(), files })
    }

    pub fn write(&mut self, stripe: &Stripe) -> Result<()> {
        for (file, &index) in self.files.iter_mut().zip(&self.indices) {
            file.append(stripe.chunk(index))?;
            file.append(&stripe.tags[index].0)?;
        }
        Ok(())
    }

    pub fn finish(mut self, run: &Run) -> Result<()> {
        for (file, &index) in self.files.iter_mut().zip(&self.indices) {
            let description = run.describe(index);
            file.append(&description)?;
            file.overwrite_start(&description)?;
        }
        pending::publish(&self.files)
    }
}
