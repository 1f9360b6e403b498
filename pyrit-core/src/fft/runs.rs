//! Any Cauchy matrix as short FFTs on runs of points, with a small matrix between the runs.
//!
//! Let `s` be the polynomial of the basis that is zero on the first run, and let `f` have the scaled
//! inputs of the run at `a` as its values there. The sum of each of those inputs over its distance from
//! `z` is then `f(z) · s' / s(z + a)`. The divisor is the same all along the run of `z`. In the run at
//! `a` itself, where `f` is zero at every output, the sum is `f'(z)`.

use super::basis::{self, Basis, Ends};
use crate::math::code::Decoding;
use arrayvec::ArrayVec;
use pyrit_kernels::Runs;

/// The rows and columns of `decoding` have different points, and `run_len` is 8 or 16.
pub fn multiply(decoding: &Decoding, run_len: usize) -> Runs {
    let (Basis { twiddles, slopes }, logs) = (Basis::of(decoding.field), decoding.field.logs());
    let (mut inputs, mut outputs) = basis::ends(decoding);
    let input_runs = take_runs(&mut inputs, &outputs, run_len);
    let output_runs = take_runs(&mut outputs, &inputs, run_len);

    let size = (decoding.columns().len(), decoding.rows().len());
    let mut runs = Runs::new(size, run_len, [slopes[0], slopes[1], slopes[2], slopes[3]]);
    for &(start, _) in &input_runs {
        runs.add_inputs(&twiddles[start..][..run_len], &inputs[start..][..run_len]);
    }
    // `s` is a twiddle on the first half of a run of twice the length, and one more on the second.
    let s = |start: usize| twiddles[start | run_len] ^ u8::from(start & run_len != 0);
    let slope = slopes[run_len.ilog2() as usize];
    for &(start, scale) in &output_runs {
        let factor = |&(other, other_scale): &(usize, u8)| {
            (other != start)
                .then(|| logs.div(logs.mul(slope, logs.mul(scale, other_scale)), s(start ^ other)))
        };
        let factors: ArrayVec<_, 32> = input_runs.iter().map(factor).collect();
        runs.add_outputs(&twiddles[start..][..run_len], &outputs[start..][..run_len], &factors);
    }
    runs
}

/// The start of each run that has any of `ends`. A scale that they all share there is taken out of them
/// and given beside it, unless the run has `others` too.
fn take_runs(ends: &mut Ends, others: &Ends, run_len: usize) -> ArrayVec<(usize, u8), 32> {
    let runs = ends.chunks_mut(run_len).zip(others.chunks(run_len)).enumerate();
    runs.filter_map(|(number, (ends, others))| {
        let (_, first) = ends.iter().flatten().copied().next()?;
        let is_shared = ends.iter().flatten().all(|&(_, scale)| scale == first)
            && others.iter().all(Option::is_none);
        if is_shared {
            ends.iter_mut().flatten().for_each(|(_, scale)| *scale = 1);
        }
        Some((number * run_len, if is_shared { first } else { 1 }))
    })
    .collect()
}
