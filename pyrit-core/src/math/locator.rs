//! Finds the wrong symbols of one codeword, by the Berlekamp-Massey algorithm.

use super::code::{Code, Position};
use super::field::Logs;
use alloc::{vec, vec::Vec};

/// The shards whose element differs from the one codeword within `r / 2` of `word`, if there is
/// such a codeword. `word` has a field element for each of the `k + r` shards.
pub fn wrong_symbols(code: &dyn Code, k: usize, word: &[u8]) -> Option<Vec<usize>> {
    let logs = code.field().logs();
    let positions: Vec<Position> = (0..word.len()).map(|shard| code.position(k, shard)).collect();
    let parity = &positions[k..];

    // For m < r, the sum of f(z)·zᵐ / Π(z + z') over all points z is zero. Each symbol already
    // holds the division by the data points, which leaves the parity points.
    let mut syndromes = vec![0; parity.len()];
    for (&symbol, position) in word.iter().zip(&positions) {
        let divisor: usize =
            parity.iter().map(|other| logs.log(position.point ^ other.point)).sum();
        let mut term =
            logs.mul(symbol, logs.power(position.log_scale + logs.order - divisor % logs.order));
        for syndrome in &mut syndromes {
            *syndrome ^= term;
            term = logs.mul(term, position.point);
        }
    }

    // Read with its first coefficient as the highest, the recurrence has the wrong points as its
    // roots, and that holds for the point zero too.
    let recurrence = shortest_recurrence(logs, &syndromes);
    let is_root = |point| recurrence.iter().fold(0, |sum, &term| logs.mul(sum, point) ^ term) == 0;
    let wrong: Vec<usize> =
        (0..word.len()).filter(|&shard| is_root(positions[shard].point)).collect();
    (wrong.len() == recurrence.len() - 1 && wrong.len() <= parity.len() / 2).then_some(wrong)
}

/// The shortest `c` with `c[0] = 1` whose convolution with `sequence` vanishes from `c.len() - 1` on.
fn shortest_recurrence(logs: &Logs, sequence: &[u8]) -> Vec<u8> {
    let mut current = vec![1];
    // The last recurrence that was too short, divided by its discrepancy and shifted to this step.
    let mut correction = vec![1];
    for step in 0..sequence.len() {
        correction.insert(0, 0);
        let terms = current.iter().zip(sequence[..=step].iter().rev());
        let discrepancy = terms.fold(0, |sum, (&a, &b)| sum ^ logs.mul(a, b));
        if discrepancy == 0 {
            continue;
        }
        let mut next = current.clone();
        next.resize(current.len().max(correction.len()), 0);
        for (term, &fix) in next.iter_mut().zip(&correction) {
            *term ^= logs.mul(discrepancy, fix);
        }
        if next.len() > current.len() {
            correction = current.iter().map(|&term| logs.div(term, discrepancy)).collect();
        }
        current = next;
    }
    current
}
