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
/// leave its arrays in memory in a build that is optimized for size.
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

mod arithmetic;
mod columns;
pub mod passes;
pub mod rows;

use super::Layout;
use super::field::{Factor, Field};
use super::geometry::Level;
pub use arithmetic::Arithmetic;
use core::cell::Cell;

/// The most outputs of one pass of a matrix.
pub(super) const MATRIX_ROWS: usize = 3;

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
        let ahead = (number + super::tuning::SHARDS_AHEAD).min(self.rows.len() - 1);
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

/// A polynomial of at least one whole leaf.
pub struct Derivative<'a> {
    pub(super) rows: *mut u8,
    pub(super) row_len: usize,
    /// How far each bit of its number moves a leaf.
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
    /// Whether the columns of a leaf fit the registers.
    pub has_room_for_leaves: bool,
    /// [`passes::in_subfield`] for no layer, one and so on.
    pub in_subfield: &'static [unsafe fn(&Pass)],
    /// [`passes::in_field`] for one layer, two and three.
    pub inverse: [unsafe fn(&Pass, Direct); 3],
    /// The same the other way.
    pub forward: [unsafe fn(&Pass, Direct); 3],
    /// [`passes::derive`].
    pub derive: unsafe fn(&Derivative),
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
/// - `layers`: 0 and so on up to the layers whose vectors fit the registers, which is 3 or 4.
#[macro_export]
macro_rules! wide_kernels {
    ($multiplier:ty, $(features: $features:literal,)? layers: [$($layers:literal),*]) => {{
        use $crate::kernel::bytewise::multiplier::Multiplier;
        use $crate::wide::kernel::{Derivative, Direct, Edge, Leaf, Pass, Table, passes, rows};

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

        static TABLE: Table = Table {
            name: <$multiplier>::NAME,
            column_len: 2 * size_of::<<$multiplier as Multiplier>::Vector>(),
            has_room_for_leaves: [$($layers),*].len() > 4,
            in_subfield: &[$(in_subfield::<$layers>),*],
            inverse: [in_field::<1, true>, in_field::<2, true>, in_field::<3, true>],
            forward: [in_field::<1, false>, in_field::<2, false>, in_field::<3, false>],
            derive,
            read,
            write,
            matrix: [matrix::<1>, matrix::<2>, matrix::<3>],
        };
        &TABLE
    }};
}

/// The kernels for any CPU.
pub fn portable_kernels() -> Kernels {
    Kernels(wide_kernels!(crate::kernel::bytewise::multiplier::Tables, layers: [0, 1, 2, 3]))
}
