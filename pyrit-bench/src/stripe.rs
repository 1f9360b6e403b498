//! The buffers of one case, which all contenders share, and the loss patterns.

use crate::case::{Cache, Case, Placement, Shape};
use crate::machine;
use arrayvec::ArrayVec;
use fastrand::Rng;
use itertools::Itertools;

pub type List<T> = ArrayVec<T, 256>;

const PAGE: usize = 4096;

/// Cold stripes add up to this many times the last-level cache.
const COLD_FACTOR: usize = 6;

pub type Stripe<'a> = Vec<&'a mut [u8]>;

pub struct Storage(Vec<Vec<u8>>);

impl Storage {
    pub fn new(case: &Case) -> Storage {
        let count = shard_count(case);
        Storage(match case.placement {
            Placement::Vec => vec![vec![0; case.len]; count],
            _ => vec![vec![0; count * stride(case) + PAGE]],
        })
    }

    /// Stripes of `k + r` shards, full of random bytes.
    pub fn stripes(&mut self, case: &Case) -> Vec<Stripe<'_>> {
        let mut shards: Vec<&mut [u8]> = if case.placement == Placement::Vec {
            self.0.iter_mut().map(Vec::as_mut_slice).collect()
        } else {
            let address = self.0[0].as_mut_ptr().expose_provenance();
            let is_aligned = case.placement != Placement::OneBuffer;
            let start = if is_aligned { address.wrapping_neg() % PAGE } else { 0 };
            let slots = self.0[0][start..].chunks_exact_mut(stride(case)).take(shard_count(case));
            slots.map(|slot| &mut slot[..case.len]).collect()
        };
        let mut rng = Rng::with_seed(1);
        shards.iter_mut().for_each(|shard| rng.fill(shard));
        shards
            .into_iter()
            .chunks(case.shape.k + case.shape.r)
            .into_iter()
            .map(Vec::from_iter)
            .collect()
    }
}

fn shard_count(case: &Case) -> usize {
    let total = case.shape.k + case.shape.r;
    match case.cache {
        Cache::Hot => total,
        Cache::Cold => {
            total * (COLD_FACTOR * machine::last_level_cache()).div_ceil(total * case.len)
        }
    }
}

fn stride(case: &Case) -> usize {
    match case.placement {
        Placement::Page => case.len.next_multiple_of(PAGE),
        Placement::OneBuffer => case.len,
        // An odd number of cache lines, so that the shards spread over the cache's sets.
        _ => case.len.next_multiple_of(128) + 5 * 64,
    }
}

/// Lost data shards, and the `k` shards that are read in their place. Both are in ascending order.
pub struct Loss {
    pub lost: Vec<usize>,
    pub sources: Vec<usize>,
}

impl Loss {
    /// Random data shards are lost, and the first parity shards stand in.
    pub fn random(rng: &mut Rng, k: usize, count: usize) -> Loss {
        let mut lost = rng.choose_multiple(0..k, count);
        lost.sort_unstable();
        Loss { sources: (0..k + count).filter(|index| !lost.contains(index)).collect(), lost }
    }

    /// Any `r` shards are lost, and at least one of them is data.
    pub fn anywhere(rng: &mut Rng, Shape { k, r }: Shape) -> Loss {
        loop {
            let mut sources = rng.choose_multiple(0..k + r, k);
            sources.sort_unstable();
            if sources[k - 1] >= k {
                return Loss {
                    lost: (0..k).filter(|index| !sources.contains(index)).collect(),
                    sources,
                };
            }
        }
    }

    /// Hands `job` all `total` shards, each with whether it is present.
    pub fn with_flags<T>(
        &self,
        total: usize,
        sources: &mut [&mut [u8]],
        outputs: &mut [&mut [u8]],
        job: impl FnOnce(&mut [(&mut [u8], bool)]) -> T,
    ) -> T {
        let mut all = List::<(&mut [u8], bool)>::new();
        all.extend((0..total).map(|_| Default::default()));
        self.sources.iter().zip(sources).for_each(|(&index, shard)| all[index] = (shard, true));
        self.lost.iter().zip(outputs).for_each(|(&index, shard)| all[index] = (shard, false));
        job(&mut all)
    }

    /// Hands `job` the sources and the lost shards.
    pub fn with_sides<T>(
        &self,
        shards: &mut [&mut [u8]],
        job: impl FnOnce(&mut [&mut [u8]], &mut [&mut [u8]]) -> T,
    ) -> T {
        let (mut sources, mut outputs) = (List::new(), List::new());
        for (index, shard) in shards.iter_mut().enumerate() {
            if self.lost.get(outputs.len()) == Some(&index) {
                outputs.push(&mut **shard);
            } else if self.sources.get(sources.len()) == Some(&index) {
                sources.push(&mut **shard);
            }
        }
        job(&mut sources, &mut outputs)
    }
}
