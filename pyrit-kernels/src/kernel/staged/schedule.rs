//! Turns a matrix into the list of offsets that the staged kernel follows.
//!
//! For each group of outputs, each group of inputs and each output, the list has the scratch offset
//! of every nonzero term, from the highest orbit down. [`NEXT_ORBIT`] stands between two orbits and
//! [`END_OF_ROW`] after the last.

use crate::rings::OrbitForm;
use alloc::{vec, vec::Vec};

/// The scratch for one group of inputs. With the sums and the shards, it has to fit in L1.
pub(crate) const SCRATCH_LEN: usize = 22 * 1024;

/// The outputs whose unfinished sums are kept between groups of inputs.
pub(crate) const OUTPUT_GROUP: usize = 64;

pub(crate) const NEXT_ORBIT: u16 = u16::MAX - 1;
pub(crate) const END_OF_ROW: u16 = u16::MAX;

const MOST_ORBITS: usize = 16;

/// How one staged kernel lays out its scratch.
#[derive(Clone, Copy)]
pub struct StageLayout {
    pub(crate) vector_len: usize,
    pub(crate) staged_planes: usize,
    pub(crate) orbit_forms: &'static [OrbitForm],
}

impl StageLayout {
    /// The inputs in each group but the last: as even as the fewest groups allow.
    #[inline]
    pub(crate) fn input_group(&self, inputs: usize) -> usize {
        let most = SCRATCH_LEN / (self.staged_planes * self.vector_len);
        inputs.div_ceil(inputs.div_ceil(most))
    }

    pub(crate) fn schedule(&self, columns: &[u8], inputs: usize, outputs: usize) -> Vec<u16> {
        let group = self.input_group(inputs);
        let rows = inputs.div_ceil(group) * outputs;
        let mut list = vec![NEXT_ORBIT; inputs * outputs + rows * MOST_ORBITS];
        let mut len = 0;
        for first_output in (0..outputs).step_by(OUTPUT_GROUP) {
            for columns in columns[..inputs * outputs].chunks(group * outputs) {
                for output in first_output..outputs.min(first_output + OUTPUT_GROUP) {
                    let constants = columns[output..].iter().step_by(outputs);
                    len += self.sort_row(constants, &mut list[len..]);
                }
            }
        }
        list.truncate(len);
        list
    }

    /// A counting sort into `list`, which is full of [`NEXT_ORBIT`]. Returns the entries used.
    fn sort_row<'a>(
        &self,
        constants: impl Iterator<Item = &'a u8> + Clone,
        list: &mut [u16],
    ) -> usize {
        let terms = constants.enumerate().filter(|&(_, &constant)| constant != 0);
        let terms =
            terms.map(|(input, &constant)| (input, self.orbit_forms[usize::from(constant) - 1]));

        let mut places = [0; MOST_ORBITS];
        terms.clone().for_each(|(_, form)| places[usize::from(form.orbit)] += 1);
        let highest = places.iter().rposition(|&count| count != 0).unwrap_or(0);
        let mut len = 0;
        for place in places[..=highest].iter_mut().rev() {
            len += core::mem::replace(place, len) + 1;
        }
        for (input, form) in terms {
            let place = &mut places[usize::from(form.orbit)];
            let plane = input * self.staged_planes + usize::from(form.first_plane);
            list[*place] = (plane * self.vector_len) as u16;
            *place += 1;
        }
        list[len - 1] = END_OF_ROW;
        len
    }
}
