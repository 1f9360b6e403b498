//! The safe way in: a matrix, with the kernels that were chosen for it.

use super::Target;
use super::choice::{self, Direct};
use super::memory::{self, COPY_FROM_READS, Usage};
use crate::kernel::bytewise::{self, NibbleTables, Products, matrix::Columns, runs::Runs};
use crate::kernel::fourier::{Fourier, Network};
use crate::kernel::staged::Staged;
use crate::kernel::{CodeKernels, MAX_SHARDS, Matrix, PLANE_LEN, Prefetch, Shards, Stripe};
use crate::kernel::{column, scratch, stream, xor};
use alloc::{vec, vec::Vec};
use core::cell::Cell;

/// Shorter shards are packets: a call on them goes straight to its kernel.
const LONGEST_PACKET: usize = 2048;

/// The tables of this many constants take half of L1.
const MOST_EXPANDED: usize = 512;

#[derive(Clone)]
enum Method {
    /// For a matrix of ones.
    Xor,
    /// For one input.
    Column(&'static CodeKernels),
    Fourier(Fourier),
    /// A direct kernel that needs no other.
    Direct(Direct),
    /// The staged kernel does what the direct one leaves, or all of a crowd that it cannot gather.
    Either(Direct, Staged),
    Staged(Staged),
    /// There are no planes, so the matrix kernel for bytes does all.
    Bytes,
    /// The same, with each constant's tables in its place.
    Expanded(Vec<NibbleTables>),
    Runs(Runs),
}

impl Method {
    fn for_planes(
        target: Target,
        code: &'static CodeKernels,
        matrix: Matrix,
        hints: Hints,
    ) -> Method {
        if matrix.inputs == 1 {
            return Method::Column(code);
        } else if let Some(fourier) =
            hints.network.and_then(|network| choice::fourier(target, network))
        {
            return Method::Fourier(fourier);
        }
        let staged = || Staged::new(&code.staged, matrix);
        match Direct::for_matrix(code, matrix, hints.cauchy) {
            Some(direct) if direct.reach().1 && direct.reads(matrix.outputs) < COPY_FROM_READS => {
                Method::Direct(direct)
            }
            Some(direct) => Method::Either(direct, staged()),
            None => Method::Staged(staged()),
        }
    }

    fn for_bytes(target: Target, matrix: Matrix, runs: Option<Runs>) -> Method {
        let size = (matrix.inputs, matrix.outputs);
        if let Some(runs) = runs.filter(|runs| choice::prefers_runs(target, runs, size)) {
            Method::Runs(runs)
        } else if target.kernels.bytes.expanded_rows.is_empty()
            || matrix.elements.len() > MOST_EXPANDED
        {
            Method::Bytes
        } else {
            let tables = |&constant: &u8| Products::of_bytes().nibbles[usize::from(constant)];
            Method::Expanded(matrix.elements.iter().map(tables).collect())
        }
    }
}

/// What may open a faster way to the same bytes as the planes' matrix gives.
#[derive(Default)]
pub struct Hints<'a> {
    /// The matrix as butterflies.
    pub network: Option<&'a Network>,
    /// A matrix over bytes, as runs of the length that the target asks for.
    pub runs: Option<Runs>,
    /// It is the Cauchy code's, from the first of these lists of shards to the second.
    pub cauchy: Option<(&'a [usize], &'a [usize])>,
}

/// A matrix, ready to multiply shards by.
#[derive(Clone)]
pub struct Program {
    target: Target,
    inputs: usize,
    outputs: usize,
    /// The matrix, and then that for the last bytes if it is another.
    columns: Vec<u8>,
    /// Where the matrix for bytes starts, and its field.
    bytes: (usize, &'static Products),
    method: Method,
}

impl Program {
    /// `fill` writes two matrices, column after column: one over the target's field, and one over `Gf256`
    /// for the bytes after the planes. The second is empty if the first has 8 bits, and so serves.
    ///
    /// # Panics
    ///
    /// If there is no input, there are more than [`MAX_SHARDS`] inputs or outputs, or the target has
    /// no such field or transform. An element outside the field may panic too.
    pub fn new(
        target: Target,
        (inputs, outputs): (usize, usize),
        hints: Hints,
        fill: impl FnOnce(&mut [u8], &mut [u8]),
    ) -> Program {
        assert!((1..=MAX_SHARDS).contains(&inputs) && outputs <= MAX_SHARDS);
        let len = inputs * outputs;
        let code = target.code();
        let second = if code.is_some_and(|code| code.planes < 8) { len } else { 0 };
        let mut columns = vec![0; len + second];
        let (elements, tail) = columns.split_at_mut(len);
        fill(elements, tail);

        let matrix = Matrix { elements: &columns[..len], inputs, outputs };
        let method = match code {
            _ if columns.iter().all(|&constant| constant == 1) => Method::Xor,
            Some(code) => Method::for_planes(target, code, matrix, hints),
            None => Method::for_bytes(target, matrix, hints.runs),
        };
        let products = if code.is_some() { Products::of_gf256() } else { Products::of_bytes() };
        Program { target, inputs, outputs, columns, bytes: (second, products), method }
    }

    /// The same matrix on other kernels.
    pub fn on(&self, target: Target) -> Program {
        Program::new(target, (self.inputs, self.outputs), Hints::default(), |matrix, tail| {
            matrix.copy_from_slice(&self.columns[..matrix.len()]);
            tail.copy_from_slice(&self.columns[matrix.len()..]);
        })
    }

    /// The number of outputs.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    fn matrix(&self) -> Matrix<'_> {
        let Program { inputs, outputs, .. } = *self;
        Matrix { elements: &self.columns[..inputs * outputs], inputs, outputs }
    }

    /// Multiplies the inputs by the matrix. Returns false if compared outputs differ from the products.
    ///
    /// # Panics
    ///
    /// If the number of shards does not fit the matrix.
    #[inline(always)]
    pub fn run(&self, stripe: Stripe, usage: Usage) -> bool {
        let differs = Cell::new(false);
        let mut shards = Shards::new(stripe, &differs);
        if usage.whole_len <= LONGEST_PACKET {
            self.multiply(&shards, false);
        } else {
            self.multiply_long(&mut shards, usage);
        }
        !differs.get()
    }

    /// Multiplies one input, or the sum of two, by one column.
    ///
    /// # Panics
    ///
    /// If there is no such column, or the number of shards does not fit it.
    pub fn run_column(&self, column: usize, stripe: Stripe, usage: Usage) {
        let differs = Cell::new(false);
        let mut shards = Shards::new(stripe, &differs);
        assert!(column < self.inputs && shards.outputs() == self.outputs);
        let wanted = memory::choose(shards.inputs() + self.outputs, usage).prefetch;
        shards.prefetch = Prefetch { inputs: wanted, outputs: wanted };
        let unrolled = match &self.method {
            Method::Xor => return xor::apply(self.target.kernels, &shards),
            Method::Direct(Direct::WholeMatrix(unrolled))
            | Method::Either(Direct::WholeMatrix(unrolled), _) => unrolled.columns.get(column),
            _ => None,
        };
        let first = column * self.outputs;
        let planes = |code| column::apply(code, &self.columns[first..], unrolled, &shards);
        let done = self.target.code().map_or(0, planes);
        self.finish(&shards, done, first, 0);
    }

    /// Decides how to use memory, and then multiplies.
    fn multiply_long(&self, shards: &mut Shards, usage: Usage) {
        let memory = memory::choose(self.inputs + self.outputs, usage);
        shards.prefetch = Prefetch { inputs: memory.prefetch, outputs: memory.prefetch };
        let copies = self.must_copy(shards);
        if memory.stream
            && let Some(tile_len) = self.tile_len(copies)
        {
            let multiply = |tile: &Shards| self.multiply(tile, copies);
            stream::apply(self.target.kernels, shards, tile_len, multiply);
        }
        self.multiply(shards, copies);
    }

    fn block_len(&self) -> usize {
        self.target.code().map_or(1, |code| code.planes * PLANE_LEN)
    }

    /// Whether the shards would evict each other before a kernel that reads them in place is done.
    fn must_copy(&self, shards: &Shards) -> bool {
        let Method::Either(direct, _) = &self.method else {
            return false;
        };
        // Gathering costs so little that it pays as soon as the outputs complete a crowd.
        let counted = self.inputs + if direct.gathers() { self.outputs } else { 0 };
        direct.reads(self.outputs) >= COPY_FROM_READS
            && memory::crowd(shards.addresses().take(counted), self.block_len())
                > self.target.l1_ways
    }

    /// For streaming, if the tiles fit beside the kernel's own scratch.
    fn tile_len(&self, copies: bool) -> Option<usize> {
        let block_len = self.block_len();
        let (step, scratch_len) = match &self.method {
            Method::Xor => (xor::LONGEST_STEP, 0),
            Method::Bytes | Method::Expanded(_) => (bytewise::matrix::LONGEST_STEP, 0),
            Method::Runs(runs) => (bytewise::matrix::LONGEST_STEP, runs.scratch_len()),
            Method::Column(_) => (2 * block_len, 0),
            Method::Fourier(fourier) => (block_len, fourier.scratch_len),
            Method::Direct(direct) => (direct.reach().0, direct.scratch_len()),
            Method::Either(direct, _) if !copies || direct.gathers() => {
                (direct.reach().0, direct.scratch_len())
            }
            Method::Either(_, staged) | Method::Staged(staged) => {
                (staged.step(), staged.scratch_len)
            }
        };
        stream::tile_len(step, self.outputs).filter(|_| scratch_len <= scratch::MEDIUM)
    }

    /// A packet's call goes from here straight to its kernel, so those are tested for first.
    #[inline(always)]
    fn multiply(&self, shards: &Shards, copies: bool) {
        let done = match &self.method {
            Method::Direct(Direct::WholeMatrix(unrolled)) => unrolled.apply(shards, copies),
            Method::Bytes | Method::Expanded(_) => 0,
            _ => self.multiply_otherwise(shards, copies),
        };
        if done < shards.end() {
            self.finish(shards, done, 0, self.outputs);
        }
    }

    /// Returns where it stopped.
    fn multiply_otherwise(&self, shards: &Shards, copies: bool) -> usize {
        assert!((shards.inputs(), shards.outputs()) == (self.inputs, self.outputs));
        let directly = |direct: &Direct| match direct {
            Direct::WholeMatrix(unrolled) => unrolled.apply(shards, copies),
            Direct::PerConstant(shape) => shape.apply(self.matrix(), shards),
        };
        match &self.method {
            Method::Xor => {
                xor::apply(self.target.kernels, shards);
                shards.end()
            }
            Method::Bytes | Method::Expanded(_) => 0,
            Method::Runs(runs) => runs.apply(self.target.kernels.bytes, shards),
            Method::Column(code) => column::apply(code, &self.columns, None, shards),
            Method::Fourier(fourier) => fourier.apply(shards),
            Method::Direct(direct) => directly(direct),
            Method::Either(direct, staged) if !copies || direct.gathers() => {
                staged.apply(shards, directly(direct))
            }
            Method::Either(_, staged) | Method::Staged(staged) => staged.apply(shards, 0),
        }
    }

    /// Does the bytes from `done` on, each of which is a symbol. The inputs' columns start at `first`, and
    /// are `stride` apart.
    fn finish(&self, shards: &Shards, done: usize, first: usize, stride: usize) {
        let (kernels, (start, products)) = (self.target.kernels.bytes, self.bytes);
        if let Method::Expanded(tables) = &self.method {
            let columns = Columns { elements: &tables[first..], stride, products };
            bytewise::matrix::apply(kernels.expanded_rows, columns, shards, done);
        } else if done < shards.end() {
            let columns = Columns { elements: &self.columns[start + first..], stride, products };
            bytewise::matrix::apply(kernels.rows, columns, shards, done);
        }
    }
}
