//! Gives each thread its own byte range, and joins their sums.

use super::stretch::{Job, Stretch};
use alloc::vec::Vec;
use pyrit_kernels::crc::Pieces;
use rayon::prelude::*;

/// [`Stretch::run`] on `whole`. `stretches` is for the threads' own sums.
pub fn run(
    job: Job,
    inputs: &[&[u8]],
    outputs: &mut [&mut [u8]],
    whole: &mut Stretch,
    stretches: &mut Vec<Stretch>,
) {
    let (whole_len, step) = (inputs[0].len(), job.plan.engine.step());
    let count = crate::threads::piece_count(whole_len, step, inputs.len(), outputs.len());
    if count == 1 {
        return whole.run(job, inputs, outputs);
    }
    let len = whole_len.div_ceil(count).next_multiple_of(step);
    let range = |index: usize| index * len..whole_len.min((index + 1) * len);
    let mut written: Vec<Vec<&mut [u8]>> = Vec::new();
    written.resize_with(whole_len.div_ceil(len), Vec::new);
    for shard in outputs {
        written.iter_mut().zip(shard.chunks_mut(len)).for_each(|(list, bytes)| list.push(bytes));
    }
    stretches.resize_with(written.len(), Stretch::default);
    stretches.par_iter_mut().zip(written).enumerate().for_each(
        |(index, (stretch, mut outputs))| {
            let inputs: Vec<_> = inputs.iter().map(|shard| &shard[range(index)]).collect();
            let pieces = Pieces { skipped: range(index).start % job.pieces.len, ..job.pieces };
            let count = (pieces.skipped + range(index).len()).div_ceil(pieces.len);
            stretch.clear(inputs.len() + outputs.len(), count);
            stretch.run(Job { pieces, ..job }, &inputs, &mut outputs);
        },
    );
    for (index, stretch) in stretches.iter().enumerate() {
        let (piece, shared) = job.pieces.within(range(index)).next().expect("no range is empty");
        whole.append(job.kernels, stretch, piece, shared.len());
    }
}
