//! The steps of a network that stay within the scratch.

use super::network::{Kind, Step};
use crate::vector::Vector;

/// A field with `W` planes, whose multiplications are unrolled.
///
/// # Safety
///
/// Every method needs a CPU that can run `V`.
#[allow(clippy::missing_safety_doc, reason = "the trait states it for all")]
pub trait Field<const W: usize> {
    /// Adds `constant` times `planes` to the `W` vectors at `sums`, which must be valid.
    unsafe fn multiply_add<V: Vector>(constant: u8, planes: &[V; W], sums: *mut V);
}

pyrit_codegen::fields!();

/// Does the steps from `next` up to the first that touches a shard, and returns that one.
///
/// # Safety
///
/// The CPU can run `V`. The steps are the rest of a network, and `scratch` holds its slots so far.
#[inline(always)]
pub unsafe fn run<V: Vector, F: Field<W>, const W: usize>(
    mut next: *const Step,
    scratch: *mut u8,
) -> *const Step {
    // SAFETY: as the caller guarantees, and a network ends with an output.
    unsafe {
        loop {
            let Step { kind, constant, x, y } = next.read();
            if matches!(kind, Kind::Load | Kind::Emit) {
                return next;
            }
            let (x, y) =
                (scratch.cast::<[V; W]>().add(x.into()), scratch.cast::<[V; W]>().add(y.into()));
            let mut planes = y.read();
            match kind {
                Kind::Inverse => add_and_store(&mut planes, x, y),
                Kind::Product => x.write([V::zero(); W]),
                _ => {}
            }
            F::multiply_add(constant, &planes, x.cast());
            if kind == Kind::Forward {
                add_and_store(&mut planes, x, y);
            }
            next = next.add(1);
        }
    }
}

/// Adds the slot `other` to `planes`, and stores them in the slot `to`.
///
/// # Safety
///
/// The CPU can run `V`, and both slots are valid.
#[inline(always)]
unsafe fn add_and_store<V: Vector, const W: usize>(
    planes: &mut [V; W],
    other: *const [V; W],
    to: *mut [V; W],
) {
    for (plane, vector) in planes.iter_mut().enumerate() {
        // SAFETY: as the caller guarantees.
        unsafe {
            V::add(vector, &(*other)[plane]);
            (*to)[plane] = *vector;
        }
    }
}
