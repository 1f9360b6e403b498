//! Scratch that is too large for the stack, lent to one call at a time.

#![allow(unsafe_code, reason = "a list that threads share without a lock")]

use alloc::{boxed::Box, vec::Vec};
use core::cell::UnsafeCell;
use core::ptr;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicPtr};

/// One cache line of scratch.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Line(pub [u8; 64]);

#[repr(align(64))]
struct Buffer {
    is_lent: AtomicBool,
    /// For the call that set `is_lent`.
    lines: UnsafeCell<Vec<Line>>,
    next: *mut Buffer,
}

/// As many buffers as calls have run at once, each as long as it had to be. No call waits for another.
#[derive(Default)]
pub struct Pool {
    first: AtomicPtr<Buffer>,
}

/// Gives a buffer back, even if the work panics.
struct Loan<'a>(&'a Buffer);

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.0.is_lent.store(false, Release);
    }
}

impl Pool {
    /// It allocates nothing until it is used.
    pub const fn new() -> Pool {
        Pool { first: AtomicPtr::new(ptr::null_mut()) }
    }

    /// Lends `work` this many lines, which hold zeros or what an earlier call left there.
    pub fn with<T>(&self, lines: usize, work: impl FnOnce(&mut [Line]) -> T) -> T {
        let loan = Loan(self.take());
        // SAFETY: only the holder of the loan reaches its lines.
        let scratch = unsafe { &mut *loan.0.lines.get() };
        if scratch.len() < lines {
            *scratch = alloc::vec![Line([0; 64]); lines];
        }
        work(&mut scratch[..lines])
    }

    fn take(&self) -> &Buffer {
        let mut next = self.first.load(Acquire);
        // SAFETY: a buffer that is in the list stays there, with the same `next`, while the pool lives.
        while let Some(buffer) = unsafe { next.as_ref() } {
            if !buffer.is_lent.load(Relaxed) && !buffer.is_lent.swap(true, Acquire) {
                return buffer;
            }
            next = buffer.next;
        }
        self.add()
    }

    /// A new buffer, already lent.
    #[cold]
    fn add(&self) -> &Buffer {
        let (is_lent, lines, next) =
            (AtomicBool::new(true), UnsafeCell::default(), ptr::null_mut());
        let buffer = Box::into_raw(Box::new(Buffer { is_lent, lines, next }));
        // SAFETY: no other thread sees the buffer before it is in the list, and the pool then owns it.
        unsafe {
            while let Err(first) =
                self.first.compare_exchange((*buffer).next, buffer, Release, Acquire)
            {
                (*buffer).next = first;
            }
            &*buffer
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let mut next = *self.first.get_mut();
        while !next.is_null() {
            // SAFETY: it came from a box, and no loan outlives the pool.
            next = unsafe { Box::from_raw(next) }.next;
        }
    }
}

#[test]
fn calls_at_once_get_lines_of_their_own_and_later_ones_reuse_them() {
    let pool = Pool::new();
    pool.with(2, |outer| {
        outer[1].0.fill(7);
        pool.with(3, |inner| inner.fill(Line([9; 64])));
        assert_eq!(outer[1].0, [7; 64]);
    });
    assert_eq!(pool.with(3, |lines| lines[2].0), [9; 64]);
}
