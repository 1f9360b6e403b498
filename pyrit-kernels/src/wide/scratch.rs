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
    /// About the most that was asked for.
    lines: AtomicUsize,
}

/// A buffer for each call that runs at once.
pub struct Scratch(ManuallyDrop<Box<Buffers>>);

impl Scratch {
    pub(super) fn with<T>(&self, lines: usize, work: impl FnOnce(&mut [Line]) -> T) -> T {
        if lines > self.0.lines.load(Relaxed) {
            self.0.lines.store(lines, Relaxed);
        }
        self.0.pool.with(lines, work)
    }
}

impl Default for Scratch {
    fn default() -> Scratch {
        let filled = SPARES.iter().filter(|spare| !spare.load(Relaxed).is_null());
        let mut taken = filled.map(|spare| spare.swap(ptr::null_mut(), Acquire));
        Scratch(ManuallyDrop::new(match taken.find(|buffers| !buffers.is_null()) {
            // SAFETY: it came from a box, and the swap has made it ours alone.
            Some(buffers) => unsafe { Box::from_raw(buffers) },
            None => Box::default(),
        }))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let buffers = unsafe { ManuallyDrop::take(&mut self.0) };
        if (1..=MOST_SPARE_LINES).contains(&buffers.lines.load(Relaxed)) {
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
