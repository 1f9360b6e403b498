//! Rebuilds in two steps, of which the larger has no jumps.
//!
//! The lean encoder runs on the data that is left. Adding the stored parity leaves only what the lost
//! data put into it: the syndromes. A small matrix turns those into the wanted shards.

use crate::{CodeKernels, Job, Kernel, LEAN_ROWS, PLANE_LEN, WholeMatrix};
use arrayvec::ArrayVec;
use core::mem::MaybeUninit;
use core::{array, ptr};

/// The bytes of each shard that the two steps take at a time, so that the syndromes stay in L1.
const TILE_LEN: usize = 2048;

/// The size of the largest field that has an unrolled encoder.
const MOST_SHARDS: usize = 64;

#[repr(C, align(64))]
struct Scratch([[u8; TILE_LEN]; LEAN_ROWS]);

/// A second way to do the whole blocks of a decoding matrix.
#[derive(Clone)]
pub(crate) struct Syndromes {
    encoder: &'static WholeMatrix,
    solver: Kernel,
    /// The solver's matrix, laid out as [`Job::columns`].
    columns: [u8; LEAN_ROWS * LEAN_ROWS + PLANE_LEN],
    /// Which input each shard is, up to the last parity shard that is read or wanted.
    inputs: ArrayVec<Option<u8>, MOST_SHARDS>,
}

impl Syndromes {
    /// `matrix` is the Cauchy code's, from the shards `sources` to the shards `wanted`.
    pub(crate) fn if_faster(
        code: &'static CodeKernels,
        matrix: &[u8],
        sources: &[usize],
        wanted: &[usize],
    ) -> Option<Syndromes> {
        let (k, outputs) = (sources.len(), wanted.len());
        let rows = sources.iter().chain(wanted).max()?.saturating_add(1).saturating_sub(k);
        let encoder = code.whole_matrix.as_ref()?;
        let fits = (2..=LEAN_ROWS).contains(&rows) && k <= encoder.rows[rows - 1].len();
        let data = sources.iter().filter(|&&shard| shard < k).count();
        if !fits || !pays(k, data, rows, outputs) || wanted.iter().any(|at| sources.contains(at)) {
            return None;
        }

        // A parity shard's own share of a result is that of its syndrome. A wanted parity shard also
        // gets the encoder's row as it is.
        let mut inputs: ArrayVec<_, _> = (0..k + rows).map(|_| None).collect();
        let mut columns = [0; _];
        for (input, (&shard, column)) in sources.iter().zip(matrix.chunks(outputs)).enumerate() {
            inputs[shard] = Some(input as u8);
            if let Some(row) = shard.checked_sub(k) {
                columns[row * outputs..][..outputs].copy_from_slice(column);
            }
        }
        for (output, shard) in wanted.iter().enumerate() {
            if let Some(row) = shard.checked_sub(k) {
                columns[row * outputs + output] = 1;
            }
        }
        let solver = code.per_constant_for(outputs)?.fastest;
        (outputs <= rows).then_some(Syndromes { encoder, solver, columns, inputs })
    }

    /// Does the job on as many bytes before `end` as the kernels' steps allow, and returns how many.
    ///
    /// # Safety
    ///
    /// The CPU can run the kernels. The job is checked, overwrites, is for the whole
    /// matrix that this was made from, and has shards of `end` bytes or more.
    #[inline(never)]
    pub(crate) unsafe fn run(&self, job: &Job, end: usize) -> usize {
        let step = self.solver.step.max(self.encoder.lean.step);
        let (end, tile_len) = (end - end % step, TILE_LEN - TILE_LEN % step);
        let shard = |input: &Option<u8>| match *input {
            Some(input) => job.inputs[usize::from(input)],
            None => ptr::slice_from_raw_parts(ptr::null(), 0),
        };
        let mut shards = ArrayVec::<_, MOST_SHARDS>::new();
        shards.extend(self.inputs.iter().map(shard));
        let (data, parity) = shards.split_at(job.inputs());

        let mut scratch = MaybeUninit::<Scratch>::uninit();
        let scratch = scratch.as_mut_ptr().cast::<u8>();
        for start in (0..end).step_by(tile_len) {
            let tile = start..end.min(start + tile_len);
            // Kernels use one offset for all shards, so each row poses as a shard that starts earlier.
            let syndromes: [_; LEAN_ROWS] = array::from_fn(|row| {
                let origin = scratch.wrapping_add(row * TILE_LEN).wrapping_sub(start);
                ptr::slice_from_raw_parts_mut(origin, tile.end)
            });
            let encode = Job {
                inputs: data,
                outputs: &syndromes[..parity.len()],
                addends: parity,
                swaps_halves: self.encoder.swaps_halves,
                ..*job
            };
            let solve = Job {
                inputs: &syndromes.map(<*mut _>::cast_const)[..parity.len()],
                columns: &self.columns,
                prefetch_share: 0,
                ..*job
            };
            // SAFETY: a tile is whole steps of both kernels, which touch nothing outside it. It fits a
            // row of the scratch, and the encoder writes each row that the solver reads.
            unsafe {
                (self.encoder.lean.run)(&encode, tile.clone());
                (self.solver.run)(&solve, tile);
            }
        }
        end
    }
}

/// Measured: a product costs 5 with a jump and 3 without, and a row's way through scratch costs 13.
fn pays(k: usize, data: usize, rows: usize, outputs: usize) -> bool {
    rows * (3 * data + 13 + 5 * outputs) < 5 * k * outputs
}
