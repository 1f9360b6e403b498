//! The safe way in: a matrix, with the kernels that were chosen for it.

use super::Target;
use super::choice::{self, Direct};
use super::memory::{self, COPY_FROM_READS, Usage};
use crate::kernel::fourier::{Fourier, Network};
use crate::kernel::staged::Staged;
use crate::kernel::{MAX_SHARDS, Matrix, PLANE_LEN, Prefetch, Shards, Stripe};
use crate::kernel::{column, scratch, stream, tail, xor};
use alloc::{vec, vec::Vec};
use core::cell::Cell;

/// Shorter shards are packets: a call on them goes straight to its kernel.
const LONGEST_PACKET: usize = 2048;

#[derive(Clone)]
enum Method {
    /// For a matrix of ones.
    Xor,
    /// For one input.
    Column,
    Fourier(Fourier),
    /// A direct kernel that needs no other.
    Direct(Direct),
    /// The staged kernel does what the direct one leaves, or all if the inputs are crowded.
    Either(Direct, Staged),
    Staged(Staged),
}

/// What may open a faster way to the same bytes as the planes' matrix gives.
#[derive(Clone, Copy, Default)]
pub struct Hints<'a> {
    /// The matrix as butterflies.
    pub network: Option<&'a Network>,
    /// It is the Cauchy code's, from the first of these lists of shards to the second.
    pub cauchy: Option<(&'a [usize], &'a [usize])>,
}

/// A matrix, ready to multiply shards by.
#[derive(Clone)]
pub struct Program {
    target: Target,
    inputs: usize,
    outputs: usize,
    /// The matrix, the matrix for the tail bytes, and padding for a vector to read.
    columns: Vec<u8>,
    method: Method,
}

impl Program {
    /// `fill` writes two matrices, column after column: one over the target's field for the planes,
    /// and one over `Gf256` for the bytes after them.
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
        let mut columns = vec![0; 2 * len + PLANE_LEN];
        let (elements, tail) = columns[..2 * len].split_at_mut(len);
        fill(elements, tail);

        let (code, matrix) = (target.code(), Matrix { elements, inputs, outputs });
        let method = if elements.iter().chain(&*tail).all(|&constant| constant == 1) {
            Method::Xor
        } else if inputs == 1 {
            Method::Column
        } else if let Some(fourier) =
            hints.network.and_then(|network| choice::fourier(target, network))
        {
            Method::Fourier(fourier)
        } else {
            let staged = || Staged::new(&code.staged, matrix);
            match Direct::for_matrix(code, matrix, hints.cauchy) {
                Some(direct) if direct.reach().1 && direct.reads(outputs) < COPY_FROM_READS => {
                    Method::Direct(direct)
                }
                Some(direct) => Method::Either(direct, staged()),
                None => Method::Staged(staged()),
            }
        };
        Program { target, inputs, outputs, columns, method }
    }

    /// The same matrix on other kernels.
    pub fn on(&self, target: Target) -> Program {
        Program::new(target, (self.inputs, self.outputs), Hints::default(), |matrix, tail| {
            matrix.copy_from_slice(&self.columns[..matrix.len()]);
            tail.copy_from_slice(&self.columns[matrix.len()..][..matrix.len()]);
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
        let done = column::apply(self.target.code(), &self.columns[first..], unrolled, &shards);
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

    /// Whether the inputs would evict each other before the direct kernel is done with them. The staged
    /// kernel reads each once.
    fn must_copy(&self, shards: &Shards) -> bool {
        let block_len = self.target.code().planes * PLANE_LEN;
        matches!(&self.method, Method::Either(direct, _) if direct.reads(self.outputs) >= COPY_FROM_READS)
            && memory::crowd(shards.input_addresses(), block_len) > self.target.l1_ways
    }

    /// For streaming, if the tiles fit beside the kernel's own scratch.
    fn tile_len(&self, copies: bool) -> Option<usize> {
        let block_len = self.target.code().planes * PLANE_LEN;
        let (step, scratch_len) = match &self.method {
            Method::Xor => (xor::LONGEST_STEP, 0),
            Method::Column => (2 * block_len, 0),
            Method::Fourier(fourier) => (block_len, fourier.scratch_len),
            Method::Direct(direct) => (direct.reach().0, 0),
            Method::Either(direct, _) if !copies => (direct.reach().0, 0),
            Method::Either(_, staged) | Method::Staged(staged) => {
                (staged.step(), staged.scratch_len)
            }
        };
        stream::tile_len(step, self.outputs).filter(|_| scratch_len <= scratch::MEDIUM)
    }

    /// A packet's call goes from here straight to the encoder, so that is tested for first.
    #[inline(always)]
    fn multiply(&self, shards: &Shards, copies: bool) {
        let done = match &self.method {
            Method::Direct(Direct::WholeMatrix(unrolled)) => unrolled.apply(shards),
            _ => self.multiply_planes(shards, copies),
        };
        if done < shards.end() {
            self.finish(shards, done, 0, self.outputs);
        }
    }

    /// Returns where it stopped.
    fn multiply_planes(&self, shards: &Shards, copies: bool) -> usize {
        assert!((shards.inputs(), shards.outputs()) == (self.inputs, self.outputs));
        let directly = |direct: &Direct| match direct {
            Direct::WholeMatrix(unrolled) => unrolled.apply(shards),
            Direct::PerConstant(shape) => shape.apply(self.matrix(), shards),
        };
        match &self.method {
            Method::Xor => {
                xor::apply(self.target.kernels, shards);
                shards.end()
            }
            Method::Column => column::apply(self.target.code(), &self.columns, None, shards),
            Method::Fourier(fourier) => fourier.apply(shards),
            Method::Direct(direct) => directly(direct),
            Method::Either(direct, staged) if !copies => staged.apply(shards, directly(direct)),
            Method::Either(_, staged) | Method::Staged(staged) => staged.apply(shards, 0),
        }
    }

    /// Does the bytes after the planes, which end at `done`. The inputs' columns start at `first`, and
    /// are `stride` apart.
    fn finish(&self, shards: &Shards, done: usize, first: usize, stride: usize) {
        if done < shards.end() && self.outputs > 0 {
            let columns = &self.columns[self.inputs * self.outputs + first..];
            tail::apply(self.target.kernels, columns, stride, shards, done);
        }
    }
}
