//! All that goes through `pyrit-core`.
//!
//! Its only complaint about checked arguments can be that a shard has since changed its length.

use crate::code::Loss;
use crate::{Error, galois_8};
use alloc::{boxed::Box, collections::BTreeMap, sync::Arc};
use once_cell::race::OnceBox;
use pyrit_core::{Codec, Construction, Plan};
use spin::RwLock;

/// Enough for each way to lose two of 23 shards.
const MOST_PLANS: usize = 256;

const LINE: usize = 64;
/// From this length on, alignment saves more than one more call takes.
const LEAST_ALIGNED: usize = 8192;

#[repr(align(64))]
struct OnALine<T>(T);

/// To add a shard to the parity is to change it from zeros. This many of them stay in L1.
static ZEROS: OnALine<[u8; 16384]> = OnALine([0; _]);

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

    /// The first data shard overwrites the parity, and the others add to it.
    pub fn encode_one(
        &self,
        index: usize,
        shard: &[u8],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        let multiply = if index == 0 { overwrite } else { add };
        multiply(&self.codec, index, shard, parity)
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

/// Overwrites `out` with `factor` times `input`, or adds that to it. The lengths are equal, and `factor`
/// is not zero.
pub fn multiply(factor: u8, input: &[u8], out: &mut [u8], adds: bool) {
    // The one row of this code has `1 / (255 ^ i)` in column `i`, and so has every factor.
    static EVERY_FACTOR: OnceBox<Codec> = OnceBox::new();
    let codec = EVERY_FACTOR.get_or_init(|| {
        let codec = Codec::builder(255, 1).construction(Construction::IsalCauchy).build();
        Box::new(codec.expect("256 shards fit the field"))
    });
    let column = usize::from(255 ^ galois_8::div(1, factor));
    let multiply = if adds { add } else { overwrite };
    multiply(codec, column, input, &mut [out]).expect("the lengths are equal");
}

/// Sets the parity to the share of one data shard.
fn overwrite(
    codec: &Codec,
    index: usize,
    shard: &[u8],
    parity: &mut [impl AsMut<[u8]>],
) -> Result<(), Error> {
    let mut encoder = codec.encode_incrementally(parity).map_err(changed_length)?;
    encoder.add(index, shard).map_err(changed_length)
}

/// Adds the share of one data shard to the parity.
fn add(
    codec: &Codec,
    index: usize,
    shard: &[u8],
    parity: &mut [impl AsMut<[u8]>],
) -> Result<(), Error> {
    // A vector that straddles two lines takes twice as long, so a long shard is first taken up to a line.
    let to_a_line = parity[0].as_mut().as_ptr().addr().wrapping_neg() % LINE;
    let (head, rest) = shard.split_at(if shard.len() >= LEAST_ALIGNED { to_a_line } else { 0 });
    let mut offset = 0;
    for piece in head.chunks(LINE).chain(rest.chunks(ZEROS.0.len())) {
        let zeros = &ZEROS.0[..piece.len()];
        codec.update_range(index, offset, zeros, piece, parity).map_err(changed_length)?;
        offset += piece.len();
    }
    Ok(())
}

fn changed_length(_: pyrit_core::Error) -> Error {
    Error::IncorrectShardSize
}
