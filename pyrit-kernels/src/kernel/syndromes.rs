//! Rebuilds few shards in two steps, of which the larger has no jumps.
//!
//! The whole-matrix encoder runs on the data that is left. Adding the stored parity leaves only what
//! the lost data put into it: the syndromes. The per-constant kernel turns those into the wanted shards.

use super::table::remainder;
use super::whole_matrix::{self, Encoder, FIRST_ROWS};
use super::{CodeKernels, Matrix, Mode, Prefetch, Shards, per_constant};
use core::mem::MaybeUninit;
use core::{array, ptr};

/// The most bytes of each shard that the two steps take at a time.
const TILE_LEN: usize = 2048;

#[repr(C, align(64))]
struct Scratch([[u8; TILE_LEN]; FIRST_ROWS]);

/// A second way to do the whole blocks of a decoding matrix.
#[derive(Clone)]
pub(crate) struct Syndromes {
    pub encoder: &'static Encoder,
    arguments: whole_matrix::Arguments,
    pub solver: &'static per_constant::Shape,
    solution: [u8; FIRST_ROWS * FIRST_ROWS],
    size: (usize, usize),
    /// The number of syndromes.
    pub rows: usize,
}

impl Syndromes {
    /// `matrix` is the Cauchy code's, from the shards `sources` to the shards `wanted`.
    pub(crate) fn new(
        code: &'static CodeKernels,
        matrix: Matrix,
        sources: &[usize],
        wanted: &[usize],
    ) -> Option<Syndromes> {
        let (k, outputs) = (sources.len(), wanted.len());
        let rows = sources.iter().chain(wanted).max()?.saturating_add(1).saturating_sub(k);
        let encoder = code.whole_matrix.as_ref()?;
        let fits = (outputs..=FIRST_ROWS).contains(&rows) && encoder.fits(k, rows);
        if !fits
            || outputs == 0
            || !sources.is_sorted()
            || wanted.iter().any(|at| sources.contains(at))
        {
            return None;
        }

        // A parity shard's own share of a result is that of its syndrome. A wanted parity shard also
        // gets the encoder's row as it is.
        let (mut columns, mut addends, mut solution) = (0, [None; _], [0; _]);
        for (input, (&shard, column)) in
            sources.iter().zip(matrix.elements.chunks(outputs)).enumerate()
        {
            match shard.checked_sub(k) {
                None => columns |= 1 << shard,
                Some(row) => {
                    addends[row] = Some(input as u8);
                    solution[row * outputs..][..outputs].copy_from_slice(column);
                }
            }
        }
        for (output, shard) in wanted.iter().enumerate() {
            if let Some(row) = shard.checked_sub(k) {
                solution[row * outputs + output] = 1;
            }
        }
        let arguments =
            whole_matrix::Arguments { columns, addends, swaps_halves: encoder.swaps_halves };
        let solver = per_constant::Shape::for_outputs(code, outputs)?;
        Some(Syndromes { encoder, arguments, solver, solution, size: (k, outputs), rows })
    }

    /// Does as many bytes as the kernels' steps allow, and returns how many.
    ///
    /// # Panics
    ///
    /// If the number of shards does not fit the matrix.
    #[inline(never)]
    pub(crate) fn apply(&self, shards: &Shards) -> usize {
        assert_eq!((shards.inputs(), shards.outputs()), self.size);
        let step = self.solver.kernel.step.max(self.encoder.kernel.step);
        let end = shards.len - remainder(shards.len, step);
        let tile_len = TILE_LEN - remainder(TILE_LEN, step);
        let mut scratch = MaybeUninit::<Scratch>::uninit();
        let scratch = scratch.as_mut_ptr().cast::<u8>();
        let solution = per_constant::Arguments(self.solution.as_ptr());
        let mut start = 0;
        while start < end {
            let tile = start..end.min(start + tile_len);
            // Kernels use one offset for all shards, so each row poses as a shard that starts earlier.
            let syndromes: [_; FIRST_ROWS] = array::from_fn(|row| {
                let origin = scratch.wrapping_add(row * TILE_LEN).wrapping_sub(start);
                ptr::slice_from_raw_parts_mut(origin, tile.end)
            });
            let encode = Shards {
                outputs: &syndromes[..self.rows],
                mode: Mode::Overwrite,
                prefetch: Prefetch { outputs: false, ..shards.prefetch },
                ..*shards
            };
            let solve = Shards {
                inputs: &syndromes.map(<*mut _>::cast_const)[..self.rows],
                prefetch: Prefetch { inputs: false, ..shards.prefetch },
                ..*shards
            };
            start = tile.end;
            // SAFETY: the table proves the CPU, and both kernels' arguments were made for this many
            // shards. A tile is whole steps of both, and they touch nothing outside it. It fits a row
            // of the scratch, and the encoder writes each row that the solver reads.
            unsafe {
                self.encoder.kernel.run_steps(&encode, &self.arguments, tile.clone());
                self.solver.kernel.run_steps(&solve, &solution, tile);
            }
        }
        end
    }
}
