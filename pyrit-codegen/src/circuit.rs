//! Turns a linear map into XOR gates that share their common terms.

use std::collections::BTreeSet;

/// Wires are numbered: the inputs first, then one for each gate.
pub struct Circuit {
    pub inputs: usize,
    pub gates: Vec<(usize, usize)>,
    pub outputs: Vec<usize>,
}

impl Circuit {
    pub fn identity(inputs: usize) -> Circuit {
        Circuit { inputs, gates: Vec::new(), outputs: (0..inputs).collect() }
    }

    /// `map` has, for each input, a bit for each output that it is added to. No output is zero.
    ///
    /// Greedy: the pair of wires that most outputs still need gets the next gate.
    pub fn new(map: &[u32]) -> Circuit {
        let outputs = map.iter().max().map_or(0, |mask| mask.ilog2() + 1);
        let mut needs: Vec<BTreeSet<usize>> = (0..outputs)
            .map(|output| (0..map.len()).filter(|&input| map[input] >> output & 1 == 1).collect())
            .collect();
        let mut gates = Vec::new();
        loop {
            let wire = map.len() + gates.len();
            let users =
                |(a, b)| needs.iter().filter(|set| set.contains(&a) && set.contains(&b)).count();
            let pairs = (0..wire).flat_map(|b| (0..b).map(move |a| (a, b)));
            let Some((a, b)) =
                pairs.rev().filter(|&pair| users(pair) > 0).max_by_key(|&pair| users(pair))
            else {
                break;
            };
            for set in needs.iter_mut().filter(|set| set.contains(&a) && set.contains(&b)) {
                set.retain(|&other| other != a && other != b);
                set.insert(wire);
            }
            gates.push((a, b));
        }
        Circuit { inputs: map.len(), gates, outputs: needs.into_iter().flatten().collect() }
    }

    /// The place of `wire` in an order that has each gate right after its operands.
    pub fn turn(&self, wire: usize) -> usize {
        let gates = self.gates.iter().zip(self.inputs..).flat_map(|(&(a, b), gate)| [a, b, gate]);
        gates.chain(0..self.inputs).take_while(|&earlier| earlier != wire).count()
    }

    /// Runs the circuit on single bits.
    #[cfg(test)]
    pub fn evaluate(&self, input: u32) -> u32 {
        let mut wires: Vec<u32> = (0..self.inputs).map(|bit| input >> bit & 1).collect();
        for &(a, b) in &self.gates {
            wires.push(wires[a] ^ wires[b]);
        }
        self.outputs.iter().enumerate().map(|(bit, &wire)| wires[wire] << bit).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tables::FIELDS;

    #[test]
    fn circuits_compute_their_maps() {
        for field in &FIELDS {
            for map in [
                field.reduce,
                field.extend,
                field.times_cofactor,
                field.by_cofactor,
                field.next_orbit,
            ] {
                let circuit = Circuit::new(map);
                for (input, &image) in map.iter().enumerate() {
                    assert_eq!(circuit.evaluate(1 << input), image);
                }
            }
        }
    }

    #[test]
    fn the_small_fields_enter_and_leave_the_ideal_in_three_gates() {
        for field in &FIELDS[..2] {
            for map in [field.extend, field.times_cofactor, field.by_cofactor] {
                assert_eq!(Circuit::new(map).gates.len(), 3);
            }
        }
    }
}
