//! The calls on whole stripes, which go through a codec of `pyrit-core`.
//!
//! Its only complaint about checked arguments can be that a shard has since changed its length.

use crate::Error;
use crate::code::Loss;
use alloc::{collections::BTreeMap, sync::Arc};
use pyrit_core::{Codec, Construction, Plan};
use spin::RwLock;

/// Enough for each way to lose two of 23 shards.
const MOST_PLANS: usize = 256;

/// The sources and the wanted shards, with a bit for each.
type Pattern = [[u64; 4]; 2];

pub struct Kernels {
    codec: Codec,
    /// Those of recent losses. No thread waits for the lock: it makes its own plan instead.
    plans: RwLock<BTreeMap<Pattern, Arc<Plan>>>,
}

impl Kernels {
    pub fn new(data: usize, parity: usize) -> Kernels {
        // With a constant construction, the linker drops the kernels of the others.
        let codec = Codec::builder(data, parity).construction(Construction::Vandermonde).build();
        Kernels { codec: codec.expect("the shape was checked"), plans: RwLock::default() }
    }

    #[inline]
    pub fn encode(
        &self,
        data: &[impl AsRef<[u8]>],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        self.codec.encode(data, parity).map_err(changed_length)
    }

    pub fn verify<T: AsRef<[u8]>>(&self, data: &[T], parity: &[T]) -> Result<bool, Error> {
        self.codec.verify(data, parity).map_err(changed_length)
    }

    pub fn rebuild(&self, loss: Loss<u8>) -> Result<(), Error> {
        self.plan(loss.sources, loss.wanted)
            .apply(loss.inputs, loss.outputs)
            .map_err(changed_length)
    }

    fn plan(&self, sources: &[usize], wanted: &[usize]) -> Arc<Plan> {
        let mut pattern = Pattern::default();
        for (bits, shards) in pattern.iter_mut().zip([sources, wanted]) {
            shards.iter().for_each(|shard| bits[shard / 64] |= 1 << (shard % 64));
        }
        if let Some(plan) = self.plans.try_read().and_then(|plans| plans.get(&pattern).cloned()) {
            return plan;
        }
        let plan = Arc::new(self.codec.plan(sources, wanted).expect("there are enough sources"));
        if let Some(mut plans) = self.plans.try_write() {
            if plans.len() == MOST_PLANS {
                plans.clear();
            }
            plans.insert(pattern, Arc::clone(&plan));
        }
        plan
    }
}

impl Clone for Kernels {
    fn clone(&self) -> Kernels {
        Kernels { codec: self.codec.clone(), plans: RwLock::default() }
    }
}

fn changed_length(_: pyrit_core::Error) -> Error {
    Error::IncorrectShardSize
}
