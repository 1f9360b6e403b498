//! commonware's Reed-Solomon coder, with a plan for each loss.

use super::{Coder, Shards, copy_out};
use crate::case::{Case, Shape};
use crate::stripe::Loss;
use anyhow::{Context, Result};
use commonware_cryptography::reed_solomon::{Decoder, Encoder, Plan};

pub struct Commonware {
    shape: Shape,
    encoder: Encoder,
    decoder: Decoder,
    plan: Option<Plan>,
    timed: bool,
}

impl Commonware {
    /// It refuses odd lengths.
    pub fn new(&Case { shape, len, .. }: &Case) -> Option<Commonware> {
        let encoder = Encoder::new(shape.k, shape.r, len).ok()?;
        let decoder = Decoder::new(shape.k, shape.r, len).ok()?;
        Some(Commonware { shape, encoder, decoder, plan: None, timed: false })
    }
}

impl Coder for Commonware {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        data.iter().try_for_each(|shard| self.encoder.add_original_shard(shard))?;
        copy_out(self.timed, self.encoder.encode()?.recovery_iter(), parity);
        Ok(())
    }

    fn plan(&mut self, loss: &Loss) -> Result<()> {
        let Shape { k, r } = self.shape;
        let (data, parity) = loss.sources.split_at(k - loss.lost.len());
        let rows = parity.iter().map(|index| index - k);
        self.plan = Some(Plan::new(k, r, data.iter().copied(), rows)?);
        Ok(())
    }

    fn rebuild(&mut self, loss: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        for (&index, shard) in loss.sources.iter().zip(&*sources) {
            match index.checked_sub(self.shape.k) {
                None => self.decoder.add_original_shard(index, shard)?,
                Some(row) => self.decoder.add_recovery_shard(row, shard)?,
            }
        }
        let result = self.decoder.decode_with_plan(self.plan.as_ref().context("no plan")?)?;
        let result = result.context("nothing was lost")?;
        copy_out(self.timed, result.original_iter().map(|(_, shard)| shard), outputs);
        Ok(())
    }

    fn set_timed(&mut self, timed: bool) {
        self.timed = timed;
    }
}
