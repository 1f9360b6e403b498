//! The additive FFT, as steps on slots.

use super::basis::{self, Basis, Ends};
use crate::math::code::Decoding;
use crate::math::field::Field;
use crate::math::fourier::Fourier;
use core::ops::Range;
use pyrit_kernels::Network;

/// Runs this short are loaded or emitted together, between stretches of arithmetic.
const BATCH: usize = 8;

struct Fft<'a> {
    network: &'a mut Network,
    basis: Basis,
    inputs: Ends,
    outputs: Ends,
}

impl<'a> Fft<'a> {
    fn new(field: Field, network: &'a mut Network) -> Self {
        Fft { network, basis: Basis::of(field), inputs: [None; _], outputs: [None; _] }
    }

    /// Leaves in the slots from `slot` on the polynomial that has the inputs at `points`, or zero where
    /// there is none. Those slots hold nothing else.
    fn interpolate(&mut self, points: Range<usize>, slot: usize, mut must_load: bool) {
        if must_load && points.len() <= BATCH {
            must_load = false;
            let inputs = || (slot..).map(|slot| slot as u8).zip(&self.inputs[points.clone()]);
            for (slot, input) in inputs() {
                input.iter().for_each(|&(number, _)| self.network.load(slot, number));
            }
            inputs().for_each(|(slot, input)| {
                self.network.product(slot, input.map_or(0, |(_, scale)| scale), slot)
            });
        }
        let (half, middle) = (points.len() / 2, points.start + points.len() / 2);
        if half > 0 {
            self.interpolate(points.start..middle, slot, must_load);
            self.interpolate(middle..points.end, slot + half, must_load);
            (slot..slot + half).for_each(|x| {
                self.network.inverse(x as u8, self.basis.twiddles[middle], (x + half) as u8)
            });
        }
    }

    /// Gives the outputs at `points` the values of the polynomial in the slots from `slot` on.
    fn evaluate(&mut self, points: Range<usize>, slot: usize, must_emit: bool) {
        let (half, middle) = (points.len() / 2, points.start + points.len() / 2);
        if half > 0 && self.outputs[points.clone()].iter().any(Option::is_some) {
            (slot..slot + half).for_each(|x| {
                self.network.forward(x as u8, self.basis.twiddles[middle], (x + half) as u8)
            });
            self.evaluate(points.start..middle, slot, points.len() > BATCH);
            self.evaluate(middle..points.end, slot + half, points.len() > BATCH);
        }
        if must_emit && points.len() <= BATCH {
            let outputs = || {
                (slot..)
                    .zip(&self.outputs[points.clone()])
                    .filter_map(|(slot, output)| Some((slot as u8, (*output)?)))
            };
            outputs().for_each(|(slot, (_, scale))| self.network.product(slot, scale, slot));
            outputs().for_each(|(slot, (number, _))| self.network.emit(slot, number));
        }
    }

    /// Adds to the polynomial in `slots` its formal derivative.
    fn add_derivative(&mut self, slots: Range<usize>) {
        for index in 0..slots.len() {
            for level in (0..slots.len().ilog2() as usize).filter(|level| index >> level & 1 == 0) {
                let x = slots.start + index;
                self.network.add(x as u8, self.basis.slopes[level], (x + (1 << level)) as u8);
            }
        }
    }
}

/// The steps of the Fourier construction's own matrix, where the columns of `decoding` are the data.
///
/// Each run of data is the values of a polynomial, and the parity is those of their sum elsewhere.
pub fn encode(code: &Fourier, decoding: &Decoding, network: &mut Network) {
    let (mut fft, m) = (Fft::new(decoding.field, network), code.run_len);
    let mut end = 0;
    for (ends, side) in [(&mut fft.inputs, decoding.columns()), (&mut fft.outputs, decoding.rows())]
    {
        for (number, position) in side.iter().enumerate() {
            ends[usize::from(position.point)] = Some((number as u8, 1));
            end = end.max(usize::from(position.point) + 1);
        }
    }
    let runs = (m..end).step_by(m).map(|start| start..start + m);
    if code.has_more_data {
        for run in runs {
            let is_first = run.start == m;
            fft.interpolate(run, if is_first { 0 } else { m }, true);
            (0..m).filter(|_| !is_first).for_each(|x| fft.network.add(x as u8, 1, (m + x) as u8));
        }
        fft.evaluate(0..m, 0, true);
    } else {
        fft.interpolate(0..m, 0, true);
        for run in runs {
            let is_last = run.end >= end;
            (0..m)
                .filter(|_| !is_last)
                .for_each(|y| fft.network.product((m + y) as u8, 1, y as u8));
            fft.evaluate(run, if is_last { 0 } else { m }, true);
        }
    }
}

/// The length of the shortest run of points that has all of those of `decoding`.
pub fn span(decoding: &Decoding) -> usize {
    let points = decoding
        .columns()
        .iter()
        .chain(decoding.rows())
        .map(|position| usize::from(position.point));
    (points.max().unwrap_or(0) + 1).next_power_of_two()
}

/// The steps of any Cauchy matrix whose rows and columns have different points.
///
/// Take the polynomial that has the scaled inputs at their points, and zero at the others of the span.
/// Where it is zero, its derivative is the sum of each scaled input over its distance from there.
pub fn multiply(decoding: &Decoding, network: &mut Network) {
    let (mut fft, span) = (Fft::new(decoding.field, network), span(decoding));
    (fft.inputs, fft.outputs) = basis::ends(decoding);

    // If one half has all the outputs, the other's share of the derivative there is just a multiple of
    // its own polynomial.
    let half = span / 2;
    let has_outputs = |start: &usize| fft.outputs[*start..start + half].iter().any(Option::is_some);
    let run = match [0, half].map(|start| has_outputs(&start)) {
        [true, true] => 0..span,
        [true, _] => 0..half,
        _ => half..span,
    };
    fft.interpolate(run.clone(), 0, true);
    fft.add_derivative(0..run.len());
    if run.len() == half {
        let other = half - run.start;
        fft.interpolate(other..other + half, half, true);
        (0..half).for_each(|x| {
            fft.network.add(x as u8, fft.basis.slopes[half.ilog2() as usize], (half + x) as u8)
        });
    }
    fft.evaluate(run, 0, true);
}
