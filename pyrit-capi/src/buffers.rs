//! Turns C's pointers into references, once all that can be checked of them holds.

use crate::room::{Place, with_room};
use crate::status::*;
use std::mem::MaybeUninit;
use std::{ptr, slice};

/// Up to this many outputs, comparing each with every other shard is faster than sorting them.
const MOST_UNSORTED: usize = 64;

fn null(name: &str) -> Failed {
    fail(PYRIT_ERROR_NULL, format_args!("`{name}` is NULL"))
}

/// # Safety
///
/// `pointer` is NULL or valid for `'a`.
#[inline]
pub unsafe fn required<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    // SAFETY: as the caller guarantees.
    unsafe { pointer.as_ref() }.ok_or_else(|| null(name))
}

/// # Safety
///
/// `pointer` is NULL or valid for writing, and nothing else uses it for `'a`.
#[inline]
pub unsafe fn result<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut MaybeUninit<T>> {
    // SAFETY: as the caller guarantees.
    unsafe { pointer.cast::<MaybeUninit<T>>().as_mut() }.ok_or_else(|| null(name))
}

/// # Safety
///
/// `first` is NULL, or valid for `count` items.
#[inline]
pub unsafe fn list<'a, T>(name: &str, first: *const T, count: usize) -> Result<&'a [T]> {
    match count {
        0 => Ok(&[]),
        _ if first.is_null() => Err(null(name)),
        // SAFETY: as the caller guarantees.
        _ => Ok(unsafe { slice::from_raw_parts(first, count) }),
    }
}

/// Shards of one length, none of which is NULL or runs past the end of memory.
#[derive(Clone, Copy)]
pub struct Shards<'a> {
    name: &'a str,
    starts: &'a [*const u8],
    len: usize,
}

impl<'a> Shards<'a> {
    /// # Safety
    ///
    /// As for [`list`].
    #[inline]
    pub unsafe fn new(
        name: &'a str,
        first: *const *const u8,
        count: usize,
        len: usize,
    ) -> Result<Self> {
        // SAFETY: as the caller guarantees.
        Shards::of(name, unsafe { list(name, first, count) }?, len)
    }

    #[inline]
    pub fn of(name: &'a str, starts: &'a [*const u8], len: usize) -> Result<Self> {
        if len > isize::MAX as usize {
            return Err(fail(PYRIT_ERROR_ARGUMENT, format_args!("no shard can have {len} bytes")));
        }
        match starts.iter().position(|start| start.addr().wrapping_sub(1) >= usize::MAX - len) {
            Some(at) if len > 0 && starts[at].is_null() => {
                Err(fail(PYRIT_ERROR_NULL, format_args!("`{name}[{at}]` is NULL")))
            }
            Some(at) if len > 0 => Err(fail(
                PYRIT_ERROR_ARGUMENT,
                format_args!("`{name}[{at}]` cannot have {len} bytes"),
            )),
            _ => Ok(Shards { name, starts, len }),
        }
    }

    /// Fails if one of these overlaps another of them, or one of `others`.
    #[inline]
    pub fn require_apart(self, others: Shards) -> Result<()> {
        if self.are_in_order_beside(others) {
            return Ok(());
        } else if self.starts.len() > MOST_UNSORTED {
            return self.require_apart_by_sorting(others);
        }
        // The sign bit is set if two starts are less than `len` apart. Without branches, that takes a
        // few vector instructions for a whole list.
        let nearness = |start: *const u8, others: &[*const u8]| {
            others.iter().fold(0, |signs, other| {
                let distance = other.addr().wrapping_sub(start.addr());
                signs
                    | (distance.wrapping_sub(self.len)
                        & distance.wrapping_neg().wrapping_sub(self.len))
            })
        };
        let signs = self.starts.iter().enumerate().fold(0, |signs, (at, &start)| {
            signs | nearness(start, others.starts) | nearness(start, &self.starts[..at])
        });
        if signs.cast_signed() < 0 { self.find_overlap(others) } else { Ok(()) }
    }

    /// The usual case, which takes one step a shard: these follow each other, and no other starts among
    /// them.
    #[inline(always)]
    fn are_in_order_beside(self, others: Shards) -> bool {
        let (Some(first), Some(last)) = (self.starts.first(), self.starts.last()) else {
            return true;
        };
        // No shard runs past the end of memory, so no sum overflows.
        let (start, end) = (first.addr(), last.addr() + self.len);
        self.starts.windows(2).all(|pair| pair[0].addr() + self.len <= pair[1].addr())
            && others
                .starts
                .iter()
                .all(|other| other.addr() + others.len <= start || end <= other.addr())
    }

    #[inline(never)]
    fn require_apart_by_sorting(self, others: Shards) -> Result<()> {
        let suspects = with_room(self.starts.len(), |room| {
            // SAFETY: all of it has just been filled.
            let sorted = unsafe { &mut *self.copy_to(room) };
            sorted.sort_unstable_by_key(|shard| shard.addr());
            let is_near = |pair: &&[*mut [u8]]| pair[1].addr() - pair[0].addr() < self.len;
            let under = |other: &*const u8| {
                let next = sorted.partition_point(|shard| shard.addr() + self.len <= other.addr());
                let start = sorted.get(next)?.addr();
                (self.len > 0 && start < other.addr() + others.len).then_some([start; 2])
            };
            let pair = sorted.windows(2).find(is_near).map(|pair| [pair[0].addr(), pair[1].addr()]);
            pair.or_else(|| others.starts.iter().find_map(under))
        });
        let Some(suspects) = suspects else { return Ok(()) };
        let last = self.starts.iter().rposition(|start| suspects.contains(&start.addr()));
        self.require_one_apart(last.expect("the suspects are among these"), others)
    }

    #[cold]
    fn find_overlap(self, others: Shards) -> Result<()> {
        (0..self.starts.len()).try_for_each(|at| self.require_one_apart(at, others))
    }

    /// Fails if the shard `at` overlaps one before it, or one of `others`.
    fn require_one_apart(self, at: usize, others: Shards) -> Result<()> {
        let earlier = Shards { starts: &self.starts[..at], ..self };
        [others, earlier].into_iter().try_for_each(|shards| {
            shards.require_clear_of(format_args!("{}[{at}]", self.name), self.starts[at], self.len)
        })
    }

    /// Fails if the `len` bytes at `start` overlap one of these.
    pub fn require_clear_of(
        self,
        name: std::fmt::Arguments,
        start: *const u8,
        len: usize,
    ) -> Result<()> {
        let overlaps = |shard: &*const u8| {
            shard.addr().max(start.addr())
                < (shard.addr() + self.len).min(start.addr().saturating_add(len))
        };
        match self.starts.iter().position(overlaps) {
            None => Ok(()),
            Some(at) => Err(fail(
                PYRIT_ERROR_OVERLAP,
                format_args!("`{name}` overlaps `{}[{at}]`", self.name),
            )),
        }
    }

    /// The pointers are copied, so that it does no harm if their list lies in an output.
    #[inline]
    pub fn slices(self) -> impl Iterator<Item = *mut [u8]> {
        let start = move |&start: &*const u8| {
            if self.len == 0 { ptr::dangling_mut() } else { start.cast_mut() }
        };
        self.starts
            .iter()
            .map(start)
            .map(move |start| ptr::slice_from_raw_parts_mut(start, self.len))
    }

    /// Fills the start of `room`, and gives that part.
    #[inline(always)]
    fn copy_to(self, room: &mut [Place]) -> *mut [*mut [u8]] {
        let room = &mut room[..self.starts.len()];
        room.iter_mut()
            .zip(self.slices())
            .for_each(|(place, shard)| *place = MaybeUninit::new(shard));
        ptr::from_mut(room) as _
    }

    pub fn none() -> Shards<'static> {
        Shards { name: "", starts: &[], len: 0 }
    }
}

/// Runs `work` on inputs and on outputs that overlap nothing.
///
/// # Safety
///
/// All the shards are valid, the outputs are writable, and no other thread writes to any.
#[inline(always)]
pub unsafe fn with_sides<T>(
    inputs: Shards,
    outputs: Shards,
    work: impl FnOnce(&[&[u8]], &mut [&mut [u8]]) -> std::result::Result<T, pyrit_core::Error>,
) -> Result<T> {
    outputs.require_apart(inputs)?;
    // SAFETY: as the caller guarantees, and as was just checked. References to slices have the layout
    // of raw pointers to them.
    with_lists(inputs, outputs, |read, written| unsafe {
        Ok(work(&*(read as *const [&[u8]]), &mut *(written as *mut [&mut [u8]]))?)
    })
}

/// Runs `work` on two lists of shards that it only reads.
///
/// # Safety
///
/// All the shards are valid, and no other thread writes to any.
#[inline(always)]
pub unsafe fn with_inputs<T>(
    first: Shards,
    second: Shards,
    work: impl FnOnce(&[&[u8]], &[&[u8]]) -> std::result::Result<T, pyrit_core::Error>,
) -> Result<T> {
    // SAFETY: as the caller guarantees. References to slices have the layout of raw pointers to them.
    with_lists(first, second, |first, second| unsafe {
        Ok(work(&*(first as *const [&[u8]]), &*(second as *const [&[u8]]))?)
    })
}

#[inline(always)]
fn with_lists<T>(
    first: Shards,
    second: Shards,
    work: impl FnOnce(*mut [*mut [u8]], *mut [*mut [u8]]) -> T,
) -> T {
    with_room(first.starts.len() + second.starts.len(), |room| {
        let (front, back) = room.split_at_mut(first.starts.len());
        work(first.copy_to(front), second.copy_to(back))
    })
}

/// Stores a new handle at `out`, or NULL if there is an error.
///
/// # Safety
///
/// As for [`result`].
pub unsafe fn create<T>(out: *mut *mut T, make: impl FnOnce() -> Result<T>) -> pyrit_status {
    guard(|| {
        // SAFETY: as the caller guarantees.
        let out = unsafe { result("out", out) }?.write(ptr::null_mut());
        *out = Box::into_raw(Box::new(make()?));
        Ok(())
    })
}

/// # Safety
///
/// `handle` is NULL, or is from [`create`] and is not used again.
pub unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: as the caller guarantees.
        drop(unsafe { Box::from_raw(handle) });
    }
}
