//! Every threshold of the wide codes. They change only the speed, and were measured on a Zen 5.

/// Strips and pieces start at multiples of this, which has whole columns for every kernel.
pub(super) const STEP: usize = 128;

/// The losses up to which adding logarithms one by one is faster than two transforms.
pub(super) const DIRECT_LOCATOR: usize = 3;

/// The bytes of each shard that a matrix takes at a time. Three such sums stay in L1.
pub(super) const MATRIX_STRIP: usize = 4096;

/// How many shards ahead of a kernel their lines are fetched.
pub(super) const SHARDS_AHEAD: usize = 8;

/// The scratch that a dropped codec may leave to the next, in lines of 64 bytes.
pub(super) const MOST_SPARE_LINES: usize = (8 << 20) / 64;

/// The bytes of each shard that transforms of `2^layers` points take at a time.
pub(super) fn fourier_strip(layers: usize) -> usize {
    match layers {
        ..=2 => 2048,
        3..=4 => 1024,
        5..=12 => 512,
        13..=14 => 256,
        _ => STEP,
    }
}

/// The last strip takes in a rest of up to half a strip, as each strip has a fixed cost.
pub(super) fn longest_strip(strip: usize) -> usize {
    strip + strip / 2 / STEP * STEP
}

/// Whether `products` in a matrix are faster than transforms over `points` in all.
pub(super) fn prefers_matrix(products: usize, points: usize, layers: usize) -> bool {
    5 * products <= points * (layers + 4) * 2
}
