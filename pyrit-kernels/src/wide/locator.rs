//! The weights of a loss pattern, as logarithms.
//!
//! With `Q(x)` the product of `x + p` over the lost data divided by that over the parity that stands
//! in for it, and `Z(x)` the number of `x`'s run, a shard's weight is `Q·Z` at a high rate and `Q/Z` at
//! a low one. Factors that are zero are left out. By Lagrange's formula, the shard at `x` is then the
//! sum over the sources `p` of `weight(p) / weight(x) / (x + p)` times the shard at `p`.

use super::field::{Field, ORDER};
use super::{Code, Layout, Rate};
use alloc::{boxed::Box, vec, vec::Vec};
use once_cell::race::OnceBox;

/// The logarithms of the first symbols, a power of two of them.
struct Logs {
    logs: Vec<u16>,
    /// Their Walsh-Hadamard transform, divided by their number.
    spectrum: OnceBox<Vec<u16>>,
}

impl Logs {
    /// They are kept for the process, since many programs make a codec for each call.
    fn up_to(end: usize, layout: Layout) -> &'static Logs {
        static ALL: [[OnceBox<Logs>; 17]; 2] = [const { [const { OnceBox::new() }; _] }; _];
        let (count, field) = (end.next_power_of_two(), Field::of(layout));
        ALL[usize::from(layout == Layout::Bytes)][count.ilog2() as usize].get_or_init(|| {
            let logs = (0..count).map(|symbol| field.log(symbol)).collect();
            Box::new(Logs { logs, spectrum: OnceBox::new() })
        })
    }

    fn spectrum(&self) -> &[u16] {
        self.spectrum.get_or_init(|| {
            let mut values: Vec<i32> = self.logs.iter().map(|&log| centered(log.into())).collect();
            walsh_hadamard(&mut values);
            // 2^16 is 1, so dividing by a power of two is a rotation.
            let divided = |value| (reduced(value) as u16).rotate_right(self.logs.len().ilog2());
            Box::new(values.into_iter().map(divided).collect())
        })
    }
}

/// The same residue from 0 to 65535.
#[inline(always)]
fn folded(value: u32) -> u32 {
    let value = (value & ORDER) + (value >> 16);
    (value & ORDER) + (value >> 16)
}

/// The same of a signed value, whose bits have 2^32, which is 1, too much if it is negative.
#[inline(always)]
fn reduced(value: i32) -> u32 {
    folded((value + (value >> 31)).cast_unsigned())
}

/// The same residue within ±32767, so that 65536 of them can be added.
#[inline(always)]
fn centered(value: u32) -> i32 {
    (value + (value >> 15)) as i16 as i32
}

fn walsh_hadamard(values: &mut [i32]) {
    let mut half = 1;
    if values.len() >= 4 {
        for [a, b, c, d] in values.as_chunks_mut().0 {
            let (sums, differences) = ([*a + *b, *c + *d], [*a - *b, *c - *d]);
            (*a, *b) = (sums[0] + sums[1], differences[0] + differences[1]);
            (*c, *d) = (sums[0] - sums[1], differences[0] - differences[1]);
        }
        half = 4;
    }
    while half < values.len() {
        for block in values.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            low.iter_mut().zip(high).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
        }
        half *= 2;
    }
}

pub(super) struct Locator {
    code: Code,
    logs: &'static [u16],
    /// `Q` at each point.
    quotients: Vec<i32>,
}

impl Locator {
    /// For the points below `end`. The two lists have the numbers of as many shards.
    pub fn new(code: Code, lost: &[usize], stand_ins: &[usize], end: usize) -> Locator {
        let table = Logs::up_to(end, code.layout);
        let logs = &table.logs[..];
        let mut quotients = vec![0; logs.len()];
        let pairs = lost.iter().zip(stand_ins).map(|(&a, &b)| (code.point(a), code.point(b)));
        if lost.len() * end <= super::tuning::DIRECT_LOCATOR * logs.len() {
            for (above, below) in pairs {
                for (point, quotient) in quotients[..end].iter_mut().enumerate() {
                    let log = |other: usize| i32::from(logs[(point ^ other) & (logs.len() - 1)]);
                    *quotient += log(above) - log(below);
                }
            }
        } else {
            // A sum over `x XOR p` is a convolution, which this transform turns into products.
            pairs.for_each(|(above, below)| (quotients[above], quotients[below]) = (1, -1));
            walsh_hadamard(&mut quotients);
            for (value, &factor) in quotients.iter_mut().zip(table.spectrum()) {
                *value = centered(folded(reduced(*value) * u32::from(factor)));
            }
            walsh_hadamard(&mut quotients);
        }
        Locator { code, logs, quotients }
    }

    /// Of `1 / (a + b)`.
    #[inline(always)]
    pub fn inverse_distance(&self, a: usize, b: usize) -> u32 {
        ORDER - u32::from(self.logs[a ^ b])
    }

    /// Of `1 / Z(point)`.
    #[inline(always)]
    pub fn inverse_run(&self, point: usize) -> u32 {
        self.inverse_distance(point >> self.code.layers, 0)
    }

    #[inline(always)]
    pub fn weight(&self, point: usize) -> u32 {
        let inverse = self.inverse_run(point);
        let run = if self.code.rate == Rate::High { ORDER - inverse } else { inverse };
        reduced(self.quotients[point]) + run
    }

    #[inline(always)]
    pub fn inverse_weight(&self, point: usize) -> u32 {
        2 * ORDER - self.weight(point)
    }
}
