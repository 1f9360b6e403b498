//! The encoder with the Cauchy matrix unrolled into it, and no jumps.
//!
//! The matrix is nested, so one body serves every shape: it leaves after the last input.

use super::{Kernel, Matrix, Shards, Window};
use crate::vector::Vector;

/// The rows that can have an addend.
pub const FIRST_ROWS: usize = 4;

/// Which part of the encoder runs.
#[derive(Clone, Copy)]
pub struct Arguments {
    /// A bit for each column that has an input. They are the first inputs, in this order.
    pub(super) columns: u64,
    /// For each of the first rows, an input to add to it as it is.
    pub(super) addends: [Option<u8>; FIRST_ROWS],
    /// As in [`Encoder`].
    pub swaps_halves: bool,
}

impl Arguments {
    /// The columns that have an input. They are read anew for each pass, or the compiler would test
    /// every bit before the loop and keep the answers on the stack.
    #[inline(always)]
    pub fn columns(&self) -> u64 {
        // SAFETY: it is a reference.
        unsafe { core::ptr::read_volatile(&self.columns) }
    }

    /// `planes`, plus the addend of `row` if it has one.
    ///
    /// # Safety
    ///
    /// As for [`super::sweep::Pass::run`].
    #[inline(always)]
    pub unsafe fn with_addend<V: Vector, const W: usize>(
        &self,
        row: usize,
        shards: &Shards,
        window: impl Window,
        mut planes: [V; W],
    ) -> [V; W] {
        if let Some(&Some(input)) = self.addends.get(row) {
            core::hint::cold_path();
            // SAFETY: as the caller guarantees.
            unsafe {
                let input = shards.input(input.into());
                shards.prefetch_input::<V, W, 1>(input, window);
                for (plane, sum) in planes.iter_mut().enumerate() {
                    V::add(sum, &window.load(input, 0, plane));
                }
            }
        }
        planes
    }
}

/// The encoder of one field and transform.
pub struct Encoder {
    /// Takes any top-left corner of `rows` that is at least two rows high.
    pub kernel: Kernel<Arguments>,
    /// The matrix. Each row is shorter than the one before.
    pub rows: &'static [&'static [u8]],
    /// For each of the first columns, a kernel that only adds it to a few outputs.
    pub columns: &'static [Kernel<()>],
    /// The rows of the first pass.
    pub rows_at_once: usize,
    /// Whether the kernel is that of the other transform, and has to swap the two halves of every
    /// shard's planes to give this one.
    pub swaps_halves: bool,
}

impl Encoder {
    pub(super) fn fits(&self, inputs: usize, outputs: usize) -> bool {
        (2..=self.rows.len()).contains(&outputs) && inputs <= self.rows[outputs - 1].len()
    }

    /// Whether `matrix` is a corner of the encoder's.
    pub(crate) fn has(&self, matrix: Matrix) -> bool {
        let matches = |(index, column): (usize, &[u8])| {
            column.iter().zip(self.rows).all(|(&constant, row)| row[index] == constant)
        };
        self.fits(matrix.inputs, matrix.outputs)
            && matrix.elements.chunks(matrix.outputs).enumerate().all(matches)
    }

    /// Does what it can of the planes, and returns where it stopped.
    ///
    /// # Panics
    ///
    /// If the encoder has no corner of this size.
    #[inline(always)]
    pub(crate) fn apply(&self, shards: &Shards) -> usize {
        assert!(self.fits(shards.inputs(), shards.outputs()));
        let columns = (1 << shards.inputs()) - 1;
        let arguments = Arguments { columns, addends: [None; _], swaps_halves: self.swaps_halves };
        // SAFETY: the table proves the CPU, and there is an input for each column.
        unsafe { self.kernel.run(shards, &arguments, 0) }
    }
}
