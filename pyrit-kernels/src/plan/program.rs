//! The safe way in: a matrix, with the kernels that were chosen for it.

use super::Target;
use super::choice::{self, Direct};
use super::memory::{self, Call, Habits, Memory};
use crate::kernel::fourier::{Fourier, Network};
use crate::kernel::staged::Staged;
use crate::kernel::syndromes::Syndromes;
use crate::kernel::{MAX_SHARDS, Matrix, Outputs, PLANE_LEN, Shards, column, tail, xor};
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
    Planes {
        syndromes: Option<Syndromes>,
        direct: Option<Direct>,
        staged: Staged,
    },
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
    /// and one over `Gf256` for the bytes after them. `network` is another way to compute the first.
    ///
    /// # Panics
    ///
    /// If there is no input, there are more than [`MAX_SHARDS`] inputs or outputs, or the target has
    /// no such field or transform. An element outside the field may panic too.
    pub fn new(
        target: Target,
        (inputs, outputs): (usize, usize),
        network: Option<&Network>,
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
        } else if let Some(fourier) = network.and_then(|network| choice::fourier(target, network)) {
            Method::Fourier(fourier)
        } else {
            let (direct, staged) =
                (Direct::for_matrix(code, matrix), Staged::new(&code.staged, matrix));
            Method::Planes { syndromes: None, direct, staged }
        };
        Program { target, inputs, outputs, columns, method }
    }

    /// Says that the matrix is the Cauchy code's, from the shards `sources` to the shards `wanted`.
    /// That may open a faster way to the same bytes.
    pub fn mark_as_cauchy(&mut self, sources: &[usize], wanted: &[usize]) {
        let found = choice::syndromes(self.target.code(), self.matrix(), sources, wanted);
        match &mut self.method {
            Method::Planes { direct: Some(Direct::WholeMatrix(_)), .. } => {}
            Method::Planes { syndromes, .. } => *syndromes = found,
            _ => {}
        }
    }

    /// The same matrix on other kernels.
    pub fn on(&self, target: Target) -> Program {
        Program::new(target, (self.inputs, self.outputs), None, |matrix, tail| {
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

    /// Multiplies `inputs` by the matrix. With a `column`, it multiplies one input, or the sum of
    /// two, by just that. Returns false if compared outputs differ from the products.
    ///
    /// `whole_len` is the length of the shards that these are pieces of. It only tunes cache use.
    ///
    /// # Panics
    ///
    /// If the number of shards does not fit the matrix, or their lengths differ.
    #[inline]
    pub fn run(
        &self,
        column: Option<usize>,
        inputs: &[&[u8]],
        outputs: Outputs,
        whole_len: usize,
    ) -> bool {
        let differs = Cell::new(false);
        self.run_checked(column, &mut Shards::new(inputs, outputs, &differs), whole_len);
        !differs.get()
    }

    fn run_checked(&self, column: Option<usize>, shards: &mut Shards, whole_len: usize) {
        assert!(column.map_or(shards.inputs() == self.inputs, |column| column < self.inputs));
        assert_eq!(shards.outputs(), self.outputs);
        let (kernels, first) = (self.target.kernels, column.unwrap_or(0) * self.outputs);
        let done = match (&self.method, column) {
            (Method::Planes { direct, staged, .. }, None) if whole_len <= LONGEST_PACKET => {
                self.finish(direct.as_ref(), staged, shards, 0)
            }
            (Method::Planes { syndromes, direct, staged }, None) => {
                let habits =
                    choice::habits(syndromes.as_ref(), direct.as_ref(), staged, self.outputs);
                if self.tune(shards, habits, whole_len).copy {
                    staged.apply(shards, 0)
                } else {
                    let start = syndromes.as_ref().map_or(0, |syndromes| syndromes.apply(shards));
                    self.finish(direct.as_ref(), staged, shards, start)
                }
            }
            (Method::Fourier(fourier), None) => {
                let habits = Habits {
                    reads: 1,
                    is_steady: false,
                    writes_whole_lines: fourier.width() >= PLANE_LEN,
                };
                self.tune(shards, habits, whole_len);
                fourier.apply(shards)
            }
            (Method::Xor, _) => {
                self.tune(shards, Habits::STEADY, whole_len);
                return xor::apply(kernels, shards);
            }
            (method, _) => {
                let unrolled = match method {
                    Method::Planes { direct: Some(Direct::WholeMatrix(encoder)), .. } => {
                        encoder.columns.get(column.unwrap_or(0))
                    }
                    _ => None,
                };
                column::apply(self.target.code(), &self.columns[first..], unrolled, shards)
            }
        };
        if done < shards.len() {
            let stride = if column.is_some() { 0 } else { self.outputs };
            tail::apply(
                kernels,
                &self.columns[self.inputs * self.outputs + first..],
                stride,
                shards,
                done,
            );
        }
    }

    fn tune(&self, shards: &mut Shards, kernel: Habits, whole_len: usize) -> Memory {
        let block_len = self.target.code().planes * PLANE_LEN;
        let is_crowded =
            || memory::crowd(shards.input_addresses(), block_len) > self.target.l1_ways;
        let call = Call {
            shards: shards.inputs() + self.outputs,
            len: whole_len,
            can_stream: shards.can_stream(),
        };
        let memory = memory::choose(kernel, call, is_crowded);
        shards.tune(memory.prefetch, memory.stream);
        memory
    }

    /// Does the planes from `start` on, and returns where they end.
    #[inline(always)]
    fn finish(
        &self,
        direct: Option<&Direct>,
        staged: &Staged,
        shards: &Shards,
        start: usize,
    ) -> usize {
        let done = match direct {
            Some(Direct::WholeMatrix(encoder)) => encoder.apply(shards),
            Some(Direct::PerConstant(shape)) => shape.apply(self.matrix(), shards, start),
            None => start,
        };
        if done < shards.len() { staged.apply(shards, done) } else { done }
    }
}
