//! The shards of one call, and how their memory is to be used.

use super::scratch::Scratch;
use super::{Outputs, PLANE_LEN, Stripe, Window};
use crate::thresholds::PREFETCH_DISTANCE;
use crate::vector::Vector;
use core::cell::Cell;
use core::ops::Range;
use core::{ptr, slice};

/// What becomes of the products.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    Overwrite,
    Add,
    /// Write nothing, and note whether the outputs differ from the products.
    Compare,
}

/// Which shards a kernel fetches ahead.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Prefetch {
    pub inputs: bool,
    pub outputs: bool,
}

/// At least one input, and outputs that overlap nothing and are writable unless they are compared.
/// All have the bytes from `start` up to `len`.
#[derive(Clone, Copy)]
pub struct Shards<'a> {
    pub(super) inputs: &'a [*const [u8]],
    pub(super) outputs: &'a [*mut [u8]],
    pub(super) start: usize,
    pub(super) len: usize,
    pub(crate) mode: Mode,
    pub(crate) prefetch: Prefetch,
    pub(super) differs: &'a Cell<bool>,
    /// Whether so many start at one place in their pages that they get in each other's way in L1.
    pub(crate) is_crowded: bool,
    pub(crate) scratch: Scratch<'a>,
}

impl<'a> Shards<'a> {
    /// `differs` is set if compared outputs are not the products.
    #[inline(always)]
    pub(crate) fn new(stripe: Stripe<'a, '_>, differs: &'a Cell<bool>) -> Self {
        let len = stripe.shard_len();
        let (inputs, outputs) = stripe.into_sides();
        let (mode, first, count): (_, *const *mut [u8], _) = match outputs {
            Outputs::Overwrite(list) => (Mode::Overwrite, list.as_mut_ptr().cast(), list.len()),
            Outputs::Add(list) => (Mode::Add, list.as_mut_ptr().cast(), list.len()),
            Outputs::Compare(list) => (Mode::Compare, list.as_ptr().cast(), list.len()),
        };
        // SAFETY: references and raw pointers to slices have the same layout, and both lists stay
        // borrowed for `'a`.
        let (inputs, outputs) = unsafe {
            (&*(ptr::from_ref(inputs) as *const [*const [u8]]), slice::from_raw_parts(first, count))
        };
        let (prefetch, is_crowded, scratch) = (Prefetch::default(), false, Scratch::NONE);
        Shards { inputs, outputs, start: 0, len, mode, prefetch, differs, is_crowded, scratch }
    }

    /// Just these bytes of each.
    ///
    /// # Panics
    ///
    /// If they lack some.
    #[inline(always)]
    pub(crate) fn piece(&self, Range { start, end }: Range<usize>) -> Self {
        assert!(self.start <= start && start <= end && end <= self.len);
        Shards { start, len: end, ..*self }
    }

    /// The same shards, with this scratch.
    #[inline(always)]
    pub(crate) fn with_scratch<'b>(&self, scratch: Scratch<'b>) -> Shards<'b>
    where
        'a: 'b,
    {
        Shards { scratch, ..*self }
    }

    #[inline(always)]
    pub(super) fn require_scratch(&self, len: usize) {
        assert!(len <= self.scratch.len());
    }

    /// Of the inputs, and then of the outputs.
    pub(crate) fn addresses(&self) -> impl Iterator<Item = usize> + Clone {
        self.inputs
            .iter()
            .map(|shard| shard.addr())
            .chain(self.outputs.iter().map(|shard| shard.addr()))
    }

    /// Where the bytes end.
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.len
    }

    /// The number of inputs.
    #[inline(always)]
    pub fn inputs(&self) -> usize {
        self.inputs.len()
    }

    /// The number of outputs.
    #[inline(always)]
    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// The list of the inputs, for a kernel that takes them in turn.
    #[inline(always)]
    pub fn input_list(&self) -> *const *const [u8] {
        self.inputs.as_ptr()
    }

    /// The start of an input.
    ///
    /// # Safety
    ///
    /// `index` is below [`Shards::inputs`].
    #[inline(always)]
    pub unsafe fn input(&self, index: usize) -> *const u8 {
        // SAFETY: the caller vouches for the index.
        unsafe { *self.inputs.as_ptr().add(index) }.cast()
    }

    /// # Safety
    ///
    /// `index` is below [`Shards::outputs`].
    #[inline(always)]
    pub(super) unsafe fn output(&self, index: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the index.
        unsafe { *self.outputs.as_ptr().add(index) }.cast()
    }

    /// Kernels call this as they first reach an input, so that the waits are spread among the XORs.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`.
    #[inline(always)]
    pub unsafe fn prefetch_input<V: Vector, const W: usize, const X: usize>(
        &self,
        input: *const u8,
        window: impl Window,
    ) {
        // SAFETY: as the caller guarantees.
        unsafe { prefetch::<V, W, X, _>(self.prefetch.inputs, input, window) }
    }

    /// For the outputs from `first` on, where a kernel delivers those through windows that fetch nothing.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`.
    #[inline(always)]
    pub unsafe fn prefetch_outputs<V: Vector, const W: usize>(
        &self,
        first: usize,
        window: impl Window,
    ) {
        if self.prefetch.outputs {
            for output in self.outputs.iter().skip(first) {
                // SAFETY: as the caller guarantees.
                unsafe { prefetch::<V, W, 1, _>(true, output.cast(), window) }
            }
        }
    }
}

/// A tile of every shard, just after it was coded.
pub struct View<'a>(&'a Shards<'a>);

impl View<'_> {
    /// No kernel runs on these shards while `look` does.
    #[inline]
    pub(crate) fn show(shards: &Shards, look: &mut dyn FnMut(&View)) {
        look(&View(shards));
    }

    /// Where it lies in the shards.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.0.start..self.0.len
    }

    /// # Panics
    ///
    /// If there is no such input.
    #[inline]
    pub fn input(&self, index: usize) -> &[u8] {
        self.bytes(self.0.inputs[index])
    }

    /// With streaming, this is the copy in L1.
    ///
    /// # Panics
    ///
    /// If there is no such output.
    #[inline]
    pub fn output(&self, index: usize) -> &[u8] {
        self.bytes(self.0.outputs[index])
    }

    #[inline]
    fn bytes(&self, shard: *const [u8]) -> &[u8] {
        // SAFETY: every shard has the bytes of the range, and nothing writes them while the view lasts.
        unsafe {
            slice::from_raw_parts(shard.cast::<u8>().wrapping_add(self.0.start), self.range().len())
        }
    }
}

/// If `is_wanted`, starts to fetch as many bytes as the window has, some way ahead of it.
///
/// # Safety
///
/// The CPU can run `V`.
#[inline(always)]
pub(super) unsafe fn prefetch<V: Vector, const W: usize, const X: usize, T: Window>(
    is_wanted: bool,
    shard: *const u8,
    window: T,
) {
    if T::IS_WHOLE && is_wanted {
        // A call that prefetches waits for memory, and has the time for a jump.
        core::hint::cold_path();
        // Windows that are narrower than a plane share out the lines of a block.
        let (offset, len) = (window.start(), W * X * V::BYTES);
        let lane = if X * V::BYTES < PLANE_LEN { offset % PLANE_LEN } else { 0 };
        let first = shard.wrapping_add(offset + lane * (W - 1) + PREFETCH_DISTANCE);
        for line in 0..len.div_ceil(PLANE_LEN) {
            // SAFETY: the caller vouches for the CPU, and any address may be prefetched.
            unsafe { V::prefetch(first.wrapping_add(line * PLANE_LEN)) };
        }
    }
}
