//! The settings that turn a matrix into a program and run it.

use crate::{Backend, Error, Field, Transform, dispatch};
use pyrit_kernels::{Kernels, Outputs, PLANE_LEN, Program, Target};

#[derive(Clone, Copy)]
pub(crate) struct Engine {
    pub field: Field,
    pub transform: Transform,
    pub backend: Backend,
    pub kernels: Kernels,
    #[cfg(feature = "rayon")]
    pub parallel: bool,
}

impl Engine {
    pub fn new(field: Field, transform: Transform, backend: Backend) -> Result<Engine, Error> {
        Ok(Engine {
            field,
            transform,
            backend,
            kernels: backend.kernels()?,
            #[cfg(feature = "rayon")]
            parallel: false,
        })
    }

    pub fn block_len(&self) -> usize {
        self.field.bits() * PLANE_LEN
    }

    pub fn target(&self) -> Target {
        let (field, transform) = (self.field as usize, self.transform as usize);
        let narrower = (self.backend == Backend::Avx512).then(|| Backend::Avx2.kernels().ok());
        let narrow_kernels = narrower.flatten().unwrap_or(self.kernels);
        Target {
            kernels: self.kernels,
            narrow_kernels,
            field,
            transform,
            l1_ways: dispatch::l1_ways(),
        }
    }

    /// [`Program::run`], on several threads if that was asked for and pays.
    #[inline]
    pub fn run(
        &self,
        program: &Program,
        column: Option<usize>,
        inputs: &[&[u8]],
        outputs: Outputs,
    ) -> bool {
        let len = inputs[0].len();
        #[cfg(feature = "rayon")]
        if self.parallel {
            let block_len = self.block_len();
            return crate::threads::Split { program, column, block_len, whole_len: len }
                .run(inputs, outputs);
        }
        program.run(column, inputs, outputs, len)
    }
}
