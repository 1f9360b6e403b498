//! Making a codec, and asking about it.

use crate::buffers::{create, free, required, result};
use crate::either::{AnyCodec, either};
use crate::options::{backend_name, pyrit_options};
use crate::status::{guard, pyrit_status};
use std::ffi::c_char;

/// An erasure code with k data shards and r parity shards.
pub struct pyrit_codec(pub(crate) AnyCodec);

/// Makes a codec. k is at least 1, and k + r at most 256, or 65,536 in a wide code. `options` may be
/// NULL for the defaults. On an error, `*out` becomes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_codec_new(
    k: usize,
    r: usize,
    options: *const pyrit_options,
    out: *mut *mut pyrit_codec,
) -> pyrit_status {
    // SAFETY: the header's contract covers both pointers.
    unsafe {
        create(out, || {
            let codec = options.as_ref().copied().unwrap_or_default().build(k, r)?;
            // A codec prepares its encoder on first use, which must not fall to a call that promises
            // to allocate nothing.
            either!(&codec, encode(&vec![[]; k], &mut vec![[]; r]))?;
            Ok(pyrit_codec(codec))
        })
    }
}

/// Frees a codec. Its plans and encoders stay valid. It takes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_codec_free(codec: *mut pyrit_codec) {
    // SAFETY: by the header's contract, it is a handle that is not used again.
    unsafe { free(codec) }
}

/// The bytes in a block: 256, 384 or 512, by the field, or 1 if it is bytewise. In the wide codes it is 64,
/// but 2 in JAM and 1 in LEOPARD8. Shards can be cut at any multiple of this and the pieces coded apart.
/// It is 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_codec_block_len(codec: *const pyrit_codec) -> usize {
    // SAFETY: by the header's contract, it is NULL or a handle.
    unsafe { codec.as_ref() }.map_or(0, |codec| either!(&codec.0, block_len()))
}

/// "portable", "sse", "avx2", "avx512", "neon" or "wasm". The text lasts for good. It is "" for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_codec_backend_name(codec: *const pyrit_codec) -> *const c_char {
    // SAFETY: by the header's contract, it is NULL or a handle.
    unsafe { codec.as_ref() }
        .map_or(c"", |codec| backend_name(either!(&codec.0, backend())))
        .as_ptr()
}

/// Gives the settings in use, with what the defaults came to. A wide code's field, transform and streaming
/// are 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_codec_options(
    codec: *const pyrit_codec,
    out: *mut pyrit_options,
) -> pyrit_status {
    guard(|| {
        // SAFETY: the header's contract covers both pointers.
        let (codec, out) = unsafe { (required("codec", codec)?, result("out", out)?) };
        out.write(pyrit_options::of(&codec.0));
        Ok(())
    })
}
