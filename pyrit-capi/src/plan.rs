//! Rebuilding.

use crate::buffers::{Shards, create, free, list, required, with_sides};
use crate::codec::pyrit_codec;
use crate::either::{AnyPlan, Either, either};
use crate::status::*;

/// Computes some shards from others, as often as you like.
pub struct pyrit_plan {
    pub(crate) plan: AnyPlan,
    pub(crate) outputs: usize,
}

/// Works out how to compute the shards numbered in `wanted`, data or parity, from k of those in
/// `present`. Both may be in any order, but unlike ISA-L the plan takes its inputs in ascending order: see
/// pyrit_plan_sources. The plan outlives its codec. On an error, `*out` becomes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_plan_new(
    codec: *const pyrit_codec,
    present: *const usize,
    present_count: usize,
    wanted: *const usize,
    wanted_count: usize,
    out: *mut *mut pyrit_plan,
) -> pyrit_status {
    // SAFETY: the header's contract covers the handle, the lists and the result.
    unsafe {
        create(out, || {
            let is_wide = matches!(codec.as_ref(), Some(pyrit_codec(Either::Wide(_))));
            let most = if is_wide { 65_536 } else { 256 };
            let numbers = |name, first, count| match count > most {
                true => Err(fail(
                    PYRIT_ERROR_ARGUMENT,
                    format_args!("`{name}` has {count} entries, expected at most {most}"),
                )),
                false => list(name, first, count),
            };
            let present = numbers("present", present, present_count)?;
            let wanted = numbers("wanted", wanted, wanted_count)?;
            let plan = match &required("codec", codec)?.0 {
                Either::Narrow(codec) => Either::Narrow(codec.plan(present, wanted)?),
                Either::Wide(codec) => Either::Wide(codec.plan(present, wanted)?),
            };
            Ok(pyrit_plan { plan, outputs: wanted.len() })
        })
    }
}

/// Frees a plan. It takes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_plan_free(plan: *mut pyrit_plan) {
    // SAFETY: by the header's contract, it is a handle that is not used again.
    unsafe { free(plan) }
}

/// The numbers of the k shards that the plan reads: the lowest of those present, in ascending order. The
/// list lasts as long as the plan. `count` may be NULL. For a NULL plan, the list is NULL and empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_plan_sources(
    plan: *const pyrit_plan,
    count: *mut usize,
) -> *const usize {
    // SAFETY: the header's contract covers both pointers.
    unsafe {
        let sources = plan.as_ref().map(|plan| either!(&plan.plan, sources()));
        if !count.is_null() {
            count.write(sources.map_or(0, <[_]>::len));
        }
        sources.map_or(std::ptr::null(), <[_]>::as_ptr)
    }
}

/// Overwrites `outputs`, in the order in which they were wanted, from `inputs`, in the order of
/// pyrit_plan_sources.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_plan_apply(
    plan: *const pyrit_plan,
    inputs: *const *const u8,
    outputs: *const *mut u8,
    len: usize,
) -> pyrit_status {
    // SAFETY: the header's contract covers the handle, the lists and the shards.
    guard(|| unsafe {
        let pyrit_plan { plan, outputs: count } = required("plan", plan)?;
        let inputs = Shards::new("inputs", inputs, either!(plan, sources()).len(), len)?;
        let outputs = Shards::new("outputs", outputs.cast(), *count, len)?;
        with_sides(inputs, outputs, |inputs, outputs| either!(plan, apply(inputs, outputs)))
    })
}
