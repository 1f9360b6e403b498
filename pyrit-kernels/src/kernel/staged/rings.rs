//! The steps of the staged kernel that depend on the field and the transform.

use crate::kernel::Window;
use crate::vector::Vector;

/// A nonzero constant as (1+x)^`orbit` times a rotation.
///
/// Rotations fall into classes. Each class has its own loop, and within it a rotation is an offset.
#[derive(Clone, Copy)]
pub struct OrbitForm {
    pub(super) orbit: u8,
    pub(super) class: u8,
    /// In planes.
    pub(super) offset: u8,
}

/// The terms of one output, class after class.
pub trait Terms<V> {
    /// The staged planes of the next term, from its offset on, or `None` at the end of a class.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`, and the output has a class left.
    unsafe fn next(&mut self) -> Option<*const V>;
}

/// One field and transform, with `W` planes in a shard and `S` sums for an output.
///
/// # Safety
///
/// Every method needs a CPU that can run `V`.
#[allow(clippy::missing_safety_doc, reason = "the trait states it for all")]
pub trait Ring<const W: usize, const S: usize> {
    /// The planes of an input in scratch.
    const STAGED_PLANES: usize;

    /// The orbits of the nonzero constants under rotation.
    const ORBITS: usize;

    /// The classes of rotations.
    const CLASSES: usize;

    /// Whether any rotation has an offset.
    const HAS_OFFSETS: bool;

    /// For each constant from 1 up.
    const ORBIT_FORMS: &[OrbitForm];

    /// Lifts one vector of each plane of `input`. The window lies within that, and `slot` has room for
    /// [`Ring::STAGED_PLANES`] that are `STRIDE` vectors apart.
    unsafe fn stage<V: Vector, const STRIDE: usize>(
        window: impl Window,
        input: *const u8,
        vector: usize,
        slot: *mut V,
    );

    /// Adds the terms of one orbit. Each staged plane starts with its `X` vectors.
    unsafe fn add_orbit<V: Vector, const STRIDE: usize, const X: usize>(
        sums: &mut [[V; S]; X],
        terms: &mut impl Terms<V>,
    );

    /// Adds `constant` times `planes`, by a jump to its XORs. Only the fields that have an unrolled
    /// encoder are asked.
    unsafe fn multiply_add<V: Vector, const X: usize>(
        constant: u8,
        planes: &[[V; W]; X],
        sums: &mut [[V; S]; X],
    );

    /// Multiplies by 1+x.
    unsafe fn next_orbit<V: Vector>(sums: [V; S]) -> [V; S];

    /// From the sums to the planes of an output.
    unsafe fn lower<V: Vector>(sums: [V; S]) -> [V; W];
}

pyrit_codegen::rings!();
