//! The ways to code a stripe and take its CRCs.

use crate::isal::Isal;
use crate::{Algorithm, Case};
use anyhow::Result;
use arrayvec::ArrayVec;
use crc_fast::{CrcAlgorithm, Digest};
use itertools::Itertools;
use pyrit_core::{Backend, Checksums, Codec, Construction, Crc, Plan};

/// A peer codes this much of each shard and then takes its CRCs, or else all at once.
const TILE_LENS: [usize; 5] = [2 << 10, 4 << 10, 8 << 10, 32 << 10, 128 << 10];

/// Of the contenders on one side, the fastest counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Pyrit,
    /// Pyrit, without CRCs.
    Plain,
    /// That, and then crc-fast.
    Apart,
    Isal,
    #[cfg_attr(not(feature = "tape"), allow(dead_code))]
    Tape,
}

pub trait Contender {
    fn side(&self) -> Side;
    fn run(&mut self, inputs: &mut [Vec<u8>], outputs: &mut [Vec<u8>]) -> Result<()>;
    fn sums(&self, shard: usize) -> &[u64];
}

pub type Shards<'a, 'b> = &'a mut [&'b mut [u8]];

/// Writes the outputs from the inputs.
pub type Coder<'a> = Box<dyn FnMut(Shards, Shards) -> Result<()> + 'a>;

/// Pyrit comes first.
pub fn all<'a>(case: &'a Case, isal: &'a Isal) -> Result<Vec<Box<dyn Contender + 'a>>> {
    let (options, plan) = (case.options, plan(case)?);
    let sums = Checksums::new(match options.crc {
        Algorithm::Crc32c => Crc::Crc32c,
        Algorithm::Crc32 => Crc::Crc32,
        Algorithm::Crc64Nvme => Crc::Crc64Nvme,
    });
    let sums = options.every.map_or(Ok(sums.clone()), |len| sums.every(len))?;
    let pyrit = |sums| Box::new(Pyrit { plan: plan.clone(), sums });
    let mut all: Vec<Box<dyn Contender>> = vec![pyrit(Some(sums)), pyrit(None)];

    let plain = Box::new(move |inputs: Shards, outputs: Shards| Ok(plan.apply(inputs, outputs)?));
    all.push(Box::new(Tiled::new(case, Side::Apart, case.len, plain, None)));
    for tile_len in TILE_LENS.into_iter().filter(|&len| len < case.len).chain([case.len]) {
        all.push(Box::new(Tiled::new(case, Side::Isal, tile_len, isal.coder(case)?, Some(isal))));
        #[cfg(feature = "tape")]
        if !options.avx2 {
            all.push(Box::new(Tiled::new(case, Side::Tape, tile_len, tape(case)?, None)));
        }
    }
    Ok(all)
}

fn plan(&Case { k, r, ref lost, options, .. }: &Case) -> Result<Plan> {
    let mut builder = Codec::builder(k, r).streaming(options.cold);
    if options.bytewise {
        builder = builder.construction(Construction::Vandermonde);
    }
    if options.avx2 {
        builder = builder.backend(Backend::Avx2);
    }
    let wanted = if options.rebuild { lost.clone() } else { (k..k + r).collect() };
    let present = (0..k + r).filter(|index| !wanted.contains(index)).collect_vec();
    Ok(builder.build()?.plan(&present, &wanted)?)
}

#[cfg(feature = "tape")]
fn tape<'a>(&Case { k, r, ref lost, options, .. }: &Case) -> Result<Coder<'a>> {
    let code = tape_reed_solomon::ReedSolomon::new(k, r)?;
    if !options.rebuild {
        return Ok(Box::new(move |data, parity| Ok(code.encode_sep(data, parity)?)));
    }
    let present = (0..k + r).map(|index| !lost.contains(&index)).collect_vec();
    let decoder = code.prepare_decode(&present)?;
    Ok(Box::new(move |inputs, outputs| {
        let (mut inputs, mut outputs) = (inputs.iter_mut(), outputs.iter_mut());
        let mut shards = ArrayVec::<(&mut [u8], bool), 256>::new();
        shards.extend(present.iter().map_while(|&is_present| match is_present {
            true => Some((&mut **inputs.next()?, true)),
            false => Some((&mut **outputs.next()?, false)),
        }));
        Ok(decoder.reconstruct_data(&mut shards)?)
    }))
}

struct Pyrit {
    plan: Plan,
    sums: Option<Checksums>,
}

impl Contender for Pyrit {
    fn side(&self) -> Side {
        if self.sums.is_some() { Side::Pyrit } else { Side::Plain }
    }

    fn run(&mut self, inputs: &mut [Vec<u8>], outputs: &mut [Vec<u8>]) -> Result<()> {
        Ok(match &mut self.sums {
            Some(sums) => self.plan.apply_with_checksums(inputs, outputs, sums),
            None => self.plan.apply(inputs, outputs),
        }?)
    }

    fn sums(&self, shard: usize) -> &[u64] {
        self.sums.as_ref().map_or(&[], |sums| sums.of(shard))
    }
}

pub fn crc_fast_of(algorithm: Algorithm, bytes: &[u8]) -> u64 {
    match algorithm {
        Algorithm::Crc32c => crc_fast::crc32_iscsi(bytes).into(),
        Algorithm::Crc32 => crc_fast::crc32_iso_hdlc(bytes).into(),
        Algorithm::Crc64Nvme => crc_fast::crc64_nvme(bytes),
    }
}

/// A coder and a CRC that take turns.
struct Tiled<'a> {
    case: &'a Case<'a>,
    side: Side,
    tile_len: usize,
    coder: Coder<'a>,
    /// Without it, the CRC is crc-fast's.
    isal: Option<&'a Isal>,
    digests: Vec<Digest>,
    sums: Vec<Vec<u64>>,
}

impl<'a> Tiled<'a> {
    fn new(
        case: &'a Case,
        side: Side,
        tile_len: usize,
        coder: Coder<'a>,
        isal: Option<&'a Isal>,
    ) -> Self {
        let digest = Digest::new(match case.options.crc {
            Algorithm::Crc32c => CrcAlgorithm::Crc32Iscsi,
            Algorithm::Crc32 => CrcAlgorithm::Crc32IsoHdlc,
            Algorithm::Crc64Nvme => CrcAlgorithm::Crc64Nvme,
        });
        let (digests, sums) = (vec![digest; case.k + case.r], vec![Vec::new(); case.k + case.r]);
        let tile_len = tile_len.next_multiple_of(case.options.every.unwrap_or(1));
        Tiled { case, side, tile_len, coder, isal, digests, sums }
    }

    fn take_in(&mut self, shard: usize, tile: &[u8], is_first: bool) {
        let (options, sums) = (self.case.options, &mut self.sums[shard]);
        if is_first {
            sums.clear();
        }
        if options.every.is_some() || tile.len() == self.case.len {
            sums.extend(tile.chunks(options.every.unwrap_or(tile.len())).map(
                |piece| match self.isal {
                    Some(isal) => isal.extend(0, piece),
                    None => crc_fast_of(options.crc, piece),
                },
            ));
            return;
        }
        let (before, digest) = (sums.pop().unwrap_or(0), &mut self.digests[shard]);
        sums.push(self.isal.map(|isal| isal.extend(before, tile)).unwrap_or_else(|| {
            if is_first {
                digest.reset();
            }
            digest.update(tile);
            digest.finalize()
        }));
    }
}

impl Contender for Tiled<'_> {
    fn side(&self) -> Side {
        self.side
    }

    fn run(&mut self, inputs: &mut [Vec<u8>], outputs: &mut [Vec<u8>]) -> Result<()> {
        for start in (0..self.case.len).step_by(self.tile_len) {
            let range = start..self.case.len.min(start + self.tile_len);
            let mut tiles = ArrayVec::<_, 256>::new();
            tiles.extend(
                inputs.iter_mut().chain(&mut *outputs).map(|shard| &mut shard[range.clone()]),
            );
            let (read, written) = tiles.split_at_mut(self.case.k);
            (self.coder)(read, written)?;
            tiles.iter().enumerate().for_each(|(n, tile)| self.take_in(n, tile, start == 0));
        }
        Ok(())
    }

    fn sums(&self, shard: usize) -> &[u64] {
        &self.sums[shard]
    }
}
