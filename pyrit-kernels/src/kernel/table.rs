//! The list of one instruction set's kernels, as `pyrit_codegen::kernels!` fills it in.

use super::sweep::Pass;
use super::{Mode, PLANE_LEN, Shards, column, fourier, per_constant, staged, tail, whole_matrix};
use core::ops::Range;

/// Runs a kernel on a range of bytes of every shard, with the target features switched on.
pub type Entry<Arguments> = unsafe fn(&Shards, &Arguments, Range<usize>);

/// The entry points of one kernel that works on planes.
pub struct Kernel<Arguments> {
    planes: usize,
    pub(super) step: usize,
    /// The bytes of each plane that one pass takes.
    pub(crate) width: usize,
    whole_blocks: Entry<Arguments>,
    rest: Rest<Arguments>,
}

/// What a kernel can do after its last whole step.
pub enum Rest<Arguments> {
    /// Nothing.
    Nothing,
    /// [`super::sweep::short_block`], for a kernel whose step is one block.
    ShortBlock(Entry<Arguments>),
    /// [`super::sweep::any_length`].
    AnyLength(Entry<Arguments>),
}

impl<Arguments> Kernel<Arguments> {
    /// From entry points around the loops of [`super::sweep`]. The first is for `P`.
    pub const fn new<P: Pass<Arguments = Arguments>>(
        whole_blocks: Entry<Arguments>,
        rest: Rest<Arguments>,
    ) -> Self {
        Kernel { planes: P::PLANES, step: P::STEP, width: P::WIDTH, whole_blocks, rest }
    }

    #[inline(always)]
    pub(super) fn end_of_planes(&self, shards: &Shards) -> usize {
        shards.len - remainder(shards.len, self.planes)
    }

    /// Does what it can of the planes from `start` on, and returns where it stopped.
    ///
    /// # Safety
    ///
    /// The CPU can run the kernel, and the arguments are for these shards.
    #[inline(always)]
    pub(super) unsafe fn run(&self, shards: &Shards, arguments: &Arguments, start: usize) -> usize {
        let end = self.end_of_planes(shards);
        if start >= end {
            return end;
        }
        assert!(remainder(start, self.planes * PLANE_LEN) == 0);
        let split = end - remainder(end - start, self.step);
        // SAFETY: the caller vouches for the kernel, and both ranges are within the shards.
        unsafe {
            if start < split {
                (self.whole_blocks)(shards, arguments, start..split);
            }
            let suits_vectors =
                || end - split >= self.planes * self.width && shards.mode != Mode::Add;
            match self.rest {
                Rest::AnyLength(rest) if split < end => rest(shards, arguments, split..end),
                Rest::ShortBlock(rest) if suits_vectors() => rest(shards, arguments, split..end),
                _ => return split,
            }
        }
        end
    }

    /// # Safety
    ///
    /// As for [`super::sweep::whole_blocks`].
    #[inline(always)]
    pub(super) unsafe fn run_steps(
        &self,
        shards: &Shards,
        arguments: &Arguments,
        bytes: Range<usize>,
    ) {
        // SAFETY: as the caller guarantees.
        unsafe { (self.whole_blocks)(shards, arguments, bytes) }
    }
}

/// `len % step`. Every step is a power of two or three times one, which spares a packet the division.
#[inline(always)]
pub(super) fn remainder(len: usize, step: usize) -> usize {
    let shift = step.trailing_zeros();
    debug_assert!(matches!(step >> shift, 1 | 3));
    let low = len & ((1 << shift) - 1);
    if step >> shift == 1 { low } else { ((len >> shift) % 3) << shift | low }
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
    /// [`tail::run`].
    pub tail: Entry<tail::Arguments>,
    /// For each field, smallest first: the embedding, then the parity transform.
    pub codes: [[CodeKernels; 2]; 3],
}

/// Kernels that this CPU can run. Holding one is the proof, and so is holding any part of its table.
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

#[cfg(test)]
mod tests {
    #[test]
    fn remainders_are_those_of_a_division() {
        for step in [4, 6, 8, 256, 384, 768, 1024] {
            for len in (0..3000).chain([usize::MAX]) {
                assert_eq!(super::remainder(len, step), len % step);
            }
        }
    }
}
