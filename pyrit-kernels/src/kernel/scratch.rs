//! Room on the stack for the kernels that need some.

use core::hint::black_box;
use core::mem::MaybeUninit;

#[repr(C, align(64))]
struct Aligned<const LEN: usize>([u8; LEN]);

/// Gives `work` the address of `LEN` uninitialized bytes that start on a cache line.
///
/// No kernel may have such a frame of its own. Where a function can return early, Rust 1.95 may move
/// its prologue behind that test, and on x86-64 the loop that probes a large frame then overwrites a
/// register in use. Here the frame is needed before anything else.
#[inline(never)]
pub(super) fn with_scratch<const LEN: usize>(work: impl FnOnce(*mut u8)) {
    let mut scratch = MaybeUninit::<Aligned<LEN>>::uninit();
    work(black_box(scratch.as_mut_ptr().cast()));
}
