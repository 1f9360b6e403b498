//! The paper's kernel, for any matrix: the sums of a few outputs stay in registers across all
//! inputs, and each constant jumps to its unrolled XORs.

use super::{Kernel, Matrix, Shards};

/// A matrix with a row for each output, column after column.
#[derive(Clone, Copy)]
pub struct Arguments(pub *const u8);

/// The kernel for one way to fill the registers.
pub struct Shape {
    /// The outputs of one pass.
    pub rows: usize,
    /// Its entry points.
    pub kernel: Kernel<Arguments>,
}

impl Shape {
    /// Does the planes, and returns where they end.
    ///
    /// # Panics
    ///
    /// If the matrix is too small for the shards.
    #[inline(always)]
    pub(crate) fn apply(&self, matrix: Matrix, shards: &Shards) -> usize {
        assert!(shards.inputs() * shards.outputs() <= matrix.elements.len());
        // SAFETY: the table proves the CPU, and there is a constant for each input and output.
        unsafe { self.kernel.run(shards, &Arguments(matrix.elements.as_ptr()), 0) }
    }
}
