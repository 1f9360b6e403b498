//! A program without std that encodes on every backend, and through the stand-ins. `cargo xtask no-std` builds it.

#![no_std]
#![no_main]

extern crate alloc;

use alloc::{vec, vec::Vec};
use core::alloc::{GlobalAlloc, Layout};
use pyrit_core::{Backend, Codec, Construction, WideCode, WideCodec};

#[link(name = "c")]
unsafe extern "C" {
    fn aligned_alloc(align: usize, size: usize) -> *mut u8;
    fn free(memory: *mut u8);
    safe fn abort() -> !;
}

struct Libc;

// SAFETY: the C library's allocator gives what is asked for.
unsafe impl GlobalAlloc for Libc {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the size is a multiple of the alignment.
        unsafe { aligned_alloc(layout.align(), layout.pad_to_align().size()) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, _: Layout) {
        // SAFETY: it came from `aligned_alloc`.
        unsafe { free(memory) }
    }
}

#[global_allocator]
static ALLOCATOR: Libc = Libc;

// This clashes with std's if anything links that.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    abort()
}

// The precompiled `alloc` refers to these two, though nothing unwinds here.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}

#[unsafe(no_mangle)]
extern "C" fn _Unwind_Resume() -> ! {
    abort()
}

/// Exits with the number of backends that it ran.
#[unsafe(no_mangle)]
extern "C" fn main() -> i32 {
    for (k, r) in [(10, 4), (4, 8), (17, 3), (40, 20), (20, 40), (80, 20), (1, 100)] {
        for (len, construction) in [(101, Construction::Cauchy), (1203, Construction::Cauchy), (3001, Construction::Vandermonde)] {
            let builder = Codec::builder(k, r).construction(construction);
            let data: Vec<Vec<u8>> = (1..=k).map(|shard| (0..len).map(|at| (at * at / shard) as u8).collect()).collect();
            let mut expected = vec![vec![0; len]; r];
            builder.clone().build().unwrap().encode(&data, &mut expected).unwrap();
            for backend in Backend::available() {
                let codec = builder.clone().backend(backend).streaming(true).build().unwrap();
                assert!(codec.verify(&data, &expected).unwrap());
                let mut parity = expected.clone();
                codec.update(0, &data[0], &data[k - 1], &mut parity).unwrap();
                let mut shards: Vec<_> = data.iter().cloned().chain(parity).map(Some).collect();
                shards[..r.min(k)].fill(None);
                codec.reconstruct(&mut shards).unwrap();
                assert_eq!(shards[0].as_ref(), Some(&data[k - 1]));
            }
        }
    }
    let data: Vec<Vec<u8>> = (1..=300).map(|shard| (0..70).map(|at| (at * at / shard) as u8).collect()).collect();
    for backend in Backend::available() {
        let codec = WideCodec::builder(300, 400, WideCode::Jam).backend(backend).build().unwrap();
        let mut shards = vec![vec![0; 70]; 700];
        codec.encode(&data, &mut shards[300..]).unwrap();
        codec.reconstruct_in_place(&mut shards, &Vec::from_iter(0..300)).unwrap();
        assert_eq!(shards[..300], data);
    }
    let mut shards = [vec![1; 70], vec![2; 70], vec![0; 70], vec![0; 70]];
    pyrit_rs_erasure::galois_8::ReedSolomon::new(2, 2).unwrap().encode(&mut shards).unwrap();
    assert_eq!([shards[2][69], shards[3][69]], [7, 4]);
    let recovery = pyrit_rs_simd::encode(2, 2, &data[..2]).unwrap();
    assert_eq!(pyrit_rs_simd::decode(2, 2, [(0, &data[0])], [(1, &recovery[1])]).unwrap()[&1], data[1]);
    Backend::available().count() as i32
}
