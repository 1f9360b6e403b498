//! Gives each thread of the caller's rayon pool its own byte range of all shards.

use alloc::vec::Vec;
use pyrit_kernels::{Outputs, Stripe};

/// The least work worth handing over, in byte-times-constant steps: some tens of microseconds.
const LEAST_WORK: usize = 4 << 20;

/// More pieces than threads let a thread that gets less of a core take fewer.
const PIECES_A_THREAD: usize = 4;

/// How many pieces of whole blocks to cut shards of `len` bytes into.
pub(crate) fn piece_count(len: usize, block_len: usize, inputs: usize, outputs: usize) -> usize {
    // Reading an input costs about as much as two products of it.
    let work = len.saturating_mul(inputs * (outputs + 2));
    let worthwhile = (work / LEAST_WORK).min(len / block_len);
    // A small job does not even ask for the pool, which would start it.
    match (worthwhile > 1).then(rayon::current_num_threads) {
        None | Some(1) => 1,
        Some(threads) if worthwhile < threads => worthwhile,
        Some(threads) => threads * (worthwhile / threads).min(PIECES_A_THREAD),
    }
}

/// Codes one piece, and returns false if compared outputs differ.
pub(crate) type Work<'a> = &'a (dyn Fn(Stripe) -> bool + Sync);

pub(crate) struct Split<'a> {
    pub work: Work<'a>,
    pub block_len: usize,
}

impl Split<'_> {
    pub fn run(&self, stripe: Stripe, output_count: usize) -> bool {
        let len = stripe.shard_len();
        let (inputs, outputs) = stripe.into_sides();
        let pieces = piece_count(len, self.block_len, inputs.len(), output_count);
        self.run_pieces(pieces, inputs, outputs)
    }

    fn run_pieces(&self, pieces: usize, inputs: &[&[u8]], outputs: Outputs) -> bool {
        if pieces == 1 {
            return (self.work)(Stripe::new(inputs, outputs));
        }
        let first_pieces = pieces / 2;
        let at = inputs[0].len() / self.block_len * first_pieces / pieces * self.block_len;
        let (first_inputs, second_inputs) = cut(inputs, at);
        let join = |first: Outputs, second: Outputs| {
            let matched = rayon::join(
                || self.run_pieces(first_pieces, &first_inputs, first),
                || self.run_pieces(pieces - first_pieces, &second_inputs, second),
            );
            matched == (true, true)
        };
        match outputs {
            Outputs::Overwrite(shards) => {
                let (first, second) = &mut cut_mut(shards, at);
                join(Outputs::Overwrite(first), Outputs::Overwrite(second))
            }
            Outputs::Add(shards) => {
                let (first, second) = &mut cut_mut(shards, at);
                join(Outputs::Add(first), Outputs::Add(second))
            }
            Outputs::Compare(shards) => {
                let (first, second) = &cut(shards, at);
                join(Outputs::Compare(first), Outputs::Compare(second))
            }
        }
    }
}

// The lists are on the heap because a pool's thread nests as many of these frames as it steals.
type Halves<T> = (Vec<T>, Vec<T>);

fn cut<'a>(shards: &[&'a [u8]], at: usize) -> Halves<&'a [u8]> {
    shards.iter().map(|shard| shard.split_at(at)).unzip()
}

fn cut_mut<'a>(shards: &'a mut [&mut [u8]], at: usize) -> Halves<&'a mut [u8]> {
    shards.iter_mut().map(|shard| shard.split_at_mut(at)).unzip()
}
