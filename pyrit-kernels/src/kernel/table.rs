//! The lists of one instruction set's kernels, as the macros fill them in.
//!
//! Each list is a static of its own, so the linker drops those that a program's constructions do not name.

use super::bytewise::{ByteKernels, matrix::Rows};
use super::sweep::Pass;
use super::{PLANE_LEN, Shards, column, fourier::Ffts, per_constant, staged, stream, whole_matrix};

/// Runs a kernel on the bytes of every shard from an offset on, with the target features switched on.
/// Returns where it stopped.
pub type Entry<Arguments> = unsafe fn(&Shards, &Arguments, usize) -> usize;

/// A kernel that works on planes.
pub struct Kernel<Arguments> {
    planes: usize,
    /// The bytes of each shard in the blocks that one pass touches.
    pub(crate) step: usize,
    /// Whether it does all the planes, however short the last block is.
    pub(crate) takes_any_length: bool,
    entry: Entry<Arguments>,
}

impl<Arguments> Kernel<Arguments> {
    /// From an entry point around the loops of [`super::sweep`]. `P` does the whole blocks.
    pub const fn new<P: Pass<Arguments = Arguments>>(
        entry: Entry<Arguments>,
        takes_any_length: bool,
    ) -> Self {
        Kernel { planes: P::PLANES, step: P::STEP, takes_any_length, entry }
    }

    /// Whether the shards have a byte for each plane from `start` on.
    #[inline(always)]
    pub(super) fn has_work(&self, shards: &Shards, start: usize) -> bool {
        shards.len.saturating_sub(start) >= self.planes
    }

    /// Does what it can of the planes from `start` on, and returns where it stopped.
    ///
    /// # Safety
    ///
    /// The CPU can run the kernel, and the arguments are for these shards.
    #[inline(always)]
    pub(super) unsafe fn run(&self, shards: &Shards, arguments: &Arguments, start: usize) -> usize {
        let start = start.max(shards.start);
        if !self.has_work(shards, start) {
            return start;
        }
        assert!(start.is_multiple_of(PLANE_LEN));
        // SAFETY: the caller vouches for the kernel, and the start is within the shards.
        unsafe { (self.entry)(shards, arguments, start) }
    }
}

/// The kernels of one field and transform.
pub struct CodeKernels {
    /// `w`.
    pub planes: usize,
    /// For one column.
    pub column: Kernel<column::Arguments>,
    /// One for each shape of its registers.
    pub per_constant: &'static [per_constant::Shape],
    /// The encoder for the common shapes.
    pub whole_matrix: Option<whole_matrix::Encoder>,
    /// For any matrix and any length.
    pub staged: staged::Shape,
}

/// For each field, smallest first: the embedding, then the parity transform.
pub type RingKernels = [[CodeKernels; 2]; 3];

/// What every construction needs, as [`common_kernels!`](crate::common_kernels) fills it in.
pub struct CommonKernels {
    /// [`super::xor::run`].
    pub xor: Entry<()>,
    /// [`stream::run`], if the instruction set can write past the caches.
    pub stream: Option<stream::Entry>,
    /// How it multiplies bytes.
    pub name: &'static str,
}

/// A `&'static` [`CommonKernels`], from a multiplier and the target features that it needs, if any.
#[macro_export]
macro_rules! common_kernels {
    ($multiplier:ty $(, $features:literal)?) => {{
        use $crate::kernel::bytewise::multiplier::Multiplier;
        use $crate::kernel::{CommonKernels, Shards, stream, xor};
        use $crate::vector::Vector;
        type V = <$multiplier as Multiplier>::Vector;

        $(#[target_feature(enable = $features)])?
        unsafe fn sum(shards: &Shards, _: &(), start: usize) -> usize {
            // SAFETY: an entry point needs what its loop does. That takes four vectors at a time.
            unsafe { xor::run::<V, { V::BYTES / 16 }, { 64 / V::BYTES }>(shards, start) }
        }

        $(#[target_feature(enable = $features)])?
        unsafe fn write_out(shards: &Shards, tile: &stream::Tile) {
            // SAFETY: an entry point needs what its loop does.
            unsafe { stream::run::<V>(shards, tile) }
        }

        static COMMON: CommonKernels = CommonKernels {
            xor: sum,
            stream: if V::CAN_STREAM { Some(write_out) } else { None },
            name: <$multiplier>::NAME,
        };
        &COMMON
    }};
}

/// The matrix kernel for the few bytes after the planes, from the same arguments. It takes up to four
/// outputs a pass, or also the numbers after a semicolon.
#[macro_export]
macro_rules! tail_kernels {
    ($multiplier:ty $(, $features:literal)? $(; $($rows:literal),*)?) => {{
        use $crate::kernel::{Shards, bytewise::matrix};

        $(#[target_feature(enable = $features)])?
        unsafe fn tail<const ROWS: usize>(shards: &Shards, arguments: &matrix::Arguments<u8>, start: usize) -> usize {
            // SAFETY: an entry point needs what its loop does.
            unsafe { matrix::run_on_few::<$multiplier, ROWS>(shards, arguments, start) }
        }

        static TAIL: matrix::Rows<u8> = &[tail::<1>, tail::<2>, tail::<3>, tail::<4> $($(, tail::<$rows>)*)?];
        TAIL
    }};
}

/// The kernels of some constructions, which this CPU can run. Holding them is the proof, and so is holding
/// any part of their lists.
#[derive(Clone, Copy)]
pub struct Kernels {
    pub(crate) common: &'static CommonKernels,
    pub(crate) family: Family,
}

#[derive(Clone, Copy)]
pub(crate) enum Family {
    Bytewise(&'static ByteKernels),
    Ring {
        ring: &'static RingKernels,
        tail: Rows<u8>,
        /// If they were asked for: on these vectors, and on narrower ones for a network that would not fit
        /// the scratch otherwise.
        ffts: [Option<Ffts>; 2],
    },
}

impl Kernels {
    /// # Safety
    ///
    /// The macros made the lists, and the CPU has the features named in those calls.
    #[inline]
    pub const unsafe fn bytewise(
        common: &'static CommonKernels,
        bytes: &'static ByteKernels,
    ) -> Kernels {
        Kernels { common, family: Family::Bytewise(bytes) }
    }

    /// # Safety
    ///
    /// As for [`Kernels::bytewise`].
    #[inline]
    pub const unsafe fn ring(
        common: &'static CommonKernels,
        ring: &'static RingKernels,
        tail: Rows<u8>,
    ) -> Kernels {
        Kernels { common, family: Family::Ring { ring, tail, ffts: [None; 2] } }
    }

    /// Ring kernels with up to two FFTs, the wider first.
    pub fn with_ffts(self, ffts: [Option<Ffts>; 2]) -> Kernels {
        match self.family {
            Family::Ring { ring, tail, .. } => {
                Kernels { family: Family::Ring { ring, tail, ffts }, ..self }
            }
            Family::Bytewise(_) => self,
        }
    }

    /// How they multiply bytes.
    pub fn variant(&self) -> &'static str {
        self.common.name
    }
}
