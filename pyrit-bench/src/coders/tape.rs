//! tape-reed-solomon, with a prepared decoder and the caller's buffers.

use super::{Coder, Shards};
use crate::case::Shape;
use crate::stripe::Loss;
use anyhow::{Context, Result};
use tape_reed_solomon::{PreparedDecoder, ReedSolomon};

pub struct Tape {
    code: ReedSolomon,
    decoder: Option<PreparedDecoder>,
}

impl Tape {
    pub fn new(Shape { k, r }: Shape) -> Result<Tape> {
        Ok(Tape { code: ReedSolomon::new(k, r)?, decoder: None })
    }
}

impl Coder for Tape {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        Ok(self.code.encode_sep(data, parity)?)
    }

    fn plan(&mut self, loss: &Loss) -> Result<()> {
        let mut present = [false; 256];
        loss.sources.iter().for_each(|&index| present[index] = true);
        self.decoder = Some(self.code.prepare_decode(&present[..self.code.total_shard_count()])?);
        Ok(())
    }

    fn rebuild(&mut self, loss: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        let decoder = self.decoder.as_ref().context("no plan")?;
        loss.with_flags(self.code.total_shard_count(), sources, outputs, |shards| {
            Ok(decoder.reconstruct_data(shards)?)
        })
    }
}
