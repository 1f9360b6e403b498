//! ISA-L's Vandermonde code, whose matrix is the plain powers 2^(row · column).
//!
//! It is no generalized Reed-Solomon code. So rebuilding takes elimination, finding wrong symbols takes a
//! search, and in most shapes some square part of the matrix is singular.

use super::field::Field;
use alloc::{vec, vec::Vec};
use arrayvec::ArrayVec;

/// The largest min(`k`, `r`) of a safe shape, and so the most data shards that can be lost.
const MOST_LOST: usize = 5;

/// The most shards on one side, beside `other` on the other, with which no square part is singular. The
/// matrix is symmetric, so it does not matter which side is the data.
pub fn most_beside(other: usize) -> usize {
    match other {
        ..=3 => 255,
        4 => 21,
        5 => 5,
        6..=21 => 4,
        _ => 3,
    }
}

/// Whether every loss of `r` shards can be rebuilt. The functions below need that.
pub fn is_safe(k: usize, r: usize) -> bool {
    k.min(r) <= most_beside(k.max(r))
}

/// The element by which a data shard is multiplied in a parity shard.
pub fn element(row: usize, column: usize) -> u8 {
    Field::Bytes.logs().power(row * column % 255)
}

/// Writes, column after column, the matrix that turns the `k` shards `sources`, in ascending order, into
/// the shards `wanted`.
pub fn fill(sources: &[usize], wanted: &[usize], elements: &mut [u8]) {
    let (k, logs) = (sources.len(), Field::Bytes.logs());
    let factor = |shard: usize, data: usize| match shard.checked_sub(k) {
        Some(row) => element(row, data),
        None => u8::from(shard == data),
    };
    let (kept, used) = sources.split_at(sources.partition_point(|&shard| shard < k));
    let lost: ArrayVec<_, MOST_LOST> =
        (0..k).filter(|shard| kept.binary_search(shard).is_err()).collect();
    let inverse = inverse(lost.len(), |row, column| factor(used[row], lost[column]));

    for (row, &shard) in wanted.iter().enumerate() {
        // The parity must bring just what the shard has of the lost data.
        let mut weights = [0; MOST_LOST];
        for (&data, of_parity) in lost.iter().zip(&inverse) {
            for (weight, &part) in weights.iter_mut().zip(of_parity) {
                *weight ^= logs.mul(factor(shard, data), part);
            }
        }
        // The kept data makes up for what the parity brings of it.
        let of_kept = kept.iter().map(|&data| {
            let brought = used.iter().zip(weights);
            brought.fold(factor(shard, data), |sum, (&parity, weight)| {
                sum ^ logs.mul(weight, factor(parity, data))
            })
        });
        let places = elements[row..].iter_mut().step_by(wanted.len());
        places.zip(of_kept.chain(weights)).for_each(|(place, element)| *place = element);
    }
}

/// By Gauss-Jordan elimination. No square part is singular, so no pivot is zero.
fn inverse(size: usize, element: impl Fn(usize, usize) -> u8) -> [[u8; MOST_LOST]; MOST_LOST] {
    let logs = Field::Bytes.logs();
    let mut rows = [[0; MOST_LOST]; MOST_LOST];
    for (row, column) in (0..size).flat_map(|row| (0..size).map(move |column| (row, column))) {
        rows[row][column] = element(row, column);
    }
    // Each column that is cleared makes room for one of the inverse.
    for at in 0..size {
        let divisor = core::mem::replace(&mut rows[at][at], 1);
        let pivot = rows[at].map(|value| logs.div(value, divisor));
        for row in &mut rows[..size] {
            let factor = core::mem::take(&mut row[at]);
            row.iter_mut().zip(pivot).for_each(|(sum, value)| *sum ^= logs.mul(factor, value));
        }
        rows[at] = pivot;
    }
    rows
}

/// As [`super::locator::wrong_symbols`]. It tries sets of `k` shards until one has no wrong symbol, which
/// takes a few hundred tries at the most.
pub fn wrong_symbols(k: usize, word: &[u8]) -> Option<Vec<usize>> {
    let (logs, limit) = (Field::Bytes.logs(), (word.len() - k) / 2);
    let shards: Vec<usize> = (0..word.len()).collect();
    let differing = |sources: &[usize]| {
        let others: Vec<usize> =
            shards.iter().copied().filter(|shard| sources.binary_search(shard).is_err()).collect();
        let mut matrix = vec![0; k * others.len()];
        fill(sources, &others, &mut matrix);
        let differs = |&(row, &shard): &(usize, &usize)| {
            let terms = sources.iter().zip(matrix[row..].iter().step_by(others.len()));
            terms.fold(word[shard], |sum, (&source, &a)| sum ^ logs.mul(a, word[source])) != 0
        };
        others.iter().enumerate().filter(differs).map(|(_, &shard)| shard).collect::<Vec<_>>()
    };
    // With groups this large, `limit` wrong symbols cannot leave fewer than `k` right ones in each.
    let group_len = (k..=word.len()).find(|len| word.len() / len * (len - k + 1) > limit)?;
    let groups = shards.chunks_exact(group_len);
    groups
        .flat_map(|group| subsets(group[0]..group[0] + group_len, k))
        .map(|sources| differing(&sources))
        .find(|wrong| wrong.len() <= limit)
}

/// Each way to pick `count` numbers of `range`, in ascending order.
fn subsets(range: core::ops::Range<usize>, count: usize) -> impl Iterator<Item = Vec<usize>> {
    let end = range.end;
    core::iter::successors(Some(range.take(count).collect()), move |last: &Vec<usize>| {
        let at = (0..count).rfind(|&at| last[at] + count - at < end)?;
        Some(last[..at].iter().copied().chain(last[at] + 1..).take(count).collect())
    })
}
