//! The safe way in: chooses a kernel for a matrix, checks the shards, and runs it.

use crate::call::{self, Outputs};
use crate::job::Mode;
use crate::sweep::FEW_OUTPUTS;
use crate::syndromes::Syndromes;
use crate::{
    CodeKernels, Job, Kernel, KernelTable, Kernels, LEAN_ROWS, MAX_SHARDS, PLANE_LEN, PerConstant,
    WholeMatrix,
};
use alloc::{vec, vec::Vec};
use core::cell::Cell;

/// Jobs on more bytes than this have outgrown L2.
const PREFETCH_FROM: usize = 1 << 20;

/// The lean encoder does not prefetch, but up to here it gains more than that loses.
const LEAN_UP_TO: usize = 2 << 20;

/// Hardware prefetch follows this many shards better than software does.
const HARDWARE_STREAMS: usize = 16;

/// Jobs on more bytes than this have outgrown L3, so their outputs would not stay cached anyway.
const STREAM_FROM: usize = 32 << 20;

/// Shorter shards do not repay the set-up of [`Syndromes`].
const SYNDROMES_FROM: usize = 512;

/// The outputs that take a single input together. More at a time outrun hardware prefetch.
const COLUMN_OUTPUTS: usize = 6;

#[derive(Clone)]
enum Shape {
    Xor,
    Column,
    WholeMatrix(&'static WholeMatrix),
    PerConstant(&'static PerConstant),
    Staged(Vec<u16>),
}

/// A matrix, ready to multiply shards by.
#[derive(Clone)]
pub struct Program {
    table: &'static KernelTable,
    code: &'static CodeKernels,
    inputs: usize,
    outputs: usize,
    /// The matrix, the matrix for the tail bytes, and padding for a vector to read.
    columns: Vec<u8>,
    shape: Shape,
    syndromes: Option<Syndromes>,
}

impl Program {
    /// `field` and `transform` index [`KernelTable::codes`]. `fill` writes two matrices, column after
    /// column: one over that field for the planes, and one over `Gf256` for the bytes after them.
    ///
    /// # Panics
    ///
    /// If there is no input, there are more than [`MAX_SHARDS`] inputs or outputs, or an index is out
    /// of range. An element outside the field may panic too.
    pub fn new(
        kernels: Kernels,
        (field, transform): (usize, usize),
        (inputs, outputs): (usize, usize),
        fill: impl FnOnce(&mut [u8], &mut [u8]),
    ) -> Program {
        assert!((1..=MAX_SHARDS).contains(&inputs) && outputs <= MAX_SHARDS);
        let code = &kernels.0.codes[field][transform];
        let len = inputs * outputs;
        let mut columns = vec![0; 2 * len + PLANE_LEN];
        let (matrix, tail) = columns[..2 * len].split_at_mut(len);
        fill(matrix, tail);

        let shape = if matrix.iter().chain(&*tail).all(|&constant| constant == 1) {
            Shape::Xor
        } else if let Some(whole) =
            code.whole_matrix.as_ref().filter(|whole| is_corner(whole, matrix, outputs))
        {
            Shape::WholeMatrix(whole)
        } else if inputs == 1 {
            Shape::Column
        } else {
            let is_wide = inputs >= code.staged_from_inputs && outputs >= code.staged_from_outputs;
            match code.per_constant_for(outputs) {
                Some(shape) if !is_wide => Shape::PerConstant(shape),
                _ => Shape::Staged(code.stage.schedule(matrix, inputs, outputs)),
            }
        };
        Program { table: kernels.0, code, inputs, outputs, columns, shape, syndromes: None }
    }

    /// Says that the matrix is the Cauchy code's, from the shards `sources` to the shards `wanted`.
    /// That may open a faster way to the same bytes.
    ///
    /// # Panics
    ///
    /// If the lists do not fit the matrix.
    pub fn mark_as_cauchy(&mut self, sources: &[usize], wanted: &[usize]) {
        assert_eq!((sources.len(), wanted.len()), (self.inputs, self.outputs));
        if let Shape::PerConstant(_) = self.shape {
            self.syndromes = Syndromes::if_faster(self.code, &self.columns, sources, wanted);
        }
    }

    /// The same matrix on other kernels. `code` is what [`Program::new`] was given.
    pub fn on(&self, kernels: Kernels, code: (usize, usize)) -> Program {
        Program::new(kernels, code, (self.inputs, self.outputs), |matrix, tail| {
            matrix.copy_from_slice(&self.columns[..matrix.len()]);
            tail.copy_from_slice(&self.columns[matrix.len()..][..matrix.len()]);
        })
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// Multiplies `inputs` by the matrix. With a `column`, it multiplies one input, or the sum of
    /// two, by just that. Returns false if compared outputs differ from the products.
    ///
    /// `whole_len` is the length of the shards that these are pieces of. It only tunes cache use.
    ///
    /// # Panics
    ///
    /// If the number of shards does not fit the matrix, or their lengths differ.
    pub fn run(
        &self,
        column: Option<usize>,
        inputs: &[&[u8]],
        outputs: Outputs,
        whole_len: usize,
    ) -> bool {
        match column {
            None => assert_eq!(inputs.len(), self.inputs),
            Some(column) => assert!(column < self.inputs && (1..=2).contains(&inputs.len())),
        }
        let differs = Cell::new(false);
        let mut job = call::checked_job(inputs, outputs, &differs);
        assert_eq!(job.outputs(), self.outputs);
        let len = inputs[0].len();
        if len == 0 || self.outputs == 0 {
            return true;
        }

        let shards = job.inputs() + job.outputs();
        let footprint = whole_len.saturating_mul(shards);
        if footprint > PREFETCH_FROM && shards > HARDWARE_STREAMS && column.is_none() {
            job.prefetch_share = shards.div_ceil(job.outputs());
        }
        let planes = self.code.planes;
        let is_aligned = |shard: &*mut [u8]| shard.addr().is_multiple_of(PLANE_LEN);
        if footprint > STREAM_FROM
            && job.mode == Mode::Overwrite
            && len >= planes * PLANE_LEN
            && job.outputs.iter().all(is_aligned)
        {
            job.mode = Mode::Stream;
        }
        let suits_lean =
            job.mode == Mode::Overwrite && (job.prefetch_share == 0 || footprint <= LEAN_UP_TO);
        job.column_stride = if column.is_some() { 0 } else { self.outputs };
        job.columns = &self.columns[column.unwrap_or(0) * self.outputs..];

        let planes_end = len - len % planes;
        // SAFETY: `Kernels` proved the CPU, the job is checked, and each kernel gets the matrix that
        // it was chosen for.
        unsafe {
            match (&self.shape, column) {
                (Shape::Xor, _) => {
                    let xor = Kernel { run: self.table.xor, step: PLANE_LEN, width: 1 };
                    call::in_two(&job, [xor; 2], 0..len);
                    return !differs.get();
                }
                (Shape::Column, _) | (_, Some(_)) => {
                    self.run_column(&job, column.unwrap_or(0), planes_end)
                }
                (Shape::WholeMatrix(whole), None) => {
                    job.swaps_halves = whole.swaps_halves;
                    let is_lean = suits_lean && self.outputs <= LEAN_ROWS;
                    let main = if is_lean { whole.lean } else { whole.kernel };
                    call::on_planes(&job, [main, whole.kernel], planes, 0..planes_end);
                }
                (Shape::PerConstant(shape), None) => {
                    let done = match &self.syndromes {
                        Some(syndromes) if suits_lean && len >= SYNDROMES_FROM => {
                            syndromes.run(&job, planes_end)
                        }
                        _ => 0,
                    };
                    let kernels = [shape.fastest, shape.any_length];
                    call::on_planes(&job, kernels, planes, done..planes_end);
                }
                (Shape::Staged(schedule), None) => {
                    job.schedule = schedule;
                    call::on_planes(&job, [self.code.staged; 2], planes, 0..planes_end);
                }
            }
            if planes_end < len {
                job.columns = &job.columns[self.inputs * self.outputs..];
                (self.table.tail)(&job, planes_end..len);
            }
        }
        !differs.get()
    }

    /// # Safety
    ///
    /// The job is checked and has one or two inputs for `column`, whose planes end at `end`.
    unsafe fn run_column(&self, job: &Job, column: usize, end: usize) {
        let code = self.code;
        let unrolled = match self.shape {
            Shape::WholeMatrix(whole) if self.outputs <= FEW_OUTPUTS => {
                whole.add_columns.get(column).copied()
            }
            _ => None,
        };
        let main =
            unrolled.or(code.add_column).filter(|_| job.mode == Mode::Add).unwrap_or(code.column);
        for (group, outputs) in job.outputs.chunks(COLUMN_OUTPUTS).enumerate() {
            let job = Job { outputs, columns: &job.columns[group * COLUMN_OUTPUTS..], ..*job };
            // SAFETY: part of a column is a matrix for those outputs.
            unsafe { call::on_planes(&job, [main, code.column], code.planes, 0..end) };
        }
    }
}

fn is_corner(whole: &WholeMatrix, matrix: &[u8], outputs: usize) -> bool {
    let matches = |(index, column): (usize, &[u8])| {
        column.iter().zip(whole.rows).all(|(constant, row)| row.get(index) == Some(constant))
    };
    (2..=whole.rows.len()).contains(&outputs) && matrix.chunks(outputs).enumerate().all(matches)
}
