//! The settings that turn a matrix into a program and run it.

use crate::dispatch::{self, Family};
use crate::{Backend, Field, Transform};
use pyrit_kernels::{Kernels, Outputs, PLANE_LEN, Program, Stripe, Symbols, Target, Usage};

#[derive(Clone, Copy)]
pub(crate) struct Engine {
    pub field: Field,
    pub transform: Transform,
    pub backend: Backend,
    pub family: Family,
    pub kernels: Kernels,
    pub streaming: bool,
    #[cfg(feature = "rayon")]
    pub parallel: bool,
}

impl Engine {
    pub fn new(
        family: Family,
        kernels: Kernels,
        field: Field,
        transform: Transform,
        backend: Backend,
    ) -> Engine {
        Engine {
            field,
            transform,
            backend,
            family,
            kernels,
            streaming: false,
            #[cfg(feature = "rayon")]
            parallel: false,
        }
    }

    pub fn block_len(&self) -> usize {
        if self.field == Field::Bytes { 1 } else { self.step() }
    }

    /// A multiple of the block that kernels take at full speed.
    pub fn step(&self) -> usize {
        self.field.bits() * PLANE_LEN
    }

    pub fn target(&self) -> Target {
        let symbols = match self.field {
            Field::Bytes => Symbols::Bytes,
            field => Symbols::Planes { field: field as usize, transform: self.transform as usize },
        };
        Target { kernels: self.kernels, symbols, l1_ways: dispatch::l1_ways() }
    }

    /// [`Program::run`], on several threads if that was asked for and pays.
    #[inline(always)]
    pub fn run(&self, program: &Program, stripe: Stripe) -> bool {
        let usage = Usage { whole_len: stripe.shard_len(), streaming: self.streaming };
        #[cfg(feature = "rayon")]
        if self.parallel {
            return self.split(program, stripe, &|piece| program.run(piece, usage));
        }
        program.run(stripe, usage)
    }

    /// The same for [`Program::run_column`].
    pub fn run_column(&self, program: &Program, column: usize, inputs: &[&[u8]], outputs: Outputs) {
        let stripe = Stripe::new(inputs, outputs);
        let usage = Usage { whole_len: stripe.shard_len(), streaming: self.streaming };
        #[cfg(feature = "rayon")]
        if self.parallel {
            self.split(program, stripe, &|piece| {
                program.run_column(column, piece, usage);
                true
            });
            return;
        }
        program.run_column(column, stripe, usage);
    }

    #[cfg(feature = "rayon")]
    fn split(&self, program: &Program, stripe: Stripe, work: crate::threads::Work) -> bool {
        crate::threads::Split { work, block_len: self.step() }.run(stripe, program.outputs())
    }
}
