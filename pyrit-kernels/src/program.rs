//! The safe way in: chooses a kernel for a matrix, checks the shards, and runs it.

use crate::job::Mode;
use crate::{
    CodeKernels, Job, Kernel, KernelTable, Kernels, MAX_SHARDS, PLANE_LEN, WholeMatrix, bounce,
};
use alloc::{vec, vec::Vec};
use core::cell::Cell;
use core::ops::Range;
use core::{ptr, slice};

/// Jobs on more bytes than this have outgrown L2, and gain from prefetching.
const PREFETCH_FROM: usize = 768 << 10;

/// Jobs on more bytes than this have outgrown L3, so their outputs would not stay cached anyway.
const STREAM_FROM: usize = 32 << 20;

/// The shards on the result's side of a job.
pub enum Outputs<'a, 'b> {
    /// They become the products.
    Overwrite(&'a mut [&'b mut [u8]]),
    /// The products are added to them.
    Add(&'a mut [&'b mut [u8]]),
    /// They are compared with the products.
    Compare(&'a [&'b [u8]]),
}

#[derive(Clone)]
enum Shape {
    Xor,
    Unrolled(Kernel),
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
}

impl Program {
    /// `field` and `transform` index [`KernelTable::codes`]. `fill` writes two matrices, column after
    /// column: one over that field for the planes, and one over `Gf256` for the bytes after them.
    ///
    /// # Panics
    ///
    /// If there is no input, there are more than [`MAX_SHARDS`] inputs or outputs, or an index or
    /// an element is out of range.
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
            Shape::Unrolled(whole.kernel)
        } else if inputs >= code.staged_from_inputs && outputs >= code.staged_from_outputs {
            Shape::Staged(code.stage.schedule(matrix, inputs, outputs))
        } else {
            Shape::Unrolled(code.per_constant)
        };
        Program { table: kernels.0, code, inputs, outputs, columns, shape }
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

    /// Multiplies `inputs` by the matrix, or by just one `column` of it if that is given. Returns
    /// false if compared outputs differ from the products.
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
        assert_eq!(inputs.len(), if column.is_some() { 1 } else { self.inputs });
        assert!(column.is_none_or(|column| column < self.inputs));
        let differs = Cell::new(false);
        let mut job = checked_job(inputs, outputs, &differs);
        assert_eq!(job.outputs(), self.outputs);
        let len = inputs[0].len();
        if len == 0 || self.outputs == 0 {
            return true;
        }

        let footprint = whole_len.saturating_mul(job.inputs() + job.outputs());
        job.prefetch = footprint > PREFETCH_FROM;
        job.columns = &self.columns[column.unwrap_or(0) * self.outputs..];
        let is_aligned = |shard: &*mut [u8]| shard.addr().is_multiple_of(PLANE_LEN);
        let stream = footprint > STREAM_FROM
            && job.mode == Mode::Overwrite
            && job.outputs.iter().all(is_aligned);

        let code = self.code;
        let (main, rest) = match &self.shape {
            Shape::Xor if len >= PLANE_LEN => {
                let xor = Kernel { run: self.table.xor, step: PLANE_LEN };
                // SAFETY: the job is checked, the matrix is all ones, and a plane is there.
                unsafe { run_in_two(&job, [xor, xor], len, stream) };
                return !differs.get();
            }
            Shape::Unrolled(kernel) if column.is_none() => (*kernel, code.any_length),
            Shape::Staged(schedule) if column.is_none() => {
                job.schedule = schedule;
                (code.staged, code.staged)
            }
            _ => (code.per_constant, code.any_length),
        };

        let planes_end = len - len % code.planes;
        // SAFETY: `Kernels` proved the CPU, the job is checked, and its kernels were chosen for its
        // matrix. A short block either follows a whole one or is bounced.
        unsafe {
            if len >= code.planes * PLANE_LEN {
                let step = if stream { main.step.max(code.planes * PLANE_LEN) } else { main.step };
                run_in_two(&job, [Kernel { step, ..main }, rest], planes_end, stream);
            } else {
                bounce::run(rest, &job, code.planes, len / code.planes);
            }
            if planes_end < len {
                job.columns = &job.columns[self.inputs * self.outputs..];
                (self.table.tail)(&job, planes_end..len);
            }
        }
        !differs.get()
    }
}

impl Kernels {
    /// Sets `sum` to `a ^ b`.
    ///
    /// # Panics
    ///
    /// If the lengths differ.
    pub fn xor(self, a: &[u8], b: &[u8], sum: &mut [u8]) {
        let (len, differs) = (sum.len(), Cell::new(false));
        if len < PLANE_LEN {
            assert!(a.len() == len && b.len() == len);
            return sum.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum = a ^ b);
        }
        // SAFETY: `self` proves the CPU, the job is checked, and a plane is there.
        unsafe {
            (self.0.xor)(&checked_job(&[a, b], Outputs::Overwrite(&mut [sum]), &differs), 0..len)
        }
    }
}

fn is_corner(whole: &WholeMatrix, matrix: &[u8], outputs: usize) -> bool {
    let matches = |(index, column): (usize, &[u8])| {
        column.iter().zip(whole.rows).all(|(constant, row)| row.get(index) == Some(constant))
    };
    (2..=whole.rows.len()).contains(&outputs) && matrix.chunks(outputs).enumerate().all(matches)
}

/// A job without a matrix, whose shards all have one length.
#[inline]
fn checked_job<'a>(
    inputs: &'a [&[u8]],
    outputs: Outputs<'a, '_>,
    differs: &'a Cell<bool>,
) -> Job<'a> {
    let (mode, first, count): (_, *const *mut [u8], _) = match outputs {
        Outputs::Overwrite(shards) => (Mode::Overwrite, shards.as_mut_ptr().cast(), shards.len()),
        Outputs::Add(shards) => (Mode::Add, shards.as_mut_ptr().cast(), shards.len()),
        Outputs::Compare(shards) => (Mode::Compare, shards.as_ptr().cast(), shards.len()),
    };
    // SAFETY: references and raw pointers to slices have the same layout, and both lists stay
    // borrowed for as long as the job lives.
    let (inputs, outputs) = unsafe {
        (&*(ptr::from_ref(inputs) as *const [*const [u8]]), slice::from_raw_parts(first, count))
    };
    let len = inputs[0].len();
    assert!(
        inputs.iter().all(|shard| shard.len() == len)
            && outputs.iter().all(|shard| shard.len() == len)
    );
    Job { inputs, outputs, columns: &[], schedule: &[], mode, prefetch: false, differs }
}

/// Gives `main` all the steps that fit before `end`, streamed if asked, and `rest` the remainder.
///
/// # Safety
///
/// Each kernel can do the job on its range. If `stream` is set, [`Mode::Stream`] suits the first.
#[inline]
unsafe fn run_in_two(job: &Job, [main, rest]: [Kernel; 2], end: usize, stream: bool) {
    let split = end - end % main.step;
    let run = |kernel: Kernel, job: &Job, bytes: Range<usize>| {
        if !bytes.is_empty() {
            // SAFETY: as the caller guarantees.
            unsafe { (kernel.run)(job, bytes) }
        }
    };
    run(main, &Job { mode: if stream { Mode::Stream } else { job.mode }, ..*job }, 0..split);
    run(rest, job, split..end);
}
