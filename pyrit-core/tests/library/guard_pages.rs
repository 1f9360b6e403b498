//! Shards against inaccessible pages: one byte too far and the test dies.

#![allow(unsafe_code, reason = "there is no safe way to map pages")]

use crate::kernels::exercise;
use crate::support::*;
use fastrand::Rng;
use std::{ptr, slice};

/// Pages with an inaccessible one on each side. They are never unmapped.
pub fn fenced_pages(least: usize) -> &'static mut [u8] {
    // SAFETY: the mapping is new, and the slice is its only accessible part.
    unsafe {
        let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let len = least.next_multiple_of(page);
        let all = libc::mmap(
            ptr::null_mut(),
            len + 2 * page,
            libc::PROT_NONE,
            libc::MAP_PRIVATE | libc::MAP_ANON,
            -1,
            0,
        );
        assert_ne!(all, libc::MAP_FAILED);
        let inner = all.byte_add(page);
        assert_eq!(libc::mprotect(inner, len, libc::PROT_READ | libc::PROT_WRITE), 0);
        slice::from_raw_parts_mut(inner.cast(), len)
    }
}

/// Copies each shard to the start of its pages, or to the end.
pub fn place<'a>(
    pages: &'a mut [&'static mut [u8]],
    shards: &[Vec<u8>],
    at_end: bool,
) -> Vec<&'a mut [u8]> {
    let place_one = |(pages, shard): (&'a mut &'static mut [u8], &Vec<u8>)| {
        let start = if at_end { pages.len() - shard.len() } else { 0 };
        let buffer = &mut pages[start..start + shard.len()];
        buffer.copy_from_slice(shard);
        buffer
    };
    pages.iter_mut().zip(shards).map(place_one).collect()
}

#[test]
fn no_kernel_leaves_its_shards() {
    let rng = &mut Rng::with_seed(10);
    let mut pages: Vec<_> = (0..64).map(|_| fenced_pages(4096)).collect();
    for codec in codes_for_every_kernel() {
        let k = codec.data_shards();
        for len in edge_lengths(&codec).into_iter().chain([4096]) {
            let shards = stripe(rng, &codec, len);
            for (codec, at_end) in
                on_every_backend(&codec).flat_map(|codec| [(codec.clone(), false), (codec, true)])
            {
                let mut buffers = place(&mut pages, &shards, at_end);
                exercise(rng, &codec, &shards, &mut buffers);
                let (data, parity) = buffers.split_at_mut(k);
                codec.update(0, data[0], data[k - 1], parity).unwrap();
                codec.update(0, data[k - 1], data[0], parity).unwrap();
                assert_shards(parity, &shards[k..], &codec);
            }
        }
    }
}

/// Large enough for prefetching and for streaming stores.
#[test]
fn no_kernel_leaves_large_shards() {
    let rng = &mut Rng::with_seed(11);
    for (k, r) in [(7, 1), (10, 4), (16, 4), (8, 8), (33, 17), (60, 6)] {
        let codec = pyrit_core::Codec::new(k, r).unwrap();
        let len = (34 << 20) / (k + r) / 64 * 64 + 7;
        let shards = crate::large::long_stripe(rng, &codec, len);
        let mut pages: Vec<_> = (0..k + r).map(|_| fenced_pages(len)).collect();
        for codec in on_every_backend(&codec) {
            for at_end in [false, true] {
                exercise(rng, &codec, &shards, &mut place(&mut pages, &shards, at_end));
            }
        }
    }
}
