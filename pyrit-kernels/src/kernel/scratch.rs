//! Room on the stack for the kernels that need some.

use core::hint::black_box;
use core::mem::MaybeUninit;

/// Each page of a frame is touched on the way in, which a packet would notice.
const SMALL: usize = 15 * 1024;

/// The most that leaves room for the tiles of a streamed call.
pub(crate) const MEDIUM: usize = 44 * 1024;

/// The most that a call uses in all.
pub(super) const LARGE: usize = 64 * 1024;

#[repr(C, align(64))]
struct Aligned<const LEN: usize>([u8; LEN]);

/// Gives `work` the address of at least `len` uninitialized bytes that start on a cache line.
///
/// # Panics
///
/// If that is more than [`LARGE`].
#[inline(always)]
pub(super) fn with_scratch<T>(len: usize, work: impl FnOnce(*mut u8) -> T) -> T {
    if len <= SMALL {
        with_frame::<SMALL, T>(work)
    } else if len <= MEDIUM {
        with_frame::<MEDIUM, T>(work)
    } else {
        assert!(len <= LARGE);
        with_frame::<LARGE, T>(work)
    }
}

/// [`with_scratch`], for just `LEN` bytes.
///
/// No kernel may have such a frame of its own. Where a function can return early, Rust 1.95 may move
/// its prologue behind that test, and on x86-64 the loop that probes a large frame then overwrites a
/// register in use. Here the frame is needed before anything else.
#[inline(never)]
pub(super) fn with_frame<const LEN: usize, T>(work: impl FnOnce(*mut u8) -> T) -> T {
    let mut scratch = MaybeUninit::<Aligned<LEN>>::uninit();
    work(black_box(scratch.as_mut_ptr().cast()))
}
