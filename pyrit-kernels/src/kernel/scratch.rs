//! Room on the stack for the kernels that need some.

use core::hint::black_box;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr;

/// Each page of a frame is touched on the way in, which a packet would notice.
const SMALL: usize = 15 * 1024;

/// The most that leaves the longest lists of shards room on a stack of 64 KiB.
pub(crate) const MEDIUM: usize = 38 * 1024;

/// The same for the lists of a code, which has half as many shards as a matrix can.
pub(crate) const LARGE: usize = 46 * 1024;

/// Only the ring's FFT takes this much.
pub(crate) const HUGE: usize = 64 * 1024;

#[repr(C, align(64))]
struct Aligned<const LEN: usize>([u8; LEN]);

/// Uninitialized bytes that start on a cache line. Only one kernel at a time uses them.
#[derive(Clone, Copy)]
pub(crate) struct Scratch<'a> {
    start: *mut u8,
    len: usize,
    frame: PhantomData<&'a mut [u8]>,
}

impl Scratch<'_> {
    pub const NONE: Scratch<'static> =
        Scratch { start: ptr::null_mut(), len: 0, frame: PhantomData };

    #[inline(always)]
    pub fn start(self) -> *mut u8 {
        self.start
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.len
    }

    /// # Panics
    ///
    /// If `at` is not the start of one of its lines, or their end.
    pub(super) fn split_at(self, at: usize) -> (Self, Self) {
        assert!(at <= self.len && at.is_multiple_of(align_of::<Aligned<0>>()));
        let rest = Scratch { start: self.start.wrapping_add(at), len: self.len - at, ..self };
        (Scratch { len: at, ..self }, rest)
    }
}

/// Gives `work` at least `len` bytes.
///
/// # Panics
///
/// If that is more than [`HUGE`].
#[inline(always)]
pub(crate) fn on_the_stack<T>(len: usize, work: impl FnOnce(Scratch) -> T) -> T {
    if len <= SMALL {
        in_frame::<SMALL, T>(work)
    } else if len <= MEDIUM {
        in_frame::<MEDIUM, T>(work)
    } else if len <= LARGE {
        in_frame::<LARGE, T>(work)
    } else {
        assert!(len <= HUGE);
        in_frame::<HUGE, T>(work)
    }
}

/// No kernel may have such a frame of its own. Where a function can return early, Rust 1.95 may move
/// its prologue behind that test, and on x86-64 the loop that probes a large frame then overwrites a
/// register in use. Here the frame is needed before anything else.
#[inline(never)]
fn in_frame<const LEN: usize, T>(work: impl FnOnce(Scratch) -> T) -> T {
    let mut frame = MaybeUninit::<Aligned<LEN>>::uninit();
    work(Scratch { start: black_box(frame.as_mut_ptr().cast()), len: LEN, frame: PhantomData })
}
