//! The loops of the wide codes, written once over a way to multiply.
//!
//! In scratch, a shard's strip is a row of columns. A column is two vectors: the two factors of each of
//! its symbols, or just bytes in the code whose symbols are bytes.
//!
//! # Safety
//!
//! Each kernel needs a CPU that can run its multiplier, and the memory that its arguments describe.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn, reason = "intrinsics and raw pointers throughout")]
#![allow(clippy::missing_safety_doc, reason = "the module states it for all")]

/// Repeats `$body` with the constant `$i` from zero up to `$count`, which is at most 16. A loop would
/// leave its arrays in memory in a build that is optimized for size, and so would `[vector; N]`.
macro_rules! unrolled {
    ($i:ident < $count:expr => $body:expr) => {
        unrolled!(@ $i, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($i:ident < $count:expr, up to 8 => $body:expr) => {
        unrolled!(@ $i, $count, $body, 0 1 2 3 4 5 6 7)
    };
    ($i:ident < $count:expr, up to 4 => $body:expr) => {
        unrolled!(@ $i, $count, $body, 0 1 2 3)
    };
    (@ $i:ident, $count:expr, $body:expr, $($number:literal)*) => {{$(
        if const { $number < $count } {
            const $i: usize = $number;
            $body;
        }
    )*}};
}

/// Runs `$body` with the place `$at` of each column from `$start` up to `$end`.
macro_rules! columns {
    ($at:ident in $start:expr, $end:expr => $body:expr) => {{
        let (mut $at, end) = ($start, $end);
        while $at < end {
            $body;
            $at += size_of::<Column<M>>();
        }
    }};
}

/// Runs `$body` with `$layout` as the constant `$name`, so that no loop in it has to ask.
macro_rules! with_layout {
    ($name:ident = $layout:expr => $body:expr) => {
        with_layout!(@ $name, $layout, $body, Apart LittleEndian Bytes)
    };
    (@ $name:ident, $layout:expr, $body:expr, $($variant:ident)*) => {
        match $layout {$(
            Layout::$variant => {
                const $name: Layout = Layout::$variant;
                $body
            }
        )*}
    };
}

mod arithmetic;
mod columns;
pub mod narrow;
pub mod passes;
pub mod rows;

use super::field::{Factor, Field};
use super::geometry::Level;
use super::{Code, Layout};
use crate::vector::Vector;
pub use arithmetic::Arithmetic;
use core::cell::Cell;

/// The most outputs of one pass of a matrix.
pub(super) const MATRIX_ROWS: usize = 3;

/// The fewest layers of a polynomial whose derivative is taken.
pub(super) const DERIVED_LAYERS: usize = 3;

/// One of the caller's, or a stand-in.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Shard {
    pub start: *mut u8,
    pub len: usize,
}

/// A shard's place in a transform.
#[derive(Clone, Copy)]
pub(super) struct Row {
    slot: u32,
    point: u16,
    factor: Factor,
}

impl Row {
    #[inline(always)]
    pub fn new(point: usize, slot: usize, factor: Factor) -> Row {
        Row { slot: slot as u32, point: point as u16, factor }
    }

    #[inline(always)]
    pub fn point(&self) -> usize {
        self.point.into()
    }
}

/// The shards' side of a strip.
pub struct Edge<'a> {
    pub(super) field: &'static Field,
    pub(super) layout: Layout,
    pub(super) shards: *const Shard,
    /// Where the strip starts in each.
    pub(super) at: usize,
    /// Its bytes that are both whole columns and whole lines.
    pub(super) whole: usize,
    /// The rest, with which the shards end.
    pub(super) tail: usize,
    /// Both, rounded up to columns.
    pub(super) row_len: usize,
    /// `whole` bytes to read for a shard that is not there, and as many to write.
    pub(super) zeros: *mut u8,
    pub(super) waste: *mut u8,
    /// If the outputs are compared, this is set where they differ.
    pub(super) differs: Option<&'a Cell<bool>>,
}

impl Edge<'_> {
    /// The strip of the shard in `slot`.
    #[inline(always)]
    pub(super) unsafe fn start(&self, slot: usize) -> *mut u8 {
        (*self.shards.add(slot)).start.wrapping_add(self.at)
    }

    /// Records whether compared outputs differ in any bit.
    #[inline(always)]
    unsafe fn note<V: Vector>(&self, differences: &V) {
        if let Some(differs) = self.differs {
            differs.set(differs.get() | !V::is_zero(differences));
        }
    }
}

/// The shards among a few adjacent rows.
pub struct Leaf<'a> {
    /// Its own, and then those of later leaves.
    pub(super) rows: &'a [Row],
    pub(super) count: usize,
    /// The rows, a power of two of them.
    pub(super) points: usize,
    pub(super) is_scaled: bool,
    /// Whether a shard that is read is added to its row, before any scaling.
    pub(super) adds: bool,
}

impl Leaf<'_> {
    /// The row of its shard `number`, that shard's strip, and the strip to fetch meanwhile.
    #[inline(always)]
    unsafe fn shard(&self, edge: &Edge, number: usize) -> (usize, *mut u8, *const u8) {
        let ahead = number + super::tuning::SHARDS_AHEAD.min(self.rows.len() - self.count);
        let (row, ahead) = (self.rows.get_unchecked(number), self.rows.get_unchecked(ahead));
        (
            row.point() & (self.points - 1),
            edge.start(row.slot as usize),
            edge.start(ahead.slot as usize),
        )
    }
}

/// The constant of a pass's first butterfly in its lowest layer.
#[derive(Clone, Copy)]
pub(super) struct Twiddle(pub usize);

impl Twiddle {
    /// In a Cantor basis, the butterflies of distance `2^l` in the block at `p` take the symbol `p >> l`.
    #[inline(always)]
    pub fn at(level: &Level, point: usize) -> Option<Twiddle> {
        Some(Twiddle(point >> level.below))
    }
}

/// Some layers of butterflies between blocks of `len` bytes that are `stride` apart. The steps are in
/// the order of the fields, and a null pointer leaves one out.
#[derive(Clone, Copy)]
pub struct Pass {
    pub(super) field: &'static Field,
    pub(super) len: usize,
    pub(super) stride: usize,
    pub(super) from: *mut u8,
    pub(super) inverse: Option<Twiddle>,
    pub(super) add: *mut u8,
    pub(super) keep: *mut u8,
    pub(super) forward: Option<Twiddle>,
    pub(super) to: *mut u8,
}

/// A polynomial of at least `DERIVED_LAYERS`.
pub struct Derivative<'a> {
    pub(super) rows: *mut u8,
    pub(super) row_len: usize,
    /// How far each bit of its number moves a row.
    pub(super) strides: &'a [usize],
}

/// The shards that a leaf's pass reads or writes in the place of rows, if it does.
pub type Direct<'a> = Option<(&'a Edge<'a>, &'a Leaf<'a>)>;

/// [`rows::add_products`] for some number of outputs.
pub type MatrixKernel = unsafe fn(&Edge, &[[u8; 3]], *mut u8);

/// The kernels of one way to multiply, as [`wide_kernels!`](crate::wide_kernels) fills it in.
pub struct Table {
    /// For reports of what was run.
    pub name: &'static str,
    /// The size of two registers.
    pub column_len: usize,
    /// [`passes::in_subfield`] for one layer, two and so on.
    pub in_subfield: &'static [unsafe fn(&Pass)],
    /// [`passes::in_field`] for one layer and so on.
    pub inverse: &'static [unsafe fn(&Pass, Direct)],
    /// The same the other way.
    pub forward: &'static [unsafe fn(&Pass, Direct)],
    /// [`passes::derive`].
    pub derive: unsafe fn(&Derivative),
    /// [`narrow::sum`].
    pub sum: unsafe fn(&Edge, usize, usize),
    /// [`narrow::encode`] for one layer and so on, if at all.
    pub encode: &'static [unsafe fn(&Edge, &Code)],
    /// [`rows::read`].
    pub read: unsafe fn(&Edge, &Leaf, *mut u8),
    /// [`rows::write`].
    pub write: unsafe fn(&Edge, &Leaf, *mut u8),
    /// For one output, two and three.
    pub matrix: [MatrixKernel; MATRIX_ROWS],
}

/// Kernels that this CPU can run.
#[derive(Clone, Copy)]
pub struct Kernels(&'static Table);

impl Kernels {
    /// # Safety
    ///
    /// [`wide_kernels!`](crate::wide_kernels) made the table, and the CPU has its features.
    pub unsafe fn new(table: &'static Table) -> Kernels {
        Kernels(table)
    }

    /// The way that they multiply.
    pub fn variant(self) -> &'static str {
        self.0.name
    }

    #[inline(always)]
    pub(super) fn table(self) -> &'static Table {
        self.0
    }
}

/// A `&'static` [`Table`](crate::wide::kernel::Table).
///
/// - `features`: the target features to enable at each entry point, if any.
/// - `in_field`: 1 and so on up to the layers whose columns fit the registers, which are at most 3.
/// - `in_subfield`: the same for single vectors, at most 4.
/// - `narrow`: the same for the codes that are encoded in registers, at most 2.
#[macro_export]
macro_rules! wide_kernels {
    ($multiplier:ty, $(features: $features:literal,)? in_field: [$($in_field:literal),*], in_subfield: [$($in_subfield:literal),*], narrow: [$($narrow:literal),*]) => {{
        use $crate::kernel::bytewise::multiplier::Multiplier;
        use $crate::wide::kernel::{Derivative, Direct, Edge, Leaf, Pass, Table, narrow, passes, rows};

        $(#[target_feature(enable = $features)])?
        unsafe fn in_subfield<const LAYERS: usize>(pass: &Pass) {
            // SAFETY: an entry point needs what its loop does, here and below.
            unsafe { passes::in_subfield::<$multiplier, LAYERS>(pass) }
        }

        $(#[target_feature(enable = $features)])?
        unsafe fn in_field<const LAYERS: usize, const INVERSE: bool>(pass: &Pass, direct: Direct) {
            // SAFETY: as above.
            unsafe { passes::in_field::<$multiplier, LAYERS, INVERSE>(pass, direct) }
        }

        $(#[target_feature(enable = $features)])?
        unsafe fn derive(derivative: &Derivative) {
            // SAFETY: as above.
            unsafe { passes::derive::<<$multiplier as Multiplier>::Vector>(derivative) }
        }

        $(#[target_feature(enable = $features)])?
        unsafe fn read(edge: &Edge, leaf: &Leaf, to: *mut u8) {
            // SAFETY: as above.
            unsafe { rows::read::<$multiplier>(edge, leaf, to) }
        }

        $(#[target_feature(enable = $features)])?
        unsafe fn write(edge: &Edge, leaf: &Leaf, from: *mut u8) {
            // SAFETY: as above.
            unsafe { rows::write::<$multiplier>(edge, leaf, from) }
        }

        $(#[target_feature(enable = $features)])?
        unsafe fn matrix<const ROWS: usize>(edge: &Edge, factors: &[[u8; 3]], sums: *mut u8) {
            // SAFETY: as above.
            unsafe { rows::add_products::<$multiplier, ROWS>(edge, factors, sums) }
        }

        $(#[target_feature(enable = $features)])?
        unsafe fn sum(edge: &Edge, sources: usize, output: usize) {
            // SAFETY: as above.
            unsafe { narrow::sum::<<$multiplier as Multiplier>::Vector>(edge, sources, output) }
        }

        $(#[target_feature(enable = $features)])?
        #[allow(dead_code, reason = "its list may be empty")]
        unsafe fn encode<const LAYERS: usize>(edge: &Edge, code: &$crate::wide::Code) {
            // SAFETY: as above.
            unsafe { narrow::encode::<$multiplier, LAYERS>(edge, code) }
        }

        static TABLE: Table = Table {
            name: <$multiplier>::NAME,
            column_len: 2 * size_of::<<$multiplier as Multiplier>::Vector>(),
            in_subfield: &[$(in_subfield::<$in_subfield>),*],
            inverse: &[$(in_field::<$in_field, true>),*],
            forward: &[$(in_field::<$in_field, false>),*],
            derive,
            sum,
            encode: &[$(encode::<$narrow>),*],
            read,
            write,
            matrix: [matrix::<1>, matrix::<2>, matrix::<3>],
        };
        &TABLE
    }};
}

/// The kernels for any CPU.
pub fn portable_kernels() -> Kernels {
    Kernels(wide_kernels!(arithmetic::Called, in_field: [1, 2], in_subfield: [1, 2], narrow: []))
}
