//! The XORs that multiply planes by a constant.

use crate::circuit::Circuit;
use crate::field::{FieldTable, Transform, bits};

/// One way to multiply in the ring: `lift` turns an input's planes into sources, each constant adds
/// some sources to the sums, and `lower` turns the sums into an output's planes.
pub struct Form {
    pub field: &'static FieldTable,
    pub lift: Circuit,
    pub lower: Circuit,
}

/// Adds one or two sources to a sum.
#[derive(Debug, PartialEq)]
pub struct Add {
    pub sum: usize,
    pub sources: Vec<usize>,
}

impl Form {
    /// The transform as the paper has it. The embedding has `w` sources and `n` sums.
    pub fn of(field: &'static FieldTable, transform: Transform) -> Form {
        match transform {
            Transform::Embedding => Form {
                field,
                lift: Circuit::identity(field.planes),
                lower: Circuit::new(field.reduce),
            },
            Transform::Parity => Form::in_ideal(field, transform),
        }
    }

    /// The transform with `n` sources and only `w` sums, which is enough inside the ideal.
    pub fn in_ideal(field: &'static FieldTable, transform: Transform) -> Form {
        let (lift, lower) = match transform {
            Transform::Embedding => {
                (Circuit::new(field.times_cofactor), Circuit::new(field.by_cofactor))
            }
            Transform::Parity => (Circuit::new(field.extend), Circuit::identity(field.planes)),
        };
        Form { field, lift, lower }
    }

    pub fn sums(&self) -> usize {
        self.lower.inputs
    }

    /// One diagonal of XORs for each term of the constant's sparse form.
    pub fn multiply(&self, constant: u8, three_way_xor: bool) -> Vec<Add> {
        let n = self.field.ring_planes;
        let mut adds = Vec::new();
        for sum in 0..self.sums() {
            let sources: Vec<usize> = bits(self.field.sparse[usize::from(constant)])
                .map(|rotation| (sum + n - rotation) % n)
                .filter(|&source| source < self.lift.outputs.len())
                .collect();
            let groups = sources.chunks(if three_way_xor { 2 } else { 1 });
            adds.extend(groups.map(|sources| Add { sum, sources: sources.to_vec() }));
        }
        adds
    }

    /// When the last source of `add` is there. In this order few sources are alive at once.
    pub fn readiness(&self, add: &Add) -> Option<usize> {
        add.sources.iter().map(|&source| self.lift.turn(self.lift.outputs[source])).max()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tables::FIELDS;

    fn product(form: &Form, adds: &[Add], symbol: u32) -> u32 {
        let sources = form.lift.evaluate(symbol);
        let terms = adds
            .iter()
            .flat_map(|add| add.sources.iter().map(|source| (sources >> source & 1) << add.sum));
        form.lower.evaluate(terms.fold(0, |sums, term| sums ^ term))
    }

    #[test]
    fn every_form_multiplies_by_every_constant() {
        for field in &FIELDS {
            let to_field = Circuit::new(field.reduce);
            for transform in Transform::ALL {
                let paper = Form::of(field, transform);
                let element = |symbol| to_field.evaluate(paper.lift.evaluate(symbol)) as u8;
                for form in [&paper, &Form::in_ideal(field, transform)] {
                    for constant in (0..field.sparse.len()).map(|constant| constant as u8) {
                        for adds in
                            [false, true].map(|three_way| form.multiply(constant, three_way))
                        {
                            for symbol in (0..field.planes).map(|bit| 1 << bit) {
                                assert_eq!(
                                    element(product(form, &adds, symbol)),
                                    field.mul(constant, element(symbol))
                                );
                            }
                        }
                    }
                }
            }
        }
    }

    #[test]
    fn each_term_costs_one_xor_a_plane() {
        for field in &FIELDS {
            for form in Transform::ALL.map(|transform| Form::of(field, transform)) {
                for (constant, sparse) in field.sparse.iter().enumerate() {
                    assert_eq!(
                        form.multiply(constant as u8, false).len(),
                        sparse.count_ones() as usize * field.planes
                    );
                }
            }
        }
    }
}
