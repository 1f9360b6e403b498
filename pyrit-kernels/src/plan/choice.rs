//! Which kernels a matrix gets. Nothing else chooses among them.

use super::{Body, Program, Structure, Symbols, Tail, Target};
use crate::kernel::bytewise::{self, ByteKernels, Products, runs::ByRuns};
use crate::kernel::fourier::{self, Ffts, Fourier};
use crate::kernel::{CodeKernels, Family, MAX_SHARDS, Matrix, PLANE_LEN, per_constant, xor};
use crate::kernel::{staged::Staged, whole_matrix::Unrolled};
use crate::thresholds::*;
use alloc::vec;

impl Program {
    /// `fill` writes two matrices, column after column: one over the target's field, and one over `Gf256`
    /// for the bytes after the planes. The second is empty if the first has 8 bits, and so serves.
    ///
    /// # Panics
    ///
    /// If there is no input, there are more than [`MAX_SHARDS`] inputs or outputs, or the target has
    /// no kernels for its symbols. An element outside the field may panic too.
    pub fn new(
        Target { kernels, symbols, l1_ways }: Target,
        (inputs, outputs): (usize, usize),
        structure: Structure,
        fill: &dyn Fn(&mut [u8], &mut [u8]),
    ) -> Program {
        assert!((1..=MAX_SHARDS).contains(&inputs) && outputs <= MAX_SHARDS);
        let (code, ffts) = match (kernels.family, symbols) {
            (Family::Ring { ring, ffts, .. }, Symbols::Planes { field, transform }) => {
                (Some(&ring[field][transform]), ffts.map(|ffts| Ffts::of(ffts?, field)))
            }
            (Family::Bytewise(_), Symbols::Bytes) => (None, [None; 2]),
            _ => panic!("the kernels are for other symbols"),
        };
        let len = inputs * outputs;
        let second = if code.is_some_and(|code| code.planes < 8) { len } else { 0 };
        let mut columns = vec![0; len + second];
        let (elements, last_bytes) = columns.split_at_mut(len);
        fill(elements, last_bytes);
        let matrix = Matrix { elements: &columns[..len], inputs, outputs };

        let body = match (kernels.family, code) {
            _ if columns.iter().all(|&constant| constant == 1) => Body::Xor,
            (Family::Bytewise(bytes), _) => {
                runs(bytes, matrix, structure, l1_ways).map_or(Body::None, Body::Runs)
            }
            (_, None) => unreachable!("ring kernels have a code"),
            (_, Some(code)) if inputs == 1 => Body::Column(code),
            (_, Some(code)) => (fourier(ffts, matrix, structure).map(Body::Fourier))
                .or_else(|| unrolled(code, matrix, structure).map(Body::Unrolled))
                .or_else(|| per_constant(code, matrix).map(Body::PerConstant))
                .unwrap_or_else(|| Body::Staged(Staged::new(&code.staged, matrix))),
        };
        let short_block = match (&body, code) {
            (Body::Unrolled(unrolled), Some(code)) if !unrolled.kernel.takes_any_length => {
                Some(Staged::new(&code.staged, matrix))
            }
            _ => None,
        };
        let tail = match kernels.family {
            Family::Ring { tail: rows, .. } => {
                Tail::LookedUp { rows, start: second, products: Products::of_gf256() }
            }
            Family::Bytewise(bytes) => all_bytes(bytes, matrix, &body),
        };

        let (step, scratch_len) = match &body {
            Body::Xor => (xor::LONGEST_STEP, 0),
            Body::Column(code) => (2 * code.planes * PLANE_LEN, 0),
            Body::Unrolled(unrolled) => (unrolled.kernel.step, unrolled.scratch_len),
            Body::PerConstant(shape) => (shape.kernel.step, 0),
            Body::Staged(staged) => (staged.step(), staged.scratch_len),
            Body::Fourier(fourier) => (fourier.step(), fourier.scratch_len),
            Body::Runs(runs) => (runs.step, runs.scratch_len),
            Body::None => (bytewise::matrix::LONGEST_STEP, 0),
        };
        let rows = match &tail {
            Tail::LookedUp { rows, .. } => rows.len(),
            Tail::Expanded(rows, _) => rows.len(),
        };
        let tile_len = match body {
            Body::None if outputs > rows => {
                (GROUPED_INPUTS_LEN >> inputs.ilog2()).next_multiple_of(step)
            }
            _ => usize::MAX,
        };
        let longest_packet = LONGEST_PACKET.min(tile_len);
        let scratch_len =
            scratch_len.max(short_block.as_ref().map_or(0, |staged| staged.scratch_len));
        Program {
            kernels,
            code,
            l1_ways,
            inputs,
            outputs,
            columns,
            body,
            short_block,
            tail,
            step,
            tile_len,
            longest_packet,
            scratch_len,
        }
    }

    /// The same matrix on other kernels.
    pub fn on(&self, target: Target) -> Program {
        Program::new(target, (self.inputs, self.outputs), Structure::Unknown, &|matrix, tail| {
            matrix.copy_from_slice(&self.columns[..matrix.len()]);
            tail.copy_from_slice(&self.columns[matrix.len()..]);
        })
    }
}

/// The ring's FFT on the widest vectors whose slots fit the scratch, where it beats the matrix.
fn fourier(
    [wide, narrow]: [Option<&'static fourier::Shape>; 2],
    matrix: Matrix,
    structure: Structure,
) -> Option<Fourier> {
    let (Structure::Network { butterflies, write }, wide) = (structure, wide?) else { return None };
    let pays = |blocks, tenths| tenths_of_terms(blocks) * tenths < 100 * matrix.elements.len();
    // Writing it takes time too, so not if it has no chance.
    let network = pays(2 * butterflies + matrix.inputs + matrix.outputs, 10).then(write)?;
    let (fourier, tenths) = match Fourier::new(wide, &network) {
        Some(fourier) => (fourier, 10),
        None => (Fourier::new(narrow?, &network)?, NARROW_FFT_TENTHS),
    };
    pays(fourier.cost(), tenths).then_some(fourier)
}

/// The encoder for a corner of its own matrix, or for a few losses if that takes less than a jump a constant.
fn unrolled(code: &'static CodeKernels, matrix: Matrix, structure: Structure) -> Option<Unrolled> {
    let encoder = code.whole_matrix.as_ref()?;
    encoder.encoding(matrix).or_else(|| {
        let Structure::Cauchy { sources, wanted } = structure else { return None };
        let rebuilding = encoder.rebuilding(matrix, sources, wanted)?;
        let ((unrolled, jumps), (of_unrolled, of_jump)) =
            (rebuilding.products(), UNROLLED_AND_JUMP_COSTS);
        (unrolled * of_unrolled + jumps * of_jump <= matrix.elements.len() * of_jump)
            .then_some(rebuilding)
    })
}

/// The shape that needs the fewest passes, unless the matrix is wide enough to be staged.
fn per_constant(
    code: &'static CodeKernels,
    matrix: Matrix,
) -> Option<&'static per_constant::Shape> {
    let (inputs, outputs) = staged_from(code.planes);
    let shape = code.per_constant.iter().min_by_key(|shape| matrix.outputs.div_ceil(shape.rows));
    shape.filter(|_| matrix.inputs < inputs || matrix.outputs < outputs)
}

/// The FFT for bytes, where it takes less than the matrix.
fn runs(
    kernels: &'static ByteKernels,
    matrix: Matrix,
    structure: Structure,
    l1_ways: usize,
) -> Option<ByRuns> {
    let Structure::Runs(write) = structure else { return None };
    let has_a_chance = matrix.inputs.min(matrix.outputs) >= LEAST_SHARDS_FOR_RUNS;
    let runs = has_a_chance.then(|| write(kernels.run_len))?;
    let pays = 2 * runs.cost(kernels.costs) < matrix.elements.len() * kernels.costs.two_shared;
    pays.then(|| ByRuns::new(kernels, runs, l1_ways))
}

/// The matrix kernel of a bytewise code, with its tables in the plan if it is small and does all the work.
fn all_bytes(kernels: &'static ByteKernels, matrix: Matrix, body: &Body) -> Tail {
    let products = Products::of_bytes();
    if matches!(body, Body::None)
        && !kernels.expanded_rows.is_empty()
        && matrix.elements.len() <= MOST_EXPANDED
    {
        let tables = |&constant: &u8| products.nibbles[usize::from(constant)];
        return Tail::Expanded(kernels.expanded_rows, matrix.elements.iter().map(tables).collect());
    }
    Tail::LookedUp { rows: kernels.rows, start: 0, products }
}
