//! The second half of rebuilding in one sweep.
//!
//! The encoder has run on the data that is left. Adding the stored parity leaves only what the lost
//! data put into it: the syndromes. At most 4×4 constants turn those into the wanted shards, and only
//! these take a jump.

use super::FIRST_ROWS;
use crate::kernel::staged::rings::Ring;
use crate::kernel::{Matrix, Shards, Window};
use crate::vector::Vector;

/// How one output comes from the syndromes.
#[derive(Clone, Copy, Default)]
struct Step {
    constants: [u8; FIRST_ROWS],
    output: u8,
    is_data: bool,
}

/// How the outputs come from the encoder's rows.
#[derive(Clone, Copy)]
pub struct Solution {
    rows: u8,
    /// For each row, the input that is its stored parity.
    parity: [Option<u8>; FIRST_ROWS],
    steps: [Step; FIRST_ROWS],
    step_count: u8,
    /// Row 0 is all ones, so its syndrome is the sum of the lost data. If all of that is wanted, one
    /// output is what the others leave of it, and needs no step.
    remainder: Option<u8>,
}

impl Solution {
    /// `matrix` is the Cauchy code's, from the shards `sources` to the shards `wanted`.
    pub(super) fn new(matrix: Matrix, sources: &[usize], wanted: &[usize]) -> Option<Solution> {
        let (k, outputs) = (sources.len(), wanted.len());
        let rows = sources.iter().chain(wanted).max()?.saturating_add(1).saturating_sub(k);
        let fits = (1..=rows).contains(&outputs) && rows <= FIRST_ROWS;
        let is_ascending = sources.is_sorted_by(|a, b| a < b);
        if !fits || !is_ascending || wanted.iter().any(|shard| sources.contains(shard)) {
            return None;
        }

        // A parity shard's own share of a result is that of its syndrome. A wanted parity shard also
        // gets the encoder's row as it is.
        let (mut parity, mut steps) = ([None; FIRST_ROWS], [Step::default(); FIRST_ROWS]);
        let first_parity = sources.partition_point(|&shard| shard < k);
        for input in first_parity..k {
            parity[sources[input] - k] = Some(input as u8);
        }
        for (output, (step, &shard)) in steps.iter_mut().zip(wanted).enumerate() {
            let constant = |input: u8| matrix.elements[usize::from(input) * outputs + output];
            let mut constants = parity.map(|input| input.map_or(0, constant));
            if let Some(row) = shard.checked_sub(k) {
                constants[row] = 1;
            }
            *step = Step { constants, output: output as u8, is_data: shard < k };
        }

        let wanted_data = steps.iter().filter(|step| step.is_data).count();
        let knows_the_sum = parity[0].is_some() && wanted_data == k - first_parity;
        let spared = steps.iter().position(|step| step.is_data).filter(|_| knows_the_sum);
        if let Some(spared) = spared {
            steps.swap(spared, outputs - 1);
        }
        let step_count = (outputs - usize::from(spared.is_some())) as u8;
        let remainder = spared.map(|output| output as u8);
        Some(Solution { rows: rows as u8, parity, steps, step_count, remainder })
    }

    pub(super) fn rows(&self) -> usize {
        self.rows.into()
    }

    pub(super) fn jumps(&self) -> usize {
        usize::from(self.step_count) * self.rows()
    }

    /// The syndrome of `row`, from what the encoder gave for it.
    ///
    /// # Safety
    ///
    /// As for [`crate::kernel::sweep::Pass::run`].
    #[inline(always)]
    pub unsafe fn syndrome<V: Vector, const W: usize>(
        &self,
        row: usize,
        shards: &Shards,
        window: impl Window,
        mut planes: [V; W],
    ) -> [V; W] {
        if let Some(input) = self.parity[row] {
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

    /// Delivers the outputs, from `X` vectors of each plane of each syndrome. If `ROWS` is not 0, it
    /// is the number of syndromes, and each gets jumps of its own so that it can stay in registers.
    ///
    /// # Safety
    ///
    /// As for [`crate::kernel::sweep::Pass::run`]. `syndromes` has one for each row.
    #[inline(always)]
    pub unsafe fn solve<V, R, const W: usize, const S: usize, const X: usize, const ROWS: usize>(
        &self,
        shards: &Shards,
        window: impl Window,
        syndromes: *const [[V; W]; X],
    ) where
        V: Vector,
        R: Ring<W, S>,
    {
        // SAFETY: as the caller guarantees, and the steps name only these outputs.
        unsafe {
            let mut remainder = *syndromes;
            for step in self.steps.get_unchecked(..self.step_count.into()) {
                let mut sums = [[V::zero(); S]; X];
                macro_rules! add_rows {
                    ($($row:expr),*) => {$(if const { $row < ROWS } {
                        R::multiply_add(step.constants[$row], &*syndromes.add($row), &mut sums);
                    })*};
                }
                add_rows!(0, 1, 2, 3);
                if const { ROWS == 0 } {
                    for row in 0..self.rows() {
                        let constant = *step.constants.get_unchecked(row);
                        R::multiply_add(constant, &*syndromes.add(row), &mut sums);
                    }
                }
                let mut planes = [[V::zero(); W]; X];
                for (planes, sums) in planes.iter_mut().zip(sums) {
                    *planes = R::lower(sums);
                }
                if step.is_data {
                    let remainder = remainder.as_flattened_mut();
                    for (sum, plane) in remainder.iter_mut().zip(planes.as_flattened()) {
                        V::add(sum, plane);
                    }
                }
                shards.emit(step.output.into(), window, planes);
            }
            if let Some(output) = self.remainder {
                shards.emit(output.into(), window, remainder);
            }
        }
    }
}
