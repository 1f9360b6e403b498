//! The hot calls allocate nothing once warm. The counting allocator needs a program of its own.

#![allow(unsafe_code, reason = "`GlobalAlloc` is an unsafe trait")]

use pyrit_core::{Backend, Codec};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's guarantees carry over.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's guarantees carry over.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn warm_calls_do_not_allocate() {
    for backend in Backend::available() {
        for (k, r, len) in [
            (4, 1, 999),
            (10, 4, 4096),
            (10, 4, 99),
            (16, 4, 4096),
            (40, 20, 4096),
            (128, 128, 1003),
        ] {
            let at_start = ALLOCATIONS.get();
            let codec = Codec::builder(k, r).backend(backend).build().unwrap();
            let (data, mut parity, new) =
                (vec![vec![3; len]; k], vec![vec![0; len]; r], vec![9; len]);
            let plan =
                codec.plan(&(r..k + r).collect::<Vec<_>>(), &(0..r).collect::<Vec<_>>()).unwrap();
            codec.encode(&data, &mut parity).unwrap();

            let warm = ALLOCATIONS.get();
            assert!(warm > at_start, "the allocator does not count");
            codec.encode(&data, &mut parity).unwrap();
            assert!(codec.verify(&data, &parity).unwrap());
            codec.update(k - 1, &data[k - 1], &new, &mut parity).unwrap();
            codec.update_range(0, 5, &data[0][5..50], &new[5..50], &mut parity).unwrap();
            plan.apply(&data, &mut parity).unwrap();
            assert_eq!(ALLOCATIONS.get(), warm, "{codec:?}");
        }
    }
}
