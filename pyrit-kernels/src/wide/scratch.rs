//! The memory that a codec and its plans work in.

#![allow(unsafe_code, reason = "boxes that threads hand over without a lock")]

use super::tuning::MOST_SPARE_LINES;
use crate::pool::{Line, Pool};
use alloc::boxed::Box;
use core::mem::ManuallyDrop;
use core::ptr;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicPtr, AtomicUsize};

/// What dropped codecs have left. Fresh memory would take a codec that is made for one call longer
/// than the call.
static SPARES: [AtomicPtr<Buffers>; 8] = [const { AtomicPtr::new(ptr::null_mut()) }; _];

#[derive(Default)]
struct Buffers {
    pool: Pool,
    /// The most that earlier codecs asked for.
    lines: usize,
}

/// A buffer for each call that runs at once.
pub struct Scratch {
    buffers: ManuallyDrop<Box<Buffers>>,
    /// The most that was asked for.
    lines: AtomicUsize,
}

impl Scratch {
    pub(super) fn with<T>(&self, lines: usize, work: impl FnOnce(&mut [Line]) -> T) -> T {
        if !self.is_warm(lines) {
            self.lines.fetch_max(lines, Relaxed);
        }
        self.buffers.pool.with(lines, work)
    }

    /// Whether a call has asked for that many.
    #[inline]
    pub(super) fn is_warm(&self, lines: usize) -> bool {
        lines <= self.lines.load(Relaxed)
    }
}

impl Default for Scratch {
    fn default() -> Scratch {
        let filled = SPARES.iter().filter(|spare| !spare.load(Relaxed).is_null());
        let mut taken = filled.map(|spare| spare.swap(ptr::null_mut(), Acquire));
        let buffers = match taken.find(|buffers| !buffers.is_null()) {
            // SAFETY: it came from a box, and the swap has made it ours alone.
            Some(buffers) => unsafe { Box::from_raw(buffers) },
            None => Box::default(),
        };
        Scratch { buffers: ManuallyDrop::new(buffers), lines: AtomicUsize::new(0) }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let mut buffers = unsafe { ManuallyDrop::take(&mut self.buffers) };
        buffers.lines = buffers.lines.max(*self.lines.get_mut());
        if (1..=MOST_SPARE_LINES).contains(&buffers.lines) {
            let buffers = Box::into_raw(buffers);
            let takes = |spare: &AtomicPtr<_>| {
                spare.compare_exchange(ptr::null_mut(), buffers, Release, Relaxed).is_ok()
            };
            if !SPARES.iter().any(takes) {
                // SAFETY: it came from a box, and nobody else has seen it.
                drop(unsafe { Box::from_raw(buffers) });
            }
        }
    }
}
