//! The encoder with the Cauchy matrix unrolled into it, and no jumps.
//!
//! The matrix is nested, so one body serves every shape: it leaves after the last input. It also
//! rebuilds a few shards, by skipping the lost columns and going on to [`syndromes`].

pub mod gather;
pub mod syndromes;

use super::{Kernel, Matrix, Mode, Shards};
use syndromes::Solution;

/// The rows that have a kernel for each number of them, and that can give syndromes.
pub const FIRST_ROWS: usize = 4;

/// The most inputs of a lean kernel. Wider stripes wait for the caches anyway.
pub const LEAN_COLUMNS: usize = 24;

/// Which part of the encoder runs.
#[derive(Clone, Copy)]
pub struct Arguments {
    /// A bit for each column that has an input. They are the first inputs, in this order.
    columns: u64,
    /// How many there are.
    pub present: usize,
    /// As in [`Encoder`].
    pub swaps_halves: bool,
    /// Without one, the rows are the outputs.
    pub solution: Option<Solution>,
}

impl Arguments {
    fn new(columns: u64, swaps_halves: bool, solution: Option<Solution>) -> Arguments {
        Arguments { columns, present: columns.count_ones() as usize, swaps_halves, solution }
    }

    /// The columns that have an input. They are read anew for each pass, or the compiler would test
    /// every bit before the loop and keep the answers on the stack.
    #[inline(always)]
    pub fn columns(&self) -> u64 {
        // SAFETY: it is a reference.
        unsafe { core::ptr::read_volatile(&self.columns) }
    }
}

/// The kernel for one number of rows.
pub struct Shape {
    /// For every job.
    pub kernel: Kernel<Arguments>,
    /// For plain encoding of just this many rows, with up to [`LEAN_COLUMNS`]. It only overwrites, and
    /// neither skips columns nor prefetches, which spares it half of the instructions that are not XORs.
    pub lean: Kernel<Arguments>,
    /// The size of a [`gather::Slot`] if `kernel` gathers, or else 0.
    pub slot_len: usize,
}

/// The encoder of one field and transform.
pub struct Encoder {
    /// For two rows, for three, and for more.
    pub shapes: &'static [Shape; FIRST_ROWS - 1],
    /// The matrix. Each row is shorter than the one before.
    pub rows: &'static [&'static [u8]],
    /// For each of the first columns, a kernel that only adds it to a few outputs.
    pub columns: &'static [Kernel<()>],
    /// Whether the kernels are those of the other transform, and have to swap the two halves of every
    /// shard's planes to give this one.
    pub swaps_halves: bool,
}

/// A matrix that the encoder can do, with all decided that a call would have to.
#[derive(Clone)]
pub(crate) struct Unrolled {
    pub kernel: &'static Kernel<Arguments>,
    lean: Option<&'static Kernel<Arguments>>,
    arguments: Arguments,
    size: (usize, usize),
    /// 0 unless it gathers.
    pub scratch_len: usize,
    /// As in [`Encoder`], or none if the matrix is not the encoder's.
    pub columns: &'static [Kernel<()>],
}

impl Encoder {
    /// The kernel for a top-left corner.
    fn shape(&self, columns: usize, rows: usize) -> Option<&'static Shape> {
        let fits = (2..=self.rows.len()).contains(&rows) && columns <= self.rows[rows - 1].len();
        fits.then(|| &self.shapes[rows.min(FIRST_ROWS) - 2])
    }

    /// If `matrix` is a corner of the encoder's.
    pub(crate) fn encoding(&self, matrix: Matrix) -> Option<Unrolled> {
        let Matrix { elements, inputs, outputs } = matrix;
        let matches = |(index, column): (usize, &[u8])| {
            column.iter().zip(self.rows).all(|(&constant, row)| row[index] == constant)
        };
        let Shape { kernel, lean, slot_len } = self.shape(inputs, outputs)?;
        elements.chunks(outputs).enumerate().all(matches).then(|| Unrolled {
            kernel,
            lean: (inputs <= LEAN_COLUMNS && outputs <= FIRST_ROWS).then_some(lean),
            arguments: Arguments::new((1 << inputs) - 1, self.swaps_halves, None),
            size: (inputs, outputs),
            scratch_len: inputs * slot_len,
            columns: self.columns,
        })
    }

    /// If the first rows are enough. `matrix` is the Cauchy code's, from the shards `sources` to the
    /// shards `wanted`.
    pub(crate) fn rebuilding(
        &self,
        matrix: Matrix,
        sources: &[usize],
        wanted: &[usize],
    ) -> Option<Unrolled> {
        let size = (sources.len(), wanted.len());
        let solution = Solution::new(matrix, sources, wanted)?;
        let &Shape { ref kernel, slot_len, .. } = self.shape(size.0, solution.rows())?;
        let data = sources.iter().filter(|&&shard| shard < size.0);
        let columns = data.fold(0, |columns, shard| columns | 1 << shard);
        let arguments = Arguments::new(columns, self.swaps_halves, Some(solution));
        let scratch_len = size.0 * slot_len;
        Some(Unrolled { kernel, lean: None, arguments, size, scratch_len, columns: &[] })
    }
}

impl Unrolled {
    /// The products for each block: those that are unrolled, and those that take a jump.
    pub(crate) fn products(&self) -> (usize, usize) {
        let solution = self.arguments.solution.as_ref();
        let rows = solution.map_or(self.size.1, Solution::rows);
        (rows * self.arguments.present, solution.map_or(0, Solution::jumps))
    }

    /// The lean kernel, if it can do these shards. It reads them in place, so a crowd is better gathered.
    #[inline(always)]
    fn lean_for(&self, shards: &Shards) -> Option<&'static Kernel<Arguments>> {
        self.lean.filter(|_| {
            shards.mode == Mode::Overwrite && !shards.prefetch.inputs && !shards.is_crowded
        })
    }

    /// What [`Unrolled::apply`] takes for these shards.
    #[inline(always)]
    pub(crate) fn scratch_len_for(&self, shards: &Shards) -> usize {
        if self.scratch_len > 0 && self.lean_for(shards).is_none() { self.scratch_len } else { 0 }
    }

    /// Does what it can of the planes, and returns where it stopped.
    ///
    /// # Panics
    ///
    /// If the number of shards or their scratch does not fit the matrix.
    #[inline(always)]
    pub(crate) fn apply(&self, shards: &Shards) -> usize {
        assert!((shards.inputs(), shards.outputs()) == self.size);
        let kernel = self.lean_for(shards).unwrap_or_else(|| {
            shards.require_scratch(self.scratch_len);
            self.kernel
        });
        // SAFETY: the table proves the CPU. The kernel is for this many rows and this mode, and has a slot
        // for each input if it gathers. The arguments name only these shards.
        unsafe { kernel.run(shards, &self.arguments, 0) }
    }
}
