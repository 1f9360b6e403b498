//! The steps of the staged kernel that depend on the field and the transform.

use crate::Vector;

/// A nonzero constant as (1+x)^`orbit` times a rotation.
#[derive(Clone, Copy)]
pub struct OrbitForm {
    pub(crate) orbit: u8,
    /// Where the rotated planes start among those that [`Ring::stage`] writes.
    pub(crate) first_plane: u8,
}

/// One field and transform, worked in the ideal of the ring, where `W` planes determine the rest.
pub trait Ring<const W: usize> {
    /// The `n` ring planes and the first `W - 1` again, so that every rotation is one run.
    const STAGED_PLANES: usize;

    /// For each constant from 1 up.
    const ORBIT_FORMS: &[OrbitForm];

    /// Lifts the planes of an input into the ideal, and writes them out.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`, and `scratch` has room for [`Ring::STAGED_PLANES`].
    unsafe fn stage<V: Vector>(planes: [V; W], scratch: *mut V);

    /// Multiplies by 1+x.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`.
    unsafe fn next_orbit<V: Vector>(planes: [V; W]) -> [V; W];

    /// From the ideal to the planes of an output.
    ///
    /// # Safety
    ///
    /// The CPU can run `V`.
    unsafe fn lower<V: Vector>(planes: [V; W]) -> [V; W];
}

pyrit_codegen::rings!();
