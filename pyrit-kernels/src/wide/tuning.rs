//! Every threshold of the wide codes. They change only the speed, and were measured on a Zen 5.

use super::kernel::{MATRIX_ROWS, Table};
use super::{Code, Rate};

/// Strips and pieces start at multiples of this, which has whole columns for every kernel.
pub(super) const STEP: usize = 128;

/// The losses up to which adding logarithms one by one is faster than two transforms.
pub(super) const DIRECT_LOCATOR: usize = 3;

/// The bytes of each shard that a matrix takes at a time. Three such sums stay in L1.
pub(super) const MATRIX_STRIP: usize = 4096;

/// How far ahead in each shard the narrow kernel fetches lines.
pub(super) const BYTES_AHEAD: usize = 512;

/// How many shards ahead of a kernel their lines are fetched.
pub(super) const SHARDS_AHEAD: usize = 8;

/// The most shards whose list a narrow kernel has on the stack, which saves borrowing scratch.
pub(super) const SHARDS_ON_STACK: usize = 32;

/// The scratch that a dropped codec may leave to the next, in lines of 64 bytes.
pub(super) const MOST_SPARE_LINES: usize = (8 << 20) / 64;

/// Codes of up to this many shards need about 1 MiB of scratch at most.
pub(super) const MOST_SHARDS_OF_SMALL: usize = 256;

/// The bytes of each shard that transforms of `2^layers` points take at a time.
pub(super) fn fourier_strip(layers: usize) -> usize {
    match layers {
        ..=3 => 2048,
        4..=9 => 1024,
        10..=12 => 512,
        13..=14 => 256,
        _ => STEP,
    }
}

/// The last strip takes in a short rest, as each has a fixed cost. The largest shapes lack the room.
#[inline]
pub(super) fn longest_strip(strip: usize) -> usize {
    if strip >= 512 { strip + 256 } else { strip }
}

/// The longest strip of a code of short runs that is encoded in registers, reading all shards at once.
/// That saves the fixed cost of passes, but has more jumps in each column, and spills with 16 registers.
pub(super) fn longest_in_registers(code: &Code, kernels: &Table) -> usize {
    match (code.end(), code.layers, code.rate) {
        (257.., ..) => 0,
        (..=40, 2, Rate::High) if kernels.inverse.len() > 2 => usize::MAX,
        (..=40, ..) => 1024,
        _ => 512,
    }
}

/// The same for a code whose factors are all 1. Several copies take strips that stay in L2.
pub(super) fn longest_sum(code: &Code) -> usize {
    if code.parity > 1 { 64 << 10 } else { usize::MAX }
}

/// A matrix reads long strips, of which L1 holds few.
#[inline(always)]
pub(super) fn matrix_shards_ahead(row_len: usize) -> usize {
    if row_len > 1024 { 2 } else { SHARDS_AHEAD }
}

/// Whether a matrix is faster than transforms over `points` in all. One pass of it always is.
pub(super) fn prefers_matrix(sources: usize, outputs: usize, points: usize, layers: usize) -> bool {
    outputs <= MATRIX_ROWS || outputs <= points * (layers + 4) / (6 * sources)
}
