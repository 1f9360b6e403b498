//! For any matrix: the sums of a few outputs stay in registers across all inputs.

use super::Products;
use super::multiplier::{Constant, Multiplier};
use crate::kernel::window::{Overlapping, Part, Whole};
use crate::kernel::{Entry, Shards, Window};
use crate::vector::Vector;

/// The most bytes of each shard that one pass takes.
pub(crate) const LONGEST_STEP: usize = 256;

/// The constants of input `i` start at `columns + i * stride`.
#[derive(Clone, Copy)]
pub struct Arguments<C> {
    columns: *const C,
    stride: usize,
    products: &'static Products,
}

/// [`run`] for one output, for two, and so on.
pub type Rows<C> = &'static [Entry<Arguments<C>>];

/// A matrix over bytes. The inputs' columns are `stride` apart, which is 0 if they share one.
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a, C> {
    pub elements: &'a [C],
    pub stride: usize,
    pub products: &'static Products,
}

/// Does the bytes from `start` on.
///
/// # Panics
///
/// If the matrix is too small for the shards.
#[inline]
pub(crate) fn apply<C: Copy>(kernels: Rows<C>, matrix: Columns<C>, shards: &Shards, start: usize) {
    let Columns { elements, stride, products } = matrix;
    assert!((shards.inputs() - 1) * stride + shards.outputs() <= elements.len());
    let arguments = Arguments { columns: elements.as_ptr(), stride, products };
    let start = start.clamp(shards.start, shards.len);
    // SAFETY: the table proves the CPU, and there is a constant for each input and output.
    unsafe {
        match kernels.get(shards.outputs().wrapping_sub(1)) {
            Some(entry) => drop(entry(shards, &arguments, start)),
            None => in_groups(kernels, arguments, shards, start),
        }
    }
}

/// Deals the outputs into the fewest groups, as evenly as can be.
///
/// # Safety
///
/// The CPU can run the kernels, the arguments are for these shards, and `start` is within them.
unsafe fn in_groups<C: Copy>(
    kernels: Rows<C>,
    arguments: Arguments<C>,
    shards: &Shards,
    start: usize,
) {
    let groups = shards.outputs().div_ceil(kernels.len()).max(1);
    let (rows, longer_groups) = (shards.outputs() / groups, shards.outputs() % groups);
    let (mut group, mut first) = (*shards, 0);
    while first < shards.outputs() {
        let rows = rows + usize::from(first < longer_groups * (rows + 1));
        group.outputs = &shards.outputs[first..first + rows];
        let columns = arguments.columns.wrapping_add(first);
        // SAFETY: as the caller guarantees, for a part of the outputs.
        unsafe { kernels[rows - 1](&group, &Arguments { columns, ..arguments }, start) };
        group.prefetch.inputs = false;
        first += rows;
    }
}

/// [`run`] in little code, for shards that have only a few bytes left.
///
/// # Safety
///
/// As for that.
#[inline(always)]
pub unsafe fn run_on_few<M: Multiplier, const ROWS: usize>(
    shards: &Shards,
    arguments: &Arguments<u8>,
    start: usize,
) -> usize {
    let (mut offset, width) = (start, M::Vector::BYTES);
    while offset < shards.len {
        let part = Part { offset, stride: 0, len: width.min(shards.len - offset) };
        // SAFETY: as the caller guarantees, and the part ends within the shards.
        unsafe { pass::<M, u8, ROWS, 1>(shards, arguments, part) };
        offset += width;
    }
    shards.len
}

/// The loop for `ROWS` outputs, which takes `X` vectors of each at a time.
///
/// # Safety
///
/// The CPU can run `M`, the arguments are for these shards, there are `ROWS` outputs, and `start` is
/// within them.
#[inline(always)]
pub unsafe fn run<M: Multiplier, C: Constant<M>, const ROWS: usize, const X: usize>(
    shards: &Shards,
    arguments: &Arguments<C>,
    start: usize,
) -> usize {
    let (mut offset, width) = (start, M::Vector::BYTES);
    // SAFETY: as the caller guarantees, and each window ends within the shards.
    unsafe {
        while shards.len - offset >= X * width {
            pass::<M, C, ROWS, X>(shards, arguments, Whole { offset, planes: 1 });
            offset += X * width;
        }
        while offset < shards.len {
            let left = shards.len - offset;
            if const { X > 2 } && left.div_ceil(width) == 3 {
                pass::<M, C, ROWS, 3>(
                    shards,
                    arguments,
                    Overlapping(Part { offset, stride: 0, len: left }),
                );
                break;
            } else if const { X > 2 } && left > width {
                let len = left.min(2 * width);
                pass::<M, C, ROWS, 2>(
                    shards,
                    arguments,
                    Overlapping(Part { offset, stride: 0, len }),
                );
                offset += len;
            } else {
                pass::<M, C, ROWS, 1>(
                    shards,
                    arguments,
                    Part { offset, stride: 0, len: left.min(width) },
                );
                offset += width;
            }
        }
    }
    shards.len
}

/// # Safety
///
/// As for [`run`], and the window lies within the shards.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "the indices are also addresses")]
unsafe fn pass<M: Multiplier, C: Constant<M>, const ROWS: usize, const X: usize>(
    shards: &Shards,
    &Arguments { mut columns, stride, products }: &Arguments<C>,
    window: impl Window,
) {
    // SAFETY: as the caller guarantees.
    unsafe {
        let (mut sums, mut input) = ([[[M::Vector::zero()]; X]; ROWS], 0);
        while M::TAKES_PAIRS && input + 1 < shards.inputs() {
            let first = operands::<M, X>(shards, input, window);
            let second = operands::<M, X>(shards, input + 1, window);
            for row in 0..ROWS {
                let a = C::factor(&*columns.add(row), products);
                let b = C::factor(&*columns.add(stride + row), products);
                for vector in 0..X {
                    let (a, b) = (M::product(&first[vector], &a), M::product(&second[vector], &b));
                    M::Vector::add_two(&mut sums[row][vector][0], &a, &b);
                }
            }
            (input, columns) = (input + 2, columns.wrapping_add(2 * stride));
        }
        while input < shards.inputs() {
            let operands = operands::<M, X>(shards, input, window);
            for row in 0..ROWS {
                let factor = C::factor(&*columns.add(row), products);
                for vector in 0..X {
                    M::add_product(&mut sums[row][vector][0], &operands[vector], &factor);
                }
            }
            (input, columns) = (input + 1, columns.wrapping_add(stride));
        }
        // Spelled out, as a loop that is not unrolled would take the sums out of the registers.
        macro_rules! emit {
            ($($row:literal)*) => {$(if let Some(&sums) = sums.get($row) {
                shards.emit($row, window, sums);
            })*};
        }
        const { assert!(ROWS <= 6) };
        emit!(0 1 2 3 4 5);
    }
}

/// # Safety
///
/// As for [`pass`], and the input exists.
#[inline(always)]
unsafe fn operands<M: Multiplier, const X: usize>(
    shards: &Shards,
    input: usize,
    window: impl Window,
) -> [M::Operand; X] {
    // SAFETY: as the caller guarantees.
    unsafe {
        let input = shards.input(input);
        shards.prefetch_input::<M::Vector, 1, X>(input, window);
        let mut operands = [M::operand(&window.load(input, 0, 0)); X];
        for (vector, operand) in operands.iter_mut().enumerate().skip(1) {
            *operand = M::operand(&window.load(input, vector, 0));
        }
        operands
    }
}
