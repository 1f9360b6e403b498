//! Room for the slices of a call's shards. The library's scratch leaves little of a small stack, so long
//! lists lie elsewhere.

use std::mem::MaybeUninit;
use std::sync::{Mutex, MutexGuard, TryLockError};

pub type Place = MaybeUninit<*mut [u8]>;

/// That takes 1 KiB.
const ON_STACK: usize = 64;

/// Both sides of the largest matrix.
const IN_SLOT: usize = 512;

struct Slot {
    fixed: [Place; IN_SLOT],
    /// For a wide code's lists, and kept for the next.
    grown: Option<Box<[Place]>>,
}

// SAFETY: a pointer is used only by the call that put it there.
unsafe impl Send for Slot {}

/// One for each call that runs at once. Their pages cost nothing until they are used, whereas thread-local
/// storage would be taken from every thread's stack.
static SLOTS: [Mutex<Slot>; 256] =
    [const { Mutex::new(Slot { fixed: [Place::uninit(); _], grown: None }) }; _];

enum Held {
    Slot(MutexGuard<'static, Slot>),
    Own(Box<[Place]>),
}

impl Held {
    /// It never waits.
    #[inline(never)]
    fn take(count: usize) -> Held {
        // Threads start apart, so as not to share a lock's cache line. Lists that grow stay few instead.
        let page_of_stack = std::ptr::from_ref(&count).addr() >> 12;
        let first = if count <= IN_SLOT { page_of_stack % 251 } else { 0 };
        let free =
            SLOTS[first..].iter().chain(&SLOTS[..first]).find_map(|slot| match slot.try_lock() {
                Ok(slot) => Some(slot),
                Err(TryLockError::Poisoned(slot)) => Some(slot.into_inner()),
                Err(TryLockError::WouldBlock) => None,
            });
        let Some(mut slot) = free else { return Held::Own(Box::new_uninit_slice(count)) };
        if count > slot.grown.as_ref().map_or(IN_SLOT, |places| places.len()) {
            slot.grown = Some(Box::new_uninit_slice(count));
        }
        Held::Slot(slot)
    }

    fn places(&mut self) -> &mut [Place] {
        match self {
            Held::Slot(slot) => {
                let Slot { fixed, grown } = &mut **slot;
                grown.as_deref_mut().unwrap_or(fixed)
            }
            Held::Own(places) => places,
        }
    }
}

/// Gives `work` room for `count` shards.
#[inline(always)]
pub fn with_room<T>(count: usize, work: impl FnOnce(&mut [Place]) -> T) -> T {
    let (mut short, mut held);
    let room = if count <= ON_STACK {
        short = [Place::uninit(); ON_STACK];
        &mut short[..]
    } else {
        held = Held::take(count);
        held.places()
    };
    work(&mut room[..count])
}

#[test]
fn calls_at_once_get_room_of_their_own_even_when_the_slots_run_out() {
    let counts = (0..SLOTS.len() + 2).map(|call| IN_SLOT + call % 2);
    let mut all: Vec<_> = counts.map(|count| (count, Held::take(count))).collect();
    let starts = all.iter_mut().map(|(count, held)| held.places()[..*count].as_ptr());
    assert_eq!(starts.collect::<std::collections::BTreeSet<_>>().len(), SLOTS.len() + 2);
}
