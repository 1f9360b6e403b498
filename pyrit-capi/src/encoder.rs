//! Encoding from data shards that arrive one at a time.

use crate::buffers::{Shards, create, free, required};
use crate::codec::pyrit_codec;
use crate::status::{guard, pyrit_status};
use pyrit_core::{Codec, Incremental};
use std::sync::{Mutex, PoisonError};

/// Parity under construction.
pub struct pyrit_encoder {
    /// It borrows from `_lender`, and so comes first, to be dropped first.
    incremental: Mutex<Incremental<'static>>,
    _lender: Lender,
    parity: Vec<*const u8>,
    len: usize,
}

/// A raw pointer, as moving a `Box` would assert that nothing borrows from it.
struct Lender(*mut (Codec, Vec<&'static mut [u8]>));

impl Drop for Lender {
    fn drop(&mut self) {
        // SAFETY: it is from `Box::into_raw`, and the borrower is gone.
        drop(unsafe { Box::from_raw(self.0) });
    }
}

/// Starts to encode into the r buffers `parity`, which need not be zeroed. They belong to the encoder
/// until pyrit_encoder_finish succeeds or it is freed. On an error, `*out` becomes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_encoder_new(
    codec: *const pyrit_codec,
    parity: *const *mut u8,
    len: usize,
    out: *mut *mut pyrit_encoder,
) -> pyrit_status {
    // SAFETY: the header's contract covers the handle, the list and the result. It also lends the
    // buffers, which are checked to be apart. The lender stays where it is until the encoder is freed.
    unsafe {
        create(out, || {
            let codec = required("codec", codec)?.0.narrow("pyrit_encoder_new")?;
            let shards = Shards::new("parity", parity.cast(), codec.parity_shards(), len)?;
            shards.require_apart(Shards::none())?;
            let buffers = shards.slices().map(|shard| &mut *shard).collect();
            let lender = Lender(Box::into_raw(Box::new((codec.clone(), buffers))));
            let (codec, buffers) = &mut *lender.0;
            let parity = buffers.iter().map(|buffer| buffer.as_ptr()).collect();
            let incremental = Mutex::new(codec.encode_incrementally(buffers)?);
            Ok(pyrit_encoder { incremental, _lender: lender, parity, len })
        })
    }
}

/// Adds the data shard `index`, which has the encoder's `len` bytes and need not be kept. They may come in
/// any order, once each. After an error you can go on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_encoder_add(
    encoder: *mut pyrit_encoder,
    index: usize,
    shard: *const u8,
) -> pyrit_status {
    // SAFETY: the header's contract covers the handle and the shard, which is checked to be apart from
    // the parity.
    guard(|| unsafe {
        let (encoder, start) = (required("encoder", encoder)?, [shard]);
        let input = Shards::of("{shard}", &start, encoder.len)?;
        Shards::of("parity", &encoder.parity, encoder.len)?.require_clear_of(
            format_args!("shard"),
            shard,
            encoder.len,
        )?;
        let mut incremental = encoder.incremental.lock().unwrap_or_else(PoisonError::into_inner);
        input.slices().try_for_each(|shard| Ok(incremental.add(index, &*shard)?))
    })
}

/// Confirms that every data shard was added, and so that the parity is complete. Otherwise it is
/// PYRIT_ERROR_TOO_FEW_SHARDS, and you can still add the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_encoder_finish(encoder: *const pyrit_encoder) -> pyrit_status {
    guard(|| {
        // SAFETY: by the header's contract, it is NULL or a handle.
        let encoder = unsafe { required("encoder", encoder) }?;
        Ok(encoder.incremental.lock().unwrap_or_else(PoisonError::into_inner).finish()?)
    })
}

/// Frees an encoder, finished or not. It takes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_encoder_free(encoder: *mut pyrit_encoder) {
    // SAFETY: by the header's contract, it is a handle that is not used again.
    unsafe { free(encoder) }
}
