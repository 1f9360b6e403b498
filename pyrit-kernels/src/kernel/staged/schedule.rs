//! Turns a matrix into the lists that the staged kernel follows.

use super::rings::OrbitForm;
use crate::kernel::{MAX_SHARDS, Matrix, scratch};
use alloc::{vec, vec::Vec};

/// What is left of a control word at the end of its row.
pub(super) const LAST_BIT: u64 = 1 << 63;

/// How one staged kernel lays out its scratch.
#[derive(Clone, Copy)]
pub struct Layout {
    pub(super) plane_len: usize,
    /// The bytes of one staged input.
    pub(super) slot_len: usize,
    pub(super) most_inputs: usize,
    /// The bytes of one output's unfinished sums.
    pub(super) sums_len: usize,
    pub(super) classes: usize,
    pub(super) orbit_forms: &'static [OrbitForm],
}

/// A row for each group of outputs, each group of inputs and each output, in that order.
#[derive(Clone)]
pub(super) struct Schedule {
    /// For each row, from the highest bit down: a 1 for each term and a 0 after each class, from the
    /// highest orbit down, and a last 1.
    pub controls: Vec<u64>,
    /// Where each term starts in the scratch.
    pub offsets: Vec<u16>,
    /// The inputs in each group but the last: as even as the fewest groups allow.
    pub input_group: usize,
    /// The outputs whose unfinished sums are kept between groups of inputs.
    pub output_group: usize,
    /// Whether no constant is zero, so that every row comes by every input.
    pub is_dense: bool,
}

impl Layout {
    pub(super) fn schedule(&self, Matrix { elements, inputs, outputs }: Matrix) -> Schedule {
        let groups = inputs.div_ceil(self.most_inputs);
        let input_group = inputs.div_ceil(groups);
        let frame = if inputs + outputs <= MAX_SHARDS { scratch::LARGE } else { scratch::MEDIUM };
        let room = (frame - input_group * self.slot_len) / self.sums_len;
        let output_group = if groups == 1 { outputs } else { outputs.min(room) }.max(1);
        let (mut controls, mut offsets) =
            (Vec::with_capacity(groups * outputs), vec![0; elements.len()]);
        let mut terms = 0;
        for first_output in (0..outputs).step_by(output_group) {
            for columns in elements.chunks(input_group * outputs) {
                for output in first_output..outputs.min(first_output + output_group) {
                    let control = self
                        .sort_row(columns[output..].iter().step_by(outputs), &mut offsets[terms..]);
                    terms += control.count_ones() as usize - 1;
                    controls.push(control);
                }
            }
        }
        Schedule { controls, offsets, input_group, output_group, is_dense: terms == elements.len() }
    }

    /// Writes the offsets of a row in the order of its classes, and returns its control word.
    fn sort_row<'a>(&self, constants: impl Iterator<Item = &'a u8>, offsets: &mut [u16]) -> u64 {
        // For each class of each orbit, a bit for each input in it.
        let (mut members, mut places, mut orbits) = ([0u64; 24], [0; 64], 1);
        for (input, &constant) in constants.enumerate().filter(|&(_, &constant)| constant != 0) {
            let form = self.orbit_forms[usize::from(constant) - 1];
            let orbit = usize::from(form.orbit);
            members[(orbit + 1) * self.classes - 1 - usize::from(form.class)] |= 1 << input;
            places[input] =
                (input * self.slot_len + usize::from(form.offset) * self.plane_len) as u16;
            orbits = orbits.max(orbit + 1);
        }
        let (mut control, mut terms) = (0, 0);
        for (class, mut inputs) in
            members[..orbits * self.classes].iter().copied().rev().enumerate()
        {
            while inputs != 0 {
                offsets[terms] = places[inputs.trailing_zeros() as usize];
                control |= LAST_BIT >> (terms + class);
                terms += 1;
                inputs &= inputs - 1;
            }
        }
        control | LAST_BIT >> (terms + orbits * self.classes)
    }
}
