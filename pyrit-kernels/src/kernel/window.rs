//! The part of a shard that one pass works on.

use crate::{PLANE_LEN, Vector};

/// The same vector of each plane of one block.
///
/// In a short block, the last window of a plane ends where the plane does, and so starts on bytes
/// that are not its own. It reads them, as lanes never mix, but leaves them as they are.
#[derive(Clone, Copy)]
pub struct Window {
    /// From the start of the shard to the vector of plane 0.
    pub(crate) offset: usize,
    /// The length of a plane.
    pub(crate) stride: usize,
    /// The leading bytes that are not the window's own.
    pub(crate) skip: usize,
}

impl Window {
    /// The address of the vector in one plane of a shard.
    #[inline(always)]
    pub fn plane(self, shard: *const u8, plane: usize) -> *const u8 {
        shard.wrapping_add(self.offset).wrapping_add(plane * self.stride)
    }

    /// The vector of each plane.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`, and the window lies within the shard.
    #[inline(always)]
    pub(crate) unsafe fn load<V: Vector, const W: usize>(self, shard: *const u8) -> [V; W] {
        // SAFETY: as the caller guarantees.
        unsafe {
            let mut planes = [V::zero(); W];
            for (plane, vector) in planes.iter_mut().enumerate() {
                *vector = V::load(self.plane(shard, plane));
            }
            planes
        }
    }

    /// The window `vectors` further on, for a pass that takes several vectors of whole blocks.
    #[inline(always)]
    pub fn later<V: Vector, const W: usize>(self, vectors: usize) -> Window {
        let bytes = vectors * V::BYTES;
        let offset = self.offset + bytes / PLANE_LEN * W * PLANE_LEN + bytes % PLANE_LEN;
        Window { offset, ..self }
    }
}
