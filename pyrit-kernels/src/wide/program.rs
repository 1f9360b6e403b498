//! Works out how the wanted shards come from the sources.
//!
//! A call has a list of shards: the sources, the outputs, and then stand-ins in scratch for lost data
//! that only the wanted parity needs. A slot is a place in that list.

use super::field::Factor;
use super::geometry::{Geometry, Levels};
use super::kernel::{DERIVED_LAYERS, Kernels, MATRIX_ROWS, Row};
use super::locator::Locator;
use super::{Code, Rate, tuning};
use alloc::{vec, vec::Vec};

/// Shards in the order of their points.
#[derive(Clone, Default)]
pub(super) struct Side {
    pub rows: Vec<Row>,
    /// Whether each is multiplied by its factor.
    pub is_scaled: bool,
}

/// Interpolates each run of the inputs, adds up the polynomials, and evaluates the sum at the outputs.
#[derive(Clone)]
pub(super) struct Fourier {
    pub inputs: Side,
    /// Whether the polynomial of the first run is replaced by its derivative.
    pub derives: bool,
    /// If there are any, the sum is first evaluated at these, added to them, and interpolated again.
    pub syndromes: Side,
    pub outputs: Side,
    pub levels: Levels,
}

/// Up to [`MATRIX_ROWS`] outputs, as sums over all sources.
#[derive(Clone)]
pub(super) struct Matrix {
    /// Their points count from zero.
    pub outputs: Side,
    /// For each source, one for each output.
    pub factors: Vec<Factor>,
}

#[derive(Clone)]
pub(super) enum Stage {
    Fourier(Fourier),
    Matrix(Matrix),
    /// The XOR of all sources.
    Sum {
        to: usize,
    },
    Copy {
        from: usize,
        to: usize,
    },
}

/// The work of one loss pattern, for shards of any length.
#[derive(Clone)]
pub struct Program {
    pub(super) code: Code,
    pub(super) kernels: Kernels,
    pub(super) stages: Vec<Stage>,
    pub(super) outputs: usize,
    pub(super) stand_ins: usize,
    /// The bytes of each shard that all stages take before any goes on.
    pub(super) strip: usize,
    /// The size of each of the two buffers of rows.
    pub(super) buffer_len: usize,
    /// Whether it is one stage that only writes its outputs, which can then be compared instead.
    pub(super) is_encoder: bool,
    /// The longest strip for which an encoder takes a narrow kernel, which needs no scratch.
    pub(super) in_registers: usize,
}

/// A shard's number and its slot.
type Placed = (usize, usize);

impl Program {
    /// From the data to the parity.
    pub fn encoder(code: Code, kernels: Kernels) -> Program {
        let mut program = Program::empty(code, kernels, code.parity);
        if code.layers == 0 {
            program.stages.extend((0..code.parity).map(|at| Stage::Sum { to: code.data + at }));
            program.in_registers = tuning::longest_sum(&code);
        } else if code.parity > 0 {
            let [data, parity] = [0..code.data, code.data..code.data + code.parity]
                .map(|shards| program.plain(shards.map(|shard| (shard, shard))));
            program.add_fourier(data, Side::default(), parity);
            if code.layers <= kernels.table().encode.len() {
                program.in_registers = tuning::longest_in_registers(&code, kernels.table());
            }
        }
        program.is_encoder = true;
        program.finished()
    }

    /// From the `k` shards `sources` to the shards `wanted`.
    ///
    /// # Panics
    ///
    /// Unless the sources are `k` ascending numbers of shards, and the wanted are distinct ones.
    pub fn new(code: Code, kernels: Kernels, sources: &[usize], wanted: &[usize]) -> Program {
        let (k, total) = (code.data, code.data + code.parity);
        assert!(sources.len() == k && sources.is_sorted_by(|a, b| a < b) && sources[k - 1] < total);
        let mut wanted: Vec<Placed> = wanted.iter().copied().zip(k..).collect();
        wanted.sort_unstable();
        assert!(
            wanted.is_sorted_by(|a, b| a.0 < b.0) && wanted.iter().all(|shard| shard.0 < total)
        );

        let mut program = Program::empty(code, kernels, wanted.len());
        let (mut lost, mut next) = (Vec::with_capacity(k.min(code.parity) + 1), 0);
        let kept = sources.partition_point(|&shard| shard < k);
        for &shard in sources[..kept].iter().chain([&k]) {
            lost.extend(next..shard);
            next = shard + 1;
        }
        if wanted.len() != lost.len() || wanted.iter().zip(&lost).any(|(a, &b)| a.0 != b) {
            wanted.retain(|&(shard, to)| {
                let copy = sources.binary_search(&shard).map(|from| Stage::Copy { from, to });
                copy.map(|copy| program.stages.push(copy)).is_err()
            });
        }
        if code.layers == 0 {
            // With one shard on a side, all factors are 1.
            program.stages.extend(wanted.iter().map(|&(_, to)| Stage::Sum { to }));
        } else if !wanted.is_empty() {
            program.add_stages(sources, &lost, &wanted);
        }
        program.finished()
    }

    /// `k`.
    pub fn sources(&self) -> usize {
        self.code.data
    }

    /// Roughly the time that a byte of each shard takes, in passes over one shard.
    pub fn cost(&self) -> usize {
        (self.code.data + self.outputs) * (1 + self.code.layers / 2)
    }

    fn empty(code: Code, kernels: Kernels, outputs: usize) -> Program {
        let (stages, strip) = (Vec::new(), tuning::MATRIX_STRIP);
        Program {
            code,
            kernels,
            stages,
            outputs,
            stand_ins: 0,
            strip,
            buffer_len: 0,
            is_encoder: false,
            in_registers: 0,
        }
    }

    fn finished(mut self) -> Program {
        let row_len = tuning::longest_strip(self.strip);
        let lens = self.stages.iter().map(|stage| match stage {
            Stage::Fourier(fourier) => Geometry::most_extent(&fourier.levels, row_len),
            Stage::Matrix(_) => MATRIX_ROWS * row_len,
            _ => 0,
        });
        self.buffer_len = lens.max().unwrap_or(0);
        self
    }

    /// `lost` is all the data that is not among the sources. No wanted shard is among them.
    fn add_stages(&mut self, sources: &[usize], lost: &[usize], wanted: &[Placed]) {
        let (code, k) = (self.code, self.code.data);
        let (kept, stand_ins) = sources.split_at(k - lost.len());
        let (data, parity) = wanted.split_at(wanted.partition_point(|shard| shard.0 < k));
        let last = sources[k - 1].max(wanted[wanted.len() - 1].0);
        let end = if code.rate == Rate::High { code.end() } else { code.point(last.max(k)) + 1 };
        let locator = || Locator::new(code, lost, stand_ins, end);

        let rebuilt = if parity.is_empty() { data.len() } else { lost.len() };
        let points = self.rebuilding_points(rebuilt, end) + self.encoding_points(parity.len());
        let has_no_derivative =
            code.rate == Rate::Low && code.layers < DERIVED_LAYERS && rebuilt > 0;
        if has_no_derivative || tuning::prefers_matrix(k, wanted.len(), points, code.layers) {
            return self.add_matrices(&locator(), sources, wanted);
        }
        if parity.is_empty() {
            return self.add_rebuilding(&locator(), sources, kept.len(), data);
        }
        let mut all_data = vec![0; k];
        kept.iter().enumerate().for_each(|(slot, &shard)| all_data[shard] = slot);
        let mut data = data.iter().peekable();
        for &shard in lost {
            all_data[shard] = data.next_if(|wanted| wanted.0 == shard).map_or_else(
                || {
                    self.stand_ins += 1;
                    k + self.outputs + self.stand_ins - 1
                },
                |wanted| wanted.1,
            );
        }
        if !lost.is_empty() {
            let lost: Vec<Placed> = lost.iter().map(|&shard| (shard, all_data[shard])).collect();
            self.add_rebuilding(&locator(), sources, kept.len(), &lost);
        }
        let inputs = self.plain(all_data.into_iter().enumerate());
        self.add_fourier(inputs, Side::default(), self.plain(parity.iter().copied()));
    }

    /// The points that the transforms take to rebuild `count` data shards.
    fn rebuilding_points(&self, count: usize, end: usize) -> usize {
        let (k, run) = (self.code.data, self.code.run_len());
        match self.code.rate {
            _ if count == 0 => 0,
            Rate::High => k.max(run) + 2 * run + k.max(run).min(count * run),
            Rate::Low => end.min(run + count * run) + 2 * run,
        }
    }

    /// The same to encode `count` parity shards.
    fn encoding_points(&self, count: usize) -> usize {
        let Code { data, parity, .. } = self.code;
        let run = self.code.run_len();
        if count == 0 { 0 } else { data.max(run) + parity.max(run).min(count * run) }
    }

    fn add_matrices(&mut self, locator: &Locator, sources: &[usize], wanted: &[Placed]) {
        let (code, field) = (self.code, self.code.field());
        for group in wanted.chunks(MATRIX_ROWS) {
            let mut outputs = [(0, 0); MATRIX_ROWS];
            for (output, &(shard, _)) in outputs.iter_mut().zip(group) {
                *output = (code.point(shard), locator.inverse_weight(code.point(shard)));
            }
            let mut factors = vec![[0; 3]; sources.len() * group.len()];
            for (factors, &source) in factors.chunks_exact_mut(group.len()).zip(sources) {
                let (point, weight) = (code.point(source), locator.weight(code.point(source)));
                for (factor, (output, scale)) in factors.iter_mut().zip(outputs) {
                    *factor = field.power(weight + scale + locator.inverse_distance(point, output));
                }
            }
            let rows = group.iter().enumerate().map(|(row, shard)| Row::new(row, shard.1, [0; 3]));
            let outputs = Side { rows: rows.collect(), is_scaled: false };
            self.stages.push(Stage::Matrix(Matrix { outputs, factors }));
        }
    }

    /// The first `kept` sources are data.
    ///
    /// From one run to another, an inverse FFT and an FFT take a shard times `Z / (x + p)`, where `Z`
    /// is the XOR of the runs' numbers. Within a run, a derivative between them gives `1 / (x + p)`.
    fn add_rebuilding(
        &mut self,
        locator: &Locator,
        sources: &[usize],
        kept: usize,
        lost: &[Placed],
    ) {
        let placed = sources.iter().enumerate().map(|(slot, &shard)| (shard, slot));
        let weight = |point| locator.weight(point) + locator.inverse_run(point);
        let outputs = self.scaled(lost.iter().copied(), |point| {
            locator.inverse_weight(point) + locator.inverse_run(point)
        });
        if self.code.rate == Rate::Low || kept == 0 {
            self.add_fourier(self.scaled(placed, weight), Side::default(), outputs);
        } else {
            // Less the parity of the data that is there, the sources are zero but in the first run.
            let syndromes = self.scaled(placed.clone().skip(kept), weight);
            self.add_fourier(self.plain(placed.take(kept)), syndromes, outputs);
        }
    }

    fn add_fourier(&mut self, inputs: Side, syndromes: Side, outputs: Side) {
        let code = self.code;
        let starts_in_first_run = |side: &Side| side.rows[0].point() < code.run_len();
        let derives = starts_in_first_run(&inputs) && starts_in_first_run(&outputs);
        let end = code.end().next_multiple_of(code.run_len());
        let levels = Levels::new(code.layers, end, self.kernels.table());
        self.strip = tuning::fourier_strip(code.layers);
        self.stages.push(Stage::Fourier(Fourier { inputs, derives, syndromes, outputs, levels }));
    }

    fn plain(&self, shards: impl Iterator<Item = Placed>) -> Side {
        let rows = shards.map(|(shard, slot)| Row::new(self.code.point(shard), slot, [0; 3]));
        Side { rows: rows.collect(), is_scaled: false }
    }

    fn scaled(&self, shards: impl Iterator<Item = Placed>, log: impl Fn(usize) -> u32) -> Side {
        let field = self.code.field();
        let rows = shards.map(|(shard, slot)| {
            let point = self.code.point(shard);
            Row::new(point, slot, field.power(log(point)))
        });
        Side { rows: rows.collect(), is_scaled: true }
    }
}
