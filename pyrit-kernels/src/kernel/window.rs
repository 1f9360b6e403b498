//! The part of a shard that one pass works on: the same few vectors of each plane.

use super::PLANE_LEN;
use crate::vector::{Vector, Words};

/// Where the vectors of a pass lie in any shard.
///
/// # Safety
///
/// For each unsafe method, the CPU can run `V`, and that vector of that plane lies within the shard.
#[allow(clippy::missing_safety_doc, reason = "the trait states it for all")]
pub trait Window: Copy {
    /// Whether it lies in whole blocks.
    const IS_WHOLE: bool = false;

    /// From the start of the shard to one vector of one plane.
    fn offset<V: Vector>(self, vector: usize, plane: usize) -> usize;

    /// From the start of the shard to the first byte of the window.
    #[inline(always)]
    fn start(self) -> usize {
        self.offset::<Words>(0, 0)
    }

    /// The window whose first plane is this one's `plane`.
    fn starting_at(self, plane: usize) -> Self;

    /// The window whose first vector is this one's `vector`. Only whole blocks have more than one to
    /// go to, and they lie within a plane.
    #[inline(always)]
    fn lane<V: Vector>(self, _vector: usize) -> Self {
        self
    }

    /// The same bytes as a `Part`, for code that is too large to have twice. `V` is a whole plane.
    fn as_part(self) -> Part;

    /// Reads one vector.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn load<V: Vector>(self, shard: *const u8, vector: usize, plane: usize) -> V {
        // SAFETY: as the caller guarantees.
        unsafe { V::load(shard.wrapping_add(self.offset::<V>(vector, plane))) }
    }

    /// Writes one vector.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn store<V: Vector>(self, shard: *mut u8, vector: usize, plane: usize, value: &V) {
        // SAFETY: as the caller guarantees.
        unsafe { V::store(shard.wrapping_add(self.offset::<V>(vector, plane)), value) }
    }
}

/// In whole blocks of `planes` planes. That is a constant once a pass is inlined, so every address is
/// a fixed distance from one register. Vectors that do not fit a plane go on in the next block.
#[derive(Clone, Copy)]
pub(super) struct Whole {
    pub offset: usize,
    pub planes: usize,
}

impl Window for Whole {
    const IS_WHOLE: bool = true;

    #[inline(always)]
    fn offset<V: Vector>(self, vector: usize, plane: usize) -> usize {
        let (block, lane) = (vector * V::BYTES / PLANE_LEN, vector * V::BYTES % PLANE_LEN);
        self.offset + (block * self.planes + plane) * PLANE_LEN + lane
    }

    #[inline(always)]
    fn starting_at(self, plane: usize) -> Self {
        Whole { offset: self.offset + plane * PLANE_LEN, ..self }
    }

    #[inline(always)]
    fn lane<V: Vector>(self, vector: usize) -> Self {
        Whole { offset: self.offset + vector * V::BYTES, ..self }
    }

    #[inline(always)]
    fn as_part(self) -> Part {
        Part { offset: self.offset, stride: PLANE_LEN, len: PLANE_LEN }
    }
}

/// `len` bytes of planes that are `stride` apart: one vector, which need not be full.
#[derive(Clone, Copy)]
pub struct Part {
    pub(super) offset: usize,
    pub(super) stride: usize,
    pub(super) len: usize,
}

impl Window for Part {
    #[inline(always)]
    fn offset<V: Vector>(self, _: usize, plane: usize) -> usize {
        self.offset + plane * self.stride
    }

    #[inline(always)]
    fn starting_at(self, plane: usize) -> Self {
        Part { offset: self.offset + plane * self.stride, ..self }
    }

    #[inline(always)]
    fn as_part(self) -> Part {
        self
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn load<V: Vector>(self, shard: *const u8, _: usize, plane: usize) -> V {
        // SAFETY: as the caller guarantees.
        unsafe { V::load_part(shard.wrapping_add(self.offset::<V>(0, plane)), self.len) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn store<V: Vector>(self, shard: *mut u8, _: usize, plane: usize, value: &V) {
        // SAFETY: as the caller guarantees.
        unsafe { V::store_part(shard.wrapping_add(self.offset::<V>(0, plane)), self.len, value) }
    }
}

/// A part that is longer than a vector. Its last vectors end where it does, and so may overlap.
#[derive(Clone, Copy)]
pub(super) struct Overlapping(pub Part);

impl Window for Overlapping {
    #[inline(always)]
    fn offset<V: Vector>(self, vector: usize, plane: usize) -> usize {
        self.0.offset::<V>(0, plane) + (vector * V::BYTES).min(self.0.len - V::BYTES)
    }

    #[inline(always)]
    fn starting_at(self, plane: usize) -> Self {
        Overlapping(self.0.starting_at(plane))
    }

    #[inline(always)]
    fn as_part(self) -> Part {
        self.0
    }
}

/// A window on `2 * HALF` planes whose two halves may have changed places.
#[derive(Clone, Copy)]
pub struct Swapped<T, const HALF: usize>([T; 2]);

impl<T: Window, const HALF: usize> Swapped<T, HALF> {
    /// Swaps the halves of `window` if `swaps`.
    #[inline(always)]
    pub fn new(window: T, swaps: bool) -> Self {
        let first = usize::from(swaps) * HALF;
        Swapped([window.starting_at(first), window.starting_at(HALF - first)])
    }
}

impl<T: Window, const HALF: usize> Window for Swapped<T, HALF> {
    const IS_WHOLE: bool = T::IS_WHOLE;

    #[inline(always)]
    fn offset<V: Vector>(self, vector: usize, plane: usize) -> usize {
        self.0[plane / HALF].offset::<V>(vector, plane % HALF)
    }

    #[inline(always)]
    fn start(self) -> usize {
        self.0[0].start().min(self.0[1].start())
    }

    fn starting_at(self, _: usize) -> Self {
        unreachable!("swapping is the last thing done to a window")
    }

    fn as_part(self) -> Part {
        unreachable!("swapping is the last thing done to a window")
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn load<V: Vector>(self, shard: *const u8, vector: usize, plane: usize) -> V {
        // SAFETY: as the caller guarantees.
        unsafe { self.0[plane / HALF].load(shard, vector, plane % HALF) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn store<V: Vector>(self, shard: *mut u8, vector: usize, plane: usize, value: &V) {
        // SAFETY: as the caller guarantees.
        unsafe { self.0[plane / HALF].store(shard, vector, plane % HALF, value) }
    }
}
