//! Codes one byte range of all shards on one thread, and takes its CRCs.

use crate::{Field, Plan};
use alloc::vec::Vec;
use arrayvec::ArrayVec;
use core::ops::Range;
use pyrit_kernels::crc::{Batch, CrcKernels, GROUP_ROWS, Pace, Pieces};
use pyrit_kernels::{Outputs, PLANE_LEN, Stripe, Usage, View, Watch};

/// The shards that a kernel gets at once, where their list has to be made.
const BATCH: usize = 32;

/// The most inputs of a call whose sums are derived, and the most outputs. Longer lists of folded shards would
/// not fit the stack beside the widest kernels' scratch.
const MOST_DERIVED: usize = 128;

/// What to do with a byte range.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub plan: &'a Plan,
    pub kernels: CrcKernels,
    pub usage: Usage,
    pub pieces: Pieces,
}

impl Job<'_> {
    /// Whether the outputs' sums can be had from the inputs', and that is faster than reading them.
    fn derives(&self, len: usize) -> bool {
        let (block_len, piece_len) = (self.plan.engine.block_len(), self.pieces.len);
        self.plan.engine.field != Field::Bytes
            && self.kernels.can_fold()
            && self.plan.sources.len() <= MOST_DERIVED
            && (1..=MOST_DERIVED).contains(&self.plan.wanted.len())
            && Pace::derives(len.min(piece_len), block_len)
            && (self.pieces.skipped + len <= piece_len || piece_len.is_multiple_of(block_len))
    }

    /// Runs the plan. `read` gets the inputs' bytes in order, in turns with the coding, in ranges that end
    /// at multiples of `step` but for the last. `see` gets each tile once it is coded.
    fn code(
        &self,
        (inputs, outputs): (&[&[u8]], &mut [&mut [u8]]),
        (pace, step): (Pace, usize),
        mut read: impl FnMut(Range<usize>),
        mut see: impl FnMut(&View),
    ) {
        let (len, tile_len) = (inputs[0].len(), pace.tile_len.next_multiple_of(step));
        // Cold tiles that `step` has made longer outgrow L1. The coding then goes first, as it fetches from
        // all shards at once.
        let codes_first = pace.is_cold && tile_len > pace.tile_len;
        let mut done = 0;
        let mut keep_up_with = |coded: usize| {
            while done < len {
                let end = len.min(done + tile_len);
                if coded < if codes_first { end } else { done } {
                    break;
                }
                read(done..end);
                done = end;
            }
        };
        keep_up_with(0);
        let see = &mut |tile: &View| {
            see(tile);
            keep_up_with(tile.range().end);
        };
        let stripe = Stripe::new(inputs, Outputs::Overwrite(outputs));
        self.plan.program.run_watched(stripe, pace.usage, Watch { tile_len, see });
    }
}

/// The sums of a byte range, as if the shards had no other bytes.
#[derive(Clone, Default)]
pub struct Stretch {
    /// Shard after shard, a sum for each piece.
    sums: Vec<u64>,
    pieces: usize,
    /// A block for each of those, while sums are derived.
    folded: Vec<u8>,
}

/// The sums of some shards.
struct Sums<'a> {
    kernels: CrcKernels,
    all: &'a mut [u64],
    spacing: usize,
}

impl Sums<'_> {
    /// Takes in `range` of `count` shards, which `shard` gives.
    fn extend<'a>(
        &mut self,
        count: usize,
        shard: impl Fn(usize) -> &'a [u8],
        range: Range<usize>,
        pieces: Pieces,
    ) {
        for first in (0..count).step_by(BATCH) {
            let mut shards = ArrayVec::<_, BATCH>::new();
            shards.extend((first..count.min(first + BATCH)).map(&shard));
            let (places, spacing) = (&mut self.all[first * self.spacing..], self.spacing);
            self.kernels.extend(Batch {
                shards: &shards,
                range: range.clone(),
                pieces,
                places,
                spacing,
                is_cold: false,
            });
        }
    }
}

impl Stretch {
    pub fn of(&self, shard: usize) -> &[u64] {
        self.sums.chunks_exact(self.pieces.max(1)).nth(shard).unwrap_or_default()
    }

    /// Gives each piece the sum of no bytes.
    pub fn clear(&mut self, shards: usize, pieces: usize) {
        self.sums.clear();
        self.sums.resize(shards.saturating_mul(pieces), 0);
        self.pieces = pieces;
    }

    /// Takes in `next`, which goes on where this ends: with `shared_len` bytes of `piece`.
    #[cfg(feature = "rayon")]
    pub fn append(&mut self, kernels: CrcKernels, next: &Stretch, piece: usize, shared_len: usize) {
        for (shard, sums) in self.sums.chunks_exact_mut(self.pieces).enumerate() {
            let before = sums[piece];
            sums[piece..][..next.pieces].copy_from_slice(next.of(shard));
            sums[piece] = kernels.join(before, sums[piece], shared_len);
        }
    }

    /// It has been cleared for these shards and pieces.
    pub fn run(&mut self, job: Job, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) {
        let (count, len) = (inputs.len() + outputs.len(), inputs[0].len());
        match Pace::new(count, job.usage) {
            Some(pace) if job.derives(len) => self.derive(job, pace, inputs, outputs),
            Some(pace) => {
                // Shards of just one piece would be derived, and a shorter call must not allocate.
                if job.derives(len.min(job.pieces.len)) {
                    self.clear_folded(count, job.plan.engine.block_len());
                }
                self.read(job, pace, inputs, outputs);
            }
            None => {
                job.plan.program.run(Stripe::new(inputs, Outputs::Overwrite(outputs)), job.usage);
                self.read_from(0, job, inputs, outputs);
            }
        }
    }

    /// Makes room for `count` folded shards of `len` zeros, and for aligning them. Returns their spacing.
    fn clear_folded(&mut self, count: usize, len: usize) -> usize {
        // An odd number of lines spreads the shards over the sets of the cache.
        let spacing = len + PLANE_LEN;
        self.folded.clear();
        self.folded.resize(count * spacing + PLANE_LEN, 0);
        spacing
    }

    /// Takes in the bytes of all shards from `start` on, once they are coded.
    fn read_from(&mut self, start: usize, job: Job, inputs: &[&[u8]], outputs: &[&mut [u8]]) {
        let shard = |n: usize| inputs.get(n).copied().unwrap_or_else(|| outputs[n - inputs.len()]);
        let mut sums = Sums { kernels: job.kernels, all: &mut self.sums, spacing: self.pieces };
        sums.extend(inputs.len() + outputs.len(), shard, start..inputs[0].len(), job.pieces);
    }

    /// Reads each tile of each shard while it is in the cache.
    fn read(&mut self, job: Job, pace: Pace, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) {
        let (Job { kernels, pieces, .. }, spacing, count) = (job, self.pieces, outputs.len());
        let (places, all) = self.sums.split_at_mut(inputs.len() * spacing);
        let mut of_outputs = Sums { kernels, all, spacing };
        let read = |range| {
            kernels.extend(Batch {
                shards: inputs,
                range,
                pieces,
                places,
                spacing,
                is_cold: pace.is_cold,
            })
        };
        job.code((inputs, outputs), (pace, PLANE_LEN), read, |tile| {
            let pieces = Pieces { skipped: pieces.skipped + tile.range().start, ..pieces };
            of_outputs.extend(count, |n| tile.output(n), 0..tile.range().len(), pieces);
        });
    }

    /// Folds each piece of each input into one block. A ring only adds whole planes, and folding treats
    /// all planes alike, so the plan makes the folded outputs of the folded inputs.
    fn derive(&mut self, job: Job, pace: Pace, inputs: &[&[u8]], outputs: &mut [&mut [u8]]) {
        let (Job { kernels, pieces, .. }, block_len) = (job, job.plan.engine.block_len());
        let (count, len) = (inputs.len() + outputs.len(), inputs[0].len());
        let blocks_end = len - len % block_len;
        let folded_len = (pieces.skipped + blocks_end).div_ceil(pieces.len) * block_len;
        let spacing = self.clear_folded(count, folded_len);
        let padding = self.folded.as_ptr().addr().wrapping_neg() % PLANE_LEN;
        let places = &mut self.folded[padding..][..count * spacing];

        let fold = |Range { start, end }: Range<usize>| {
            let range = start..end.min(blocks_end);
            kernels.fold(
                Batch { shards: inputs, range, pieces, places, spacing, is_cold: pace.is_cold },
                block_len,
            );
        };
        job.code((inputs, outputs), (pace, GROUP_ROWS * block_len), fold, |_| {});
        code_folded(job.plan, places, spacing, folded_len);

        // A folded block stands for the last of its piece, with zeros before it.
        for (piece, blocks) in pieces.within(0..blocks_end) {
            let zeros = kernels.of_zeros(blocks.len() - block_len);
            self.sums[piece..].iter_mut().step_by(self.pieces).for_each(|sum| *sum = zeros);
        }
        let mut sums = Sums { kernels, all: &mut self.sums, spacing: self.pieces };
        sums.extend(
            count,
            |n| &places[n * spacing..],
            0..folded_len,
            Pieces { len: block_len, skipped: 0 },
        );
        // The short block has planes of another length, so it is read.
        if blocks_end < len {
            self.read_from(blocks_end, job, inputs, outputs);
        }
    }
}

/// Runs `plan` on shards of `len` bytes that lie `spacing` apart.
// Its lists are not to be on the stack during the call on the real shards.
#[inline(never)]
fn code_folded(plan: &Plan, folded: &mut [u8], spacing: usize, len: usize) {
    let mut shards = folded.chunks_exact_mut(spacing).map(|shard| &mut shard[..len]);
    let mut inputs = ArrayVec::<_, MOST_DERIVED>::new();
    let mut outputs = ArrayVec::<_, MOST_DERIVED>::new();
    inputs.extend(shards.by_ref().take(plan.sources.len()).map(|shard| &*shard));
    outputs.extend(shards);
    let stripe = Stripe::new(&inputs, Outputs::Overwrite(&mut outputs));
    plan.program.run(stripe, Usage { whole_len: len, streaming: false });
}
