//! Which kernel suits a matrix.

use super::Target;
use super::memory::Habits;
use crate::kernel::fourier::{Fourier, Network};
use crate::kernel::staged::Staged;
use crate::kernel::syndromes::Syndromes;
use crate::kernel::whole_matrix::{self, FIRST_ROWS};
use crate::kernel::{CodeKernels, Matrix, PLANE_LEN, per_constant};

/// A kernel that reads the inputs where they lie. The staged one does what it leaves.
#[derive(Clone)]
pub enum Direct {
    WholeMatrix(&'static whole_matrix::Encoder),
    PerConstant(&'static per_constant::Shape),
}

impl Direct {
    pub fn for_matrix(code: &'static CodeKernels, matrix: Matrix) -> Option<Direct> {
        if let Some(encoder) = code.whole_matrix.as_ref().filter(|encoder| encoder.has(matrix)) {
            return Some(Direct::WholeMatrix(encoder));
        }
        let [inputs, outputs] = code.staged.from;
        let is_wide = matrix.inputs >= inputs && matrix.outputs >= outputs;
        per_constant::Shape::for_outputs(code, matrix.outputs)
            .filter(|_| !is_wide)
            .map(Direct::PerConstant)
    }
}

/// The way by syndromes, where it is open and pays.
pub fn syndromes(
    code: &'static CodeKernels,
    matrix: Matrix,
    sources: &[usize],
    wanted: &[usize],
) -> Option<Syndromes> {
    let (k, outputs) = (sources.len(), wanted.len());
    let data = sources.iter().filter(|&&shard| shard < k).count();
    // Measured: a product costs 5 with a jump and 3 without, and a row's way through scratch costs 11.
    let pays = |rows: usize| rows * (3 * data + 11 + 5 * outputs) < 5 * k * outputs;
    Syndromes::new(code, matrix, sources, wanted).filter(|syndromes| pays(syndromes.rows))
}

/// Whether a network that writes `cost` blocks is faster than the matrix.
pub fn beats_the_matrix(cost: usize, (inputs, outputs): (usize, usize)) -> bool {
    tenths_of_terms(cost) < 10 * inputs * outputs
}

/// Measured: a block takes as long as 1.9 terms of a matrix, or 3 in the longest networks.
fn tenths_of_terms(cost: usize) -> usize {
    cost * if cost <= 3000 { 19 } else { 30 }
}

/// The FFT kernel, where it pays.
pub fn fourier(target: Target, network: &Network) -> Option<Fourier> {
    let on =
        |kernels| Fourier::new(target.code_of(kernels).fourier?, network, target.transform != 0);
    let fourier = on(target.kernels).or_else(|| on(target.narrow_kernels))?;
    // Narrower vectors take more passes, though each is a little faster.
    let narrowing = if fourier.width() < target.code().fourier?.kernel.width { 15 } else { 10 };
    let (inputs, outputs) = network.size();
    (tenths_of_terms(fourier.cost()) * narrowing < 100 * inputs * outputs).then_some(fourier)
}

/// How the first of these kernels goes through memory.
pub fn habits(
    syndromes: Option<&Syndromes>,
    direct: Option<&Direct>,
    staged: &Staged,
    outputs: usize,
) -> Habits {
    let reads = |rows: usize, rows_at_once: usize, width: usize| {
        rows.div_ceil(rows_at_once) * PLANE_LEN.div_ceil(width)
    };
    let (reads, width, is_steady) = match (syndromes, direct) {
        (Some(&Syndromes { encoder, rows, solver, .. }), _) => {
            (reads(rows, encoder.rows_at_once, encoder.kernel.width), solver.kernel.width, false)
        }
        (None, Some(Direct::WholeMatrix(encoder))) => {
            let width = encoder.kernel.width;
            (reads(outputs, encoder.rows_at_once, width), width, outputs <= FIRST_ROWS)
        }
        (None, Some(Direct::PerConstant(shape))) => {
            (reads(outputs, shape.rows, shape.kernel.width), shape.kernel.width, false)
        }
        (None, None) => (1, staged.width(), false),
    };
    Habits { reads, is_steady, writes_whole_lines: width >= PLANE_LEN }
}
