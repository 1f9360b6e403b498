//! additive-fft-reed-solomon, which picks its instructions when it is built.
//!
//! It takes the data as one buffer and the parity as another, in shapes that are compiled in. Its bytes
//! are those of `Vandermonde`, so Pyrit rebuilds from them in the check.

#![allow(unsafe_code, reason = "it joins the shards that were cut from one buffer")]

use super::{Coder, Shards};
use crate::case::{Case, Job, Placement};
use crate::stripe::Loss;
use additive_fft_reed_solomon::{Gf2p8_11d, RsStandard};
use anyhow::{Result, ensure};
use pyrit_core::{Codec, Construction};
use std::{ptr, slice};

type Encode = fn(&[Gf2p8_11d], &mut [Gf2p8_11d], &mut [Gf2p8_11d], usize);

pub struct Additive {
    encode: Encode,
    workspace: Vec<Gf2p8_11d>,
    judge: Codec,
}

fn encoder<const N: usize, const T: usize>() -> Encode {
    |data, parity, workspace, len| {
        RsStandard::<N, T>::new().encode_systematic_sharded(data, parity, workspace, len)
    }
}

impl Additive {
    /// `None` for a case that it cannot take.
    pub fn new(case: &Case) -> Option<Additive> {
        let encode = match (case.job, case.placement, case.shape.k, case.shape.r) {
            (Job::Encode, Placement::OneBuffer, 16, 16) => encoder::<32, 16>(),
            (Job::Encode, Placement::OneBuffer, 32, 32) => encoder::<64, 32>(),
            (Job::Encode, Placement::OneBuffer, 64, 64) => encoder::<128, 64>(),
            (Job::Encode, Placement::OneBuffer, 128, 128) => encoder::<256, 128>(),
            _ => return None,
        };
        let builder = Codec::builder(case.shape.k, case.shape.r);
        let judge = builder.construction(Construction::Vandermonde).build().ok()?;
        Some(Additive { encode, workspace: vec![Gf2p8_11d(0); case.shape.r * case.len], judge })
    }
}

fn joined<'a>(shards: Shards<'a, '_>) -> Result<&'a mut [Gf2p8_11d]> {
    const { assert!(size_of::<Gf2p8_11d>() == 1) };
    let (start, mut len) = (shards[0].as_ptr().addr(), 0);
    for shard in shards.iter() {
        ensure!(shard.as_ptr().addr() == start + len, "the shards are not end to end");
        len += shard.len();
    }
    // SAFETY: the shards are borrowed for as long, they cover these bytes, and `Storage` exposes the
    // buffer that they were cut from. An element is a plain byte.
    Ok(unsafe { slice::from_raw_parts_mut(ptr::with_exposed_provenance_mut(start), len) })
}

impl Coder for Additive {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        let len = data[0].len();
        (self.encode)(joined(data)?, joined(parity)?, &mut self.workspace, len);
        Ok(())
    }

    fn rebuild(&mut self, loss: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        Ok(self.judge.plan(&loss.sources, &loss.lost)?.apply(sources, outputs)?)
    }
}
