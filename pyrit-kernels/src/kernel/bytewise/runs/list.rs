//! The runs that the kernel follows, checked as they are added.

#![forbid(unsafe_code)]

use super::super::multiplier::Costs;
use alloc::vec::Vec;
use arrayvec::ArrayVec;

pub(super) const LONGEST_RUN: usize = 16;

/// An input or an output, which is multiplied by `scale` on its way.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub point: u8,
    pub shard: u8,
    pub scale: u8,
}

#[derive(Clone)]
pub(super) struct Run {
    pub twiddles: [u8; LONGEST_RUN],
    pub ends: ArrayVec<End, LONGEST_RUN>,
    /// If its points are all the shards from this one on, in order and unscaled.
    pub first_of_plain: Option<usize>,
}

#[derive(Clone)]
pub(super) struct OutputRun {
    pub run: Run,
    /// A run of inputs, and the constant for its polynomial.
    pub terms: Vec<(u8, u8)>,
    /// The run of inputs at the same points, whose polynomial's derivative is added.
    pub own: Option<u8>,
}

/// A matrix over bytes, as runs of points.
#[derive(Clone)]
pub struct Runs {
    pub(super) size: (usize, usize),
    pub(super) run_len: usize,
    pub(super) slopes: [u8; 4],
    pub(super) inputs: Vec<Run>,
    pub(super) outputs: Vec<OutputRun>,
}

impl Runs {
    /// For this many inputs and outputs. `slopes` has the derivative of each factor of the basis.
    pub fn new(size: (usize, usize), run_len: usize, slopes: [u8; 4]) -> Runs {
        Runs { size, run_len, slopes, inputs: Vec::new(), outputs: Vec::new() }
    }

    /// For each point, `twiddles` has the constant of the butterflies whose second half starts there,
    /// and `ends` may have an input and its scale.
    ///
    /// # Panics
    ///
    /// If the run has another length, or there is no such input.
    pub fn add_inputs(&mut self, twiddles: &[u8], ends: &[Option<(u8, u8)>]) {
        self.inputs.push(self.run(twiddles, ends, self.size.0));
    }

    /// The same for outputs. For each run of inputs, `factors` has the constant for its polynomial, or
    /// `None` for its derivative.
    ///
    /// # Panics
    ///
    /// As for [`Runs::add_inputs`], or if there are more factors than runs of inputs.
    pub fn add_outputs(
        &mut self,
        twiddles: &[u8],
        ends: &[Option<(u8, u8)>],
        factors: &[Option<u8>],
    ) {
        assert!(factors.len() <= self.inputs.len());
        let terms =
            (0..).zip(factors).filter_map(|(run, factor)| Some((run, (*factor)?))).collect();
        let own = factors.iter().position(Option::is_none).map(|run| run as u8);
        self.outputs.push(OutputRun { run: self.run(twiddles, ends, self.size.1), terms, own });
    }

    fn run(&self, twiddles: &[u8], ends: &[Option<(u8, u8)>], shards: usize) -> Run {
        assert_eq!(ends.len(), self.run_len);
        let end =
            |(point, end): (u8, &Option<_>)| end.map(|(shard, scale)| End { point, shard, scale });
        let ends: ArrayVec<_, _> = (0..).zip(ends).filter_map(end).collect();
        assert!(ends.iter().all(|end| usize::from(end.shard) < shards));
        let first = ends.first().map_or(0, |end| usize::from(end.shard));
        let is_plain =
            |end: &End| (usize::from(end.shard), end.scale) == (first + usize::from(end.point), 1);
        let first_of_plain =
            (ends.len() == self.run_len && ends.iter().all(is_plain)).then_some(first);
        let mut run = Run { twiddles: [0; _], ends, first_of_plain };
        run.twiddles[..self.run_len].copy_from_slice(twiddles);
        run
    }

    /// The time for one vector of each shard, in XORs.
    pub(crate) fn cost(&self, Costs { alone, .. }: Costs) -> usize {
        let (len, butterflies) = (self.run_len, self.run_len / 2 * self.run_len.ilog2() as usize);
        // A store counts as three, and a scaled shard goes through memory once more.
        let of_run = |run: &Run| {
            let scaling = if run.first_of_plain.is_some() {
                0
            } else {
                3 * len + run.ends.len() * (alone + 2)
            };
            butterflies * (alone + 1) + scaling
        };
        let of_sum = |output: &OutputRun| {
            (output.terms.len() * len + output.own.map_or(0, |_| butterflies)) * alone
        };
        self.inputs.iter().map(|run| of_run(run) + len).sum::<usize>()
            + self.outputs.iter().map(|output| of_run(&output.run) + of_sum(output)).sum::<usize>()
    }
}
