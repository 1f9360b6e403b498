//! Which kernel suits a matrix.

use super::{Symbols, Target};
use crate::kernel::bytewise::runs::Runs;
use crate::kernel::fourier::{Fourier, Network};
use crate::kernel::whole_matrix::Unrolled;
use crate::kernel::{CodeKernels, Matrix, PLANE_LEN, per_constant};

/// A kernel that reads the inputs where they lie.
#[derive(Clone)]
pub enum Direct {
    WholeMatrix(Unrolled),
    PerConstant(&'static per_constant::Shape),
}

impl Direct {
    /// `cauchy` is as in [`super::Hints`].
    pub fn for_matrix(
        code: &'static CodeKernels,
        matrix: Matrix,
        cauchy: Option<(&[usize], &[usize])>,
    ) -> Option<Direct> {
        // Measured: a product costs 5 with a jump and 3 without.
        let pays = |unrolled: &Unrolled| {
            let (unrolled, jumps) = unrolled.products();
            3 * unrolled + 5 * jumps <= 5 * matrix.elements.len()
        };
        let unrolled = code.whole_matrix.as_ref().and_then(|encoder| {
            let rebuilding = |(sources, wanted)| encoder.rebuilding(matrix, sources, wanted);
            encoder.encoding(matrix).or_else(|| cauchy.and_then(rebuilding).filter(pays))
        });
        let [inputs, outputs] = code.staged.from;
        let is_wide = matrix.inputs >= inputs && matrix.outputs >= outputs;
        let per_constant =
            per_constant::Shape::for_outputs(code, matrix.outputs).filter(|_| !is_wide);
        unrolled.map(Direct::WholeMatrix).or(per_constant.map(Direct::PerConstant))
    }

    /// How often it comes by each line of an input, gathering aside.
    pub fn reads(&self, outputs: usize) -> usize {
        match self {
            Direct::WholeMatrix(unrolled) => unrolled.reads_in_place(),
            Direct::PerConstant(shape) => {
                outputs.div_ceil(shape.rows) * PLANE_LEN.div_ceil(shape.kernel.width)
            }
        }
    }

    /// Whether it can copy the inputs by itself.
    pub fn gathers(&self) -> bool {
        self.scratch_len() > 0
    }

    pub fn scratch_len(&self) -> usize {
        match self {
            Direct::WholeMatrix(unrolled) => unrolled.scratch_len,
            Direct::PerConstant(_) => 0,
        }
    }

    /// Its step, and whether it leaves no planes to the staged kernel.
    pub fn reach(&self) -> (usize, bool) {
        match self {
            Direct::WholeMatrix(Unrolled { kernel, .. }) => (kernel.step, kernel.takes_any_length),
            Direct::PerConstant(shape) => (shape.kernel.step, shape.kernel.takes_any_length),
        }
    }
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
    let converts = matches!(target.symbols, Symbols::Planes { transform: 1, .. });
    let on = |kernels| Fourier::new(target.code_of(kernels)?.fourier?, network, converts);
    let fourier = on(target.kernels).or_else(|| on(target.narrow_kernels))?;
    // Narrower vectors take more passes, though each is a little faster.
    let narrowing = if fourier.width() < target.code()?.fourier?.kernel.width { 15 } else { 10 };
    let (inputs, outputs) = network.size();
    (tenths_of_terms(fourier.cost()) * narrowing < 100 * inputs * outputs).then_some(fourier)
}

/// With fewer inputs or outputs, the butterflies of either side cost more than the matrix.
pub const LEAST_SHARDS_FOR_RUNS: usize = 8;

/// Whether the FFT for bytes is faster than the matrix.
pub fn prefers_runs(target: Target, runs: &Runs, (inputs, outputs): (usize, usize)) -> bool {
    let costs = target.kernels.bytes.costs;
    2 * runs.cost(costs) < inputs * outputs * costs.two_shared
}
