//! The kernels for symbols that are whole bytes: all of a bytewise code, and the last bytes of a shard
//! after its planes. They know nothing of planes or rings.

pub mod matrix;
pub mod multiplier;
mod products;
pub mod runs;
pub mod scale;

use super::Entry;
pub use products::{NibbleTables, Products};

/// The kernels of one way to multiply, as [`bytewise_kernels!`](crate::bytewise_kernels) fills it in.
pub struct ByteKernels {
    /// The matrix kernel.
    pub rows: matrix::Rows<u8>,
    /// The same for a matrix that holds its constants' tables. Empty where no gain was measured.
    pub expanded_rows: matrix::Rows<NibbleTables>,
    /// [`runs::run`].
    pub runs: Entry<runs::Arguments>,
    /// The points in one of its runs.
    pub run_len: usize,
    /// [`scale::run`], to overwrite and to add.
    pub scale: [scale::Entry; 2],
    /// The size of a register.
    pub vector_len: usize,
    /// [`multiplier::Multiplier::COSTS`].
    pub costs: multiplier::Costs,
}

/// A `&'static` [`ByteKernels`].
///
/// - `features`: the target features to enable at each entry point, if any.
/// - `vectors`: for one output, two and so on, how many of each the matrix kernel keeps in registers.
/// - `expanded`: the same for [`ByteKernels::expanded_rows`], if there are any.
/// - `run_len`: the vectors that an FFT keeps in registers, 8 or 16.
#[macro_export]
macro_rules! bytewise_kernels {
    ($multiplier:ty, $(features: $features:literal,)? vectors: [$($rows:literal => $vectors:literal),*], $(expanded: [$($expanded_rows:literal => $expanded_vectors:literal),*],)? run_len: $run_len:literal) => {{
        use $crate::kernel::Shards;
        use $crate::kernel::bytewise::multiplier::{Constant, Multiplier};
        use $crate::kernel::bytewise::{ByteKernels, matrix, runs, scale};

        $(#[target_feature(enable = $features)])?
        unsafe fn rows<C: Constant<$multiplier>, const ROWS: usize, const X: usize>(shards: &Shards, arguments: &matrix::Arguments<C>, start: usize) -> usize {
            // SAFETY: an entry point needs what its loop does.
            unsafe { matrix::run::<$multiplier, C, ROWS, X>(shards, arguments, start) }
        }

        $(#[target_feature(enable = $features)])?
        unsafe fn by_runs(shards: &Shards, arguments: &runs::Arguments, start: usize) -> usize {
            // SAFETY: an entry point needs what its loop does.
            unsafe { runs::run::<$multiplier, $run_len>(shards, arguments, start) }
        }

        $(#[target_feature(enable = $features)])?
        unsafe fn scaled<const ADDS: bool>(constant: u8, input: &[u8], output: *mut u8) {
            // SAFETY: an entry point needs what its loop does.
            unsafe { scale::run::<$multiplier, ADDS>(constant, input, output) }
        }

        static KERNELS: ByteKernels = ByteKernels {
            rows: &[$(rows::<_, $rows, $vectors>),*],
            expanded_rows: &[$($(rows::<_, $expanded_rows, $expanded_vectors>),*)?],
            runs: by_runs,
            run_len: $run_len,
            scale: [scaled::<false>, scaled::<true>],
            vector_len: size_of::<<$multiplier as Multiplier>::Vector>(),
            costs: <$multiplier>::COSTS,
        };
        &KERNELS
    }};
}
