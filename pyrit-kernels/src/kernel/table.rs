//! The list of one instruction set's kernels, as `pyrit_codegen::kernels!` fills it in.

use crate::schedule::StageLayout;
use crate::{Job, Pass};
use core::ops::Range;

/// Does a job on a range of bytes of every shard.
pub type Entry = unsafe fn(&Job, Range<usize>);

/// An entry point that works on planes.
#[derive(Clone, Copy)]
pub struct Kernel {
    pub(crate) run: Entry,
    /// The length of its range is a multiple of this.
    pub(crate) step: usize,
    /// The bytes of a plane that it takes at once.
    pub(crate) width: usize,
}

impl Kernel {
    /// An entry point around [`crate::sweep::whole_blocks`].
    pub const fn whole_blocks<P: Pass>(run: Entry) -> Kernel {
        Kernel { run, step: P::STEP, width: P::WIDTH }
    }

    /// An entry point around [`crate::sweep::few_shards`].
    pub const fn few_shards<P: Pass>(run: Entry) -> Kernel {
        Kernel::whole_blocks::<P>(run)
    }

    /// An entry point around [`crate::sweep::any_length`].
    pub const fn any_length<P: Pass>(run: Entry) -> Kernel {
        Kernel { run, step: P::PLANES, width: P::WIDTH }
    }
}

/// One shape of the per-constant kernel.
pub struct PerConstant {
    /// The outputs of one pass.
    pub rows: usize,
    /// It may take whole blocks only.
    pub fastest: Kernel,
    /// For what that leaves over.
    pub any_length: Kernel,
}

/// The most outputs of [`WholeMatrix::lean`].
pub const LEAN_ROWS: usize = 4;

/// An encoder with the matrix unrolled into it.
pub struct WholeMatrix {
    /// Takes any length, and any top-left corner of `rows` that is at least two rows high.
    pub kernel: Kernel,
    /// The same up to [`LEAN_ROWS`], only for overwriting whole blocks. It alone adds a job's addends,
    /// and takes a null pointer, among them or the inputs, for a shard of zeros.
    pub lean: Kernel,
    /// The matrix. Each row is shorter than the one before.
    pub rows: &'static [&'static [u8]],
    /// Whether the kernel is that of the other transform, and has to swap the two halves of every
    /// shard's planes to give this one.
    pub swaps_halves: bool,
    /// For each of the first columns, a kernel that only adds it to a few outputs.
    pub add_columns: &'static [Kernel],
}

/// The kernels of one field and transform.
pub struct CodeKernels {
    /// `w`.
    pub planes: usize,
    /// The shapes of the per-constant kernel.
    pub per_constant: &'static [PerConstant],
    /// The per-constant kernel for one column. It takes any length.
    pub column: Kernel,
    /// A leaner one, only for adding.
    pub add_column: Option<Kernel>,
    /// The encoder for the common shapes.
    pub whole_matrix: Option<WholeMatrix>,
    /// The staged kernel, which takes any length.
    pub staged: Kernel,
    /// Its scratch.
    pub stage: StageLayout,
    /// The fewest inputs for which it is chosen.
    pub staged_from_inputs: usize,
    /// The fewest outputs for which it is chosen.
    pub staged_from_outputs: usize,
}

impl CodeKernels {
    /// The shape of the per-constant kernel that needs the fewest passes.
    pub(crate) fn per_constant_for(&self, outputs: usize) -> Option<&'static PerConstant> {
        self.per_constant.iter().min_by_key(|shape| outputs.div_ceil(shape.rows))
    }
}

/// The kernels of one instruction set.
pub struct KernelTable {
    /// [`crate::xor_bytes`].
    pub xor: Entry,
    /// [`crate::multiply_bytes`].
    pub tail: Entry,
    /// For each field, smallest first: the embedding, then the parity transform.
    pub codes: [[CodeKernels; 2]; 3],
}

/// Kernels that this CPU can run. Holding one is the proof.
#[derive(Clone, Copy)]
pub struct Kernels(pub(crate) &'static KernelTable);

impl Kernels {
    /// # Safety
    ///
    /// `pyrit_codegen::kernels!` made the table, and the CPU has the features named in that call.
    pub const unsafe fn new(table: &'static KernelTable) -> Kernels {
        Kernels(table)
    }
}
