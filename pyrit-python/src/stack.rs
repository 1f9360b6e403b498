//! Refuses a call that would overflow its thread's stack, which Python could not survive.

#![allow(unsafe_code, reason = "only the C library knows where a stack ends")]

use crate::refused;
use pyo3::prelude::*;
use std::cell::Cell;

/// The most that the library takes to code shards, in a release build.
pub const TO_CODE: usize = 54 << 10;
pub const TO_CODE_FOURIER: usize = 80 << 10;
/// What checksums add to either.
pub const FOR_CHECKSUMS: usize = 3 << 10;
/// The same to make a codec or a plan.
pub const TO_PREPARE: usize = 16 << 10;

thread_local!(static BOUNDS: Cell<Option<(usize, usize)>> = const { Cell::new(None) });

/// Fails if fewer than `needed` bytes are known to be left.
#[inline]
pub fn require(needed: usize) -> PyResult<()> {
    let marker = 0u8;
    let here = std::ptr::from_ref(std::hint::black_box(&marker)).addr();
    match BOUNDS.get() {
        Some(bounds) if left(bounds, here).is_none_or(|left| left >= needed) => Ok(()),
        _ => ask_and_require(needed, here),
    }
}

/// `None` on a stack that is not the thread's own, such as a coroutine's in C.
fn left((low, high): (usize, usize), here: usize) -> Option<usize> {
    (low..high).contains(&here).then(|| here - low)
}

/// Asks anew before it refuses, as the main thread's limit can be raised.
#[cold]
#[inline(never)]
fn ask_and_require(needed: usize, here: usize) -> PyResult<()> {
    let bounds = bounds().unwrap_or_default();
    BOUNDS.set(Some(bounds));
    match left(bounds, here) {
        Some(left) if left < needed => Err(refused(format!(
            "this call needs {} KiB of stack, and this thread has {} KiB left: see threading.stack_size",
            needed >> 10,
            left >> 10
        ))),
        _ => Ok(()),
    }
}

#[cfg(target_os = "linux")]
fn bounds() -> Option<(usize, usize)> {
    let (mut attributes, mut low, mut len) =
        (std::mem::MaybeUninit::uninit(), std::ptr::null_mut(), 0);
    // SAFETY: the attributes are used only once they are filled, and then are destroyed.
    unsafe {
        // Of the main thread's stack, musl tells only how far it has grown.
        if cfg!(target_env = "musl")
            && libc::syscall(libc::SYS_gettid) == libc::c_long::from(libc::getpid())
        {
            return None;
        }
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let status = libc::pthread_attr_getstack(attributes.as_ptr(), &mut low, &mut len);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        (status == 0).then(|| (low.addr(), low.addr() + len))
    }
}

#[cfg(target_os = "macos")]
fn bounds() -> Option<(usize, usize)> {
    // SAFETY: they only read the record of this thread.
    unsafe {
        let high = libc::pthread_get_stackaddr_np(libc::pthread_self()).addr();
        Some((high.checked_sub(libc::pthread_get_stacksize_np(libc::pthread_self()))?, high))
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn bounds() -> Option<(usize, usize)> {
    None
}
