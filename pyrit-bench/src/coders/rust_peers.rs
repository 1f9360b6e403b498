//! The Rust erasure coders, each with its defaults and its fastest API.

use super::{Coder, Contender, Shards, copy_out};
use crate::case::{Case, Shape};
use crate::stripe::{List, Loss};
use anyhow::{Context, Result};
use reed_solomon_erasure::galois_8::ReedSolomon;
use reed_solomon_simd::{ReedSolomonDecoder, ReedSolomonEncoder};

pub fn all(case: &Case) -> Result<Vec<(Contender, Box<dyn Coder>)>> {
    let Shape { k, r } = case.shape;
    let mut coders: Vec<(Contender, Box<dyn Coder>)> = Vec::new();
    // It refuses odd lengths.
    if let (Ok(encoder), Ok(decoder)) =
        (ReedSolomonEncoder::new(k, r, case.len), ReedSolomonDecoder::new(k, r, case.len))
    {
        coders
            .push((Contender::ReedSolomonSimd, Box::new(Simd { encoder, decoder, timed: false })));
    }
    coders.push((Contender::ReedSolomonErasure, Box::new(ReedSolomon::new(k, r)?)));
    if let Ok(coder) = rusty_erasure::Matrix::cauchy(k, r).and_then(rusty_erasure::coder) {
        coders.push((Contender::RustyErasure, Box::new(Rusty { coder, plan: None })));
    }
    #[cfg(feature = "tape")]
    coders.push((Contender::Tape, Box::new(super::tape::Tape::new(case.shape)?)));
    #[cfg(feature = "commonware")]
    if let Some(coder) = super::commonware::Commonware::new(case) {
        coders.push((Contender::Commonware, Box::new(coder)));
    }
    #[cfg(feature = "additive")]
    if let Some(coder) = super::additive::Additive::new(case) {
        coders.push((Contender::Additive, Box::new(coder)));
    }
    Ok(coders)
}

struct Simd {
    encoder: ReedSolomonEncoder,
    decoder: ReedSolomonDecoder,
    timed: bool,
}

impl Coder for Simd {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        data.iter().try_for_each(|shard| self.encoder.add_original_shard(shard))?;
        copy_out(self.timed, self.encoder.encode()?.recovery_iter(), parity);
        Ok(())
    }

    fn rebuild(&mut self, loss: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        for (&index, shard) in loss.sources.iter().zip(&*sources) {
            match index.checked_sub(sources.len()) {
                None => self.decoder.add_original_shard(index, shard)?,
                Some(row) => self.decoder.add_recovery_shard(row, shard)?,
            }
        }
        let result = self.decoder.decode()?;
        copy_out(self.timed, result.restored_original_iter().map(|(_, shard)| shard), outputs);
        Ok(())
    }

    fn set_timed(&mut self, timed: bool) {
        self.timed = timed;
    }
}

/// It has no plans, but keeps recent inverses in a cache.
impl Coder for ReedSolomon {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        Ok(self.encode_sep(data, parity)?)
    }

    fn rebuild(&mut self, loss: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        loss.with_flags(self.total_shard_count(), sources, outputs, |shards| {
            Ok(self.reconstruct_data(shards)?)
        })
    }
}

struct Rusty {
    coder: rusty_erasure::Coder,
    plan: Option<rusty_erasure::DecodePlan>,
}

impl Coder for Rusty {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        let mut inputs = List::new();
        inputs.extend(data.iter().map(|shard| &**shard));
        Ok(self.coder.encode(&inputs, parity)?)
    }

    fn plan(&mut self, loss: &Loss) -> Result<()> {
        let mut present = vec![false; self.coder.k() + self.coder.p()];
        loss.sources.iter().for_each(|&index| present[index] = true);
        self.plan = Some(self.coder.decode_plan(&present, &loss.lost)?);
        Ok(())
    }

    fn rebuild(&mut self, loss: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        let mut all = List::new();
        all.extend((0..self.coder.k() + self.coder.p()).map(|_| None));
        loss.sources.iter().zip(&*sources).for_each(|(&index, shard)| all[index] = Some(&**shard));
        Ok(self.coder.recover_with(self.plan.as_ref().context("no plan")?, &all, outputs)?)
    }
}
