//! Pyrit, through its public API.

use super::{Coder, Shards};
use crate::case::Case;
use crate::stripe::Loss;
use anyhow::{Context, Result, ensure};
use pyrit_core::{Codec, Plan};

struct Pyrit {
    codec: Codec,
    plan: Option<Plan>,
    /// Otherwise it encodes instead, as the yardstick for verifying and rebuilding.
    does_the_job: bool,
}

pub fn new(case: &Case, does_the_job: bool) -> Result<Box<dyn Coder>> {
    let mut builder = Codec::builder(case.shape.k, case.shape.r)
        .construction(case.construction)
        .backend(case.backend)
        .streaming(case.streaming)
        .parallel(case.threads > 1);
    if let Some(transform) = case.transform {
        builder = builder.transform(transform);
    }
    Ok(Box::new(Pyrit { codec: builder.build()?, plan: None, does_the_job }))
}

impl Coder for Pyrit {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        Ok(self.codec.encode(data, parity)?)
    }

    fn plan(&mut self, loss: &Loss) -> Result<()> {
        self.plan = Some(self.codec.plan(&loss.sources, &loss.lost)?);
        Ok(())
    }

    fn rebuild(&mut self, _: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        if !self.does_the_job {
            return self.encode(sources, outputs);
        }
        Ok(self.plan.as_ref().context("no plan")?.apply(sources, outputs)?)
    }

    fn verify(&mut self, data: Shards, parity: Shards) -> Result<()> {
        if !self.does_the_job {
            return self.encode(data, parity);
        }
        ensure!(self.codec.verify(data, parity)?, "valid parity was refused");
        Ok(())
    }

    fn update(&mut self, index: usize, old: &[u8], new: &[u8], parity: Shards) -> Result<()> {
        Ok(self.codec.update(index, old, new, parity)?)
    }

    fn encode_incrementally(&mut self, data: Shards, parity: Shards) -> Result<()> {
        let mut encoder = self.codec.encode_incrementally(parity)?;
        for (index, shard) in data.iter().enumerate() {
            encoder.add(index, shard)?;
        }
        Ok(encoder.finish()?)
    }
}
