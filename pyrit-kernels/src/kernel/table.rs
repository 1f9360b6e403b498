//! The list of one instruction set's kernels, as `pyrit_codegen::kernels!` fills it in.

use super::bytewise::ByteKernels;
use super::sweep::Pass;
use super::{PLANE_LEN, Shards, column, fourier, per_constant, staged, stream, whole_matrix};

/// Runs a kernel on the bytes of every shard from an offset on, with the target features switched on.
/// Returns where it stopped.
pub type Entry<Arguments> = unsafe fn(&Shards, &Arguments, usize) -> usize;

/// A kernel that works on planes.
pub struct Kernel<Arguments> {
    planes: usize,
    /// The bytes of each shard in the blocks that one pass touches.
    pub(crate) step: usize,
    /// The bytes of each plane that one pass takes.
    pub(crate) width: usize,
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
        Kernel { planes: P::PLANES, step: P::STEP, width: P::WIDTH, takes_any_length, entry }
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
    /// For a matrix that comes as a network of butterflies too.
    pub fourier: Option<&'static fourier::Shape>,
}

/// The kernels of one instruction set.
pub struct KernelTable {
    /// [`super::xor::run`].
    pub xor: Entry<()>,
    /// [`stream::run`], if the instruction set can write past the caches.
    pub stream: Option<stream::Entry>,
    /// For each field, smallest first: the embedding, then the parity transform.
    pub codes: [[CodeKernels; 2]; 3],
}

/// Kernels that this CPU can run. Holding one is the proof, and so is holding any part of its table.
#[derive(Clone, Copy)]
pub struct Kernels {
    pub(crate) table: &'static KernelTable,
    pub(crate) bytes: &'static ByteKernels,
}

impl Kernels {
    /// # Safety
    ///
    /// `pyrit_codegen::kernels!` and `bytewise_kernels!` made the tables, and the CPU has the features
    /// named in those calls.
    pub const unsafe fn new(table: &'static KernelTable, bytes: &'static ByteKernels) -> Kernels {
        Kernels { table, bytes }
    }

    /// How they multiply bytes.
    pub fn variant(&self) -> &'static str {
        self.bytes.name
    }
}
