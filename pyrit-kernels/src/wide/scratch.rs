//! The memory that a codec and its plans work in.

#![allow(unsafe_code, reason = "boxes that threads hand over without a lock")]

use super::tuning::{MOST_SHARDS_OF_SMALL, MOST_SPARE_LINES};
use crate::pool::{Line, Pool};
use alloc::boxed::Box;
use core::mem::ManuallyDrop;
use core::ptr;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicPtr, AtomicUsize};

/// What dropped codecs have left. Fresh memory would take a codec that is made for one call longer
/// than the call. Small codes have their own, so that one that lives long cannot hold a large one's.
static SPARES: [Spares; 2] = [const { [const { AtomicPtr::new(ptr::null_mut()) }; _] }; _];

type Spares = [AtomicPtr<Buffers>; 8];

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
    spares: &'static Spares,
}

impl Scratch {
    /// For a code of that many shards.
    pub fn new(shards: usize) -> Scratch {
        let spares = &SPARES[usize::from(shards > MOST_SHARDS_OF_SMALL)];
        let filled = spares.iter().filter(|spare| !spare.load(Relaxed).is_null());
        let mut taken = filled.map(|spare| spare.swap(ptr::null_mut(), Acquire));
        let buffers = match taken.find(|buffers| !buffers.is_null()) {
            // SAFETY: it came from a box, and the swap has made it ours alone.
            Some(buffers) => unsafe { Box::from_raw(buffers) },
            None => Box::default(),
        };
        Scratch { buffers: ManuallyDrop::new(buffers), lines: AtomicUsize::new(0), spares }
    }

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
            if !self.spares.iter().any(takes) {
                // SAFETY: it came from a box, and nobody else has seen it.
                drop(unsafe { Box::from_raw(buffers) });
            }
        }
    }
}

#[test]
fn a_dropped_codes_memory_goes_to_the_next_large_one_and_to_no_small_one() {
    Scratch::new(5000).with(100_000, |lines| lines[0].0.fill(7));
    assert_eq!(Scratch::new(6).with(1, |lines| lines[0].0), [0; 64]);
    assert_eq!(Scratch::new(300).with(1, |lines| lines[0].0), [7; 64]);
}
