//! The settings that turn a matrix into a program and run it.

use crate::{Backend, Error, Field, Transform};
use pyrit_kernels::{Kernels, Outputs, PLANE_LEN, Program};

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

    /// Where the kernel tables have this field and transform.
    pub fn code(&self) -> (usize, usize) {
        (self.field as usize, self.transform as usize)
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
