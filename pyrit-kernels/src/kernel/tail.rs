//! For the bytes after the last plane: each is an element of `Gf256`, multiplied in the field.
//!
//! They are few and the outputs may be many, so a vector runs down a column of the matrix.

use super::{Kernels, PLANE_LEN, Shards};
use crate::vector::Vector;
use core::ptr;

/// There are fewer of these bytes than planes.
const LONGEST: usize = 7;

/// For each byte, its products with every low nibble and every high nibble.
static BYTE_PRODUCTS: [[[u8; 16]; 2]; 256] = pyrit_codegen::byte_products!();

/// The constants of input `i` start at `columns + i * stride`.
#[derive(Clone, Copy)]
pub struct Arguments {
    columns: *const u8,
    stride: usize,
}

/// Does the bytes from `start` on. The inputs' columns are `stride` apart, which is 0 if they share one.
///
/// # Panics
///
/// If the last column is not followed by [`PLANE_LEN`] bytes for a vector to read, or there are too
/// many bytes.
#[inline]
pub(crate) fn apply(
    kernels: Kernels,
    columns: &[u8],
    stride: usize,
    shards: &Shards,
    start: usize,
) {
    assert!((shards.inputs() - 1) * stride + shards.outputs() + PLANE_LEN <= columns.len());
    assert!(shards.start <= start && shards.len - start <= LONGEST);
    let arguments = Arguments { columns: columns.as_ptr(), stride };
    // SAFETY: `Kernels` proves the CPU, the columns are checked, and the range ends with the shards.
    unsafe { (kernels.0.tail)(shards, &arguments, start) };
}

/// The loop.
///
/// # Safety
///
/// The CPU can run `V`, the arguments are for these shards, and `start` lies within them.
#[inline(always)]
pub unsafe fn run<V: Vector>(shards: &Shards, arguments: &Arguments, start: usize) -> usize {
    let bytes = start..shards.len;
    let Arguments { columns, stride } = *arguments;
    let mut first_row = 0;
    while first_row < shards.outputs() {
        let rows = V::BYTES.min(shards.outputs() - first_row);
        // SAFETY: the offsets and the indices are in range, and the matrix is followed by room for one
        // vector, which is plain bytes.
        unsafe {
            let mut sums = [V::zero(); LONGEST];
            for input in 0..shards.inputs() {
                let column = columns.add(input * stride + first_row);
                let (constants, tail) = (V::load(column), shards.input(input).add(bytes.start));
                for (at, sum) in sums.iter_mut().enumerate() {
                    if at == bytes.len() {
                        break;
                    }
                    let tables = &BYTE_PRODUCTS[usize::from(*tail.add(at))];
                    V::add(sum, &V::look_up(&constants, rows, tables));
                }
            }
            let products = core::hint::black_box(sums);
            for row in 0..rows {
                for (offset, sum) in bytes.clone().zip(&products) {
                    shards.emit_byte(
                        first_row + row,
                        offset,
                        *ptr::from_ref(sum).cast::<u8>().add(row),
                    );
                }
            }
        }
        first_row += V::BYTES;
    }
    shards.len
}
