//! Codes a file in a web page. `index.html` beside this says how to build and serve it.

#![allow(unsafe_code, reason = "exports have to keep their names")]

use pyrit_core::Codec;
use std::sync::{LazyLock, Mutex};

static CODEC: LazyLock<Codec> = LazyLock::new(|| Codec::new(10, 4).expect("the shape is valid"));

/// All 14, one after the other. The page reads and writes them in the module's memory.
static SHARDS: Mutex<Vec<u8>> = Mutex::new(Vec::new());

fn with_shards(work: impl FnOnce(&mut [&mut [u8]]) -> Result<(), pyrit_core::Error>) -> bool {
    let Ok(mut bytes) = SHARDS.lock() else { return false };
    let len = (bytes.len() / CODEC.total_shards()).max(1);
    work(&mut bytes.chunks_mut(len).collect::<Vec<_>>()).is_ok()
}

/// Makes zeroed shards of `len` bytes, and returns where they start. The file goes there.
#[unsafe(no_mangle)]
pub extern "C" fn allocate(len: usize) -> *mut u8 {
    let (Ok(mut bytes), Some(all)) = (SHARDS.lock(), len.checked_mul(CODEC.total_shards())) else {
        return std::ptr::null_mut();
    };
    *bytes = vec![0; all];
    bytes.as_mut_ptr()
}

/// Fills the last four shards.
#[unsafe(no_mangle)]
pub extern "C" fn encode() -> bool {
    with_shards(|shards| {
        let (data, parity) = shards.split_at_mut(CODEC.data_shards().min(shards.len()));
        CODEC.encode(data, parity)
    })
}

/// `lost` has a bit for each shard to rebuild.
#[unsafe(no_mangle)]
pub extern "C" fn rebuild(lost: u32) -> bool {
    let lost: Vec<usize> =
        (0..CODEC.total_shards()).filter(|index| lost >> index & 1 == 1).collect();
    with_shards(|shards| CODEC.reconstruct_in_place(shards, &lost))
}
