//! Loads and stores of fewer bytes than a register has, for instruction sets without masks.
//!
//! Each takes a piece from the start and one from the end, which may overlap. Lanes never mix, so a
//! byte that is in two lanes gets the same result in both.
//!
//! # Safety
//!
//! All need a pointer that is valid for `len` bytes, and a `len` within the stated range.

#![allow(clippy::missing_safety_doc, reason = "the module states it for all")]

/// The first and the last `T` of at least that many bytes.
#[inline(always)]
pub unsafe fn load_ends<T>(from: *const u8, len: usize) -> [T; 2] {
    // SAFETY: both lie within the `len` bytes.
    unsafe {
        [from.cast::<T>().read_unaligned(), from.add(len).cast::<T>().sub(1).read_unaligned()]
    }
}

/// Undoes [`load_ends`].
#[inline(always)]
pub unsafe fn store_ends<T>(to: *mut u8, len: usize, [first, last]: [T; 2]) {
    // SAFETY: both lie within the `len` bytes.
    unsafe {
        to.cast::<T>().write_unaligned(first);
        to.add(len).cast::<T>().sub(1).write_unaligned(last);
    }
}

/// 1 to 7 bytes.
#[inline(always)]
unsafe fn load_few(from: *const u8, len: usize) -> u64 {
    // SAFETY: each piece is at most `len` long.
    let [first, last]: [u32; 2] = unsafe {
        match len {
            4.. => load_ends(from, len),
            2.. => load_ends::<u16>(from, len).map(u32::from),
            _ => [from.read().into(), 0],
        }
    };
    u64::from(first) | u64::from(last) << 32
}

/// Undoes [`load_few`].
#[inline(always)]
unsafe fn store_few(to: *mut u8, len: usize, word: u64) {
    let [first, last] = [word as u32, (word >> 32) as u32];
    // SAFETY: each piece is at most `len` long.
    unsafe {
        match len {
            4.. => store_ends(to, len, [first, last]),
            2.. => store_ends(to, len, [first as u16, last as u16]),
            _ => to.write(first as u8),
        }
    }
}

/// 1 to 16 bytes.
#[inline(always)]
pub unsafe fn load_words(from: *const u8, len: usize) -> [u64; 2] {
    // SAFETY: each call is within its range.
    unsafe { if len >= 8 { load_ends(from, len) } else { [load_few(from, len), 0] } }
}

/// Undoes [`load_words`].
#[inline(always)]
pub unsafe fn store_words(to: *mut u8, len: usize, words: [u64; 2]) {
    // SAFETY: each call is within its range.
    unsafe { if len >= 8 { store_ends(to, len, words) } else { store_few(to, len, words[0]) } }
}
