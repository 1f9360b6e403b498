//! Coding that also takes the CRC of every shard.

use crate::buffers::{Shards, create, free, required, with_sides};
use crate::codec::pyrit_codec;
use crate::plan::pyrit_plan;
use crate::status::*;
use pyrit_core::{Checksums, Crc};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Castagnoli's, as in iSCSI, HDFS and Ceph. That of "123456789" is 0xe3069283.
pub const PYRIT_CRC_32C: u32 = 1;
/// That of zlib and Ethernet. That of "123456789" is 0xcbf43926.
pub const PYRIT_CRC_32: u32 = 2;
/// That of NVMe and S3. That of "123456789" is 0xae8b14860a799888.
pub const PYRIT_CRC_64_NVME: u32 = 3;

/// Receives the CRCs of all shards of a call. Each call replaces those of the one before, so give each
/// thread its own. Once it has grown to a call's size, that call allocates nothing.
pub struct pyrit_checksums(Mutex<Checksums>);

impl pyrit_checksums {
    fn lock(&self) -> MutexGuard<'_, Checksums> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// `crc` is a PYRIT_CRC value. There is a sum for each `piece_len` bytes of each shard, of which the last may
/// be fewer, or one for the whole shard if `piece_len` is 0. On an error, `*out` becomes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_checksums_new(
    crc: u32,
    piece_len: usize,
    out: *mut *mut pyrit_checksums,
) -> pyrit_status {
    let make = || {
        let sums = Checksums::new(match crc {
            PYRIT_CRC_32C => Crc::Crc32c,
            PYRIT_CRC_32 => Crc::Crc32,
            PYRIT_CRC_64_NVME => Crc::Crc64Nvme,
            _ => {
                return Err(fail(
                    PYRIT_ERROR_ARGUMENT,
                    format_args!("`crc` is {crc}, which is no PYRIT_CRC value"),
                ));
            }
        });
        Ok(pyrit_checksums(Mutex::new(if piece_len == 0 { sums } else { sums.every(piece_len)? })))
    };
    // SAFETY: the header's contract covers the result.
    unsafe { create(out, make) }
}

/// Frees checksums. It takes NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_checksums_free(sums: *mut pyrit_checksums) {
    // SAFETY: by the header's contract, it is a handle that is not used again.
    unsafe { free(sums) }
}

/// The sums of shard `n` of the last call that succeeded, piece by piece. `n` counts the call's inputs and
/// then its outputs, so after a plan it is not the shard's number. A CRC of 32 bits is in the low half.
///
/// The list lasts until `sums` is next given to a call that codes, or is freed. `count` may be NULL. Where
/// there are no sums, as for NULL or an `n` beyond the outputs, the list is NULL and empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_checksums_of(
    sums: *const pyrit_checksums,
    n: usize,
    count: *mut usize,
) -> *const u64 {
    // SAFETY: the header's contract covers both pointers.
    unsafe {
        let sums = sums.as_ref().map(pyrit_checksums::lock);
        let found = sums.as_ref().map_or(&[][..], |sums| sums.of(n));
        if !count.is_null() {
            count.write(found.len());
        }
        if found.is_empty() { std::ptr::null() } else { found.as_ptr() }
    }
}

/// pyrit_encode, which also leaves in `sums` the CRCs of the data and of the parity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_encode_with_checksums(
    codec: *const pyrit_codec,
    data: *const *const u8,
    parity: *const *mut u8,
    len: usize,
    sums: *mut pyrit_checksums,
) -> pyrit_status {
    // SAFETY: the header's contract covers the handles, the lists and the shards.
    guard(|| unsafe {
        let codec = required("codec", codec)?.0.narrow("pyrit_encode_with_checksums")?;
        let data = Shards::new("data", data, codec.data_shards(), len)?;
        let parity = Shards::new("parity", parity.cast(), codec.parity_shards(), len)?;
        let sums = &mut required("sums", sums)?.lock();
        with_sides(data, parity, |data, parity| codec.encode_with_checksums(data, parity, sums))
    })
}

/// pyrit_plan_apply, which also leaves in `sums` the CRCs of the inputs and of the outputs.
///
/// Compare the inputs' sums with those that you stored. A wrong input gives wrong outputs, and their sums are
/// the true CRCs of those wrong bytes. A CRC is no defence against an attacker.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_plan_apply_with_checksums(
    plan: *const pyrit_plan,
    inputs: *const *const u8,
    outputs: *const *mut u8,
    len: usize,
    sums: *mut pyrit_checksums,
) -> pyrit_status {
    // SAFETY: the header's contract covers the handles, the lists and the shards.
    guard(|| unsafe {
        let pyrit_plan { plan, outputs: count } = required("plan", plan)?;
        let plan = plan.narrow("pyrit_plan_apply_with_checksums")?;
        let inputs = Shards::new("inputs", inputs, plan.sources().len(), len)?;
        let outputs = Shards::new("outputs", outputs.cast(), *count, len)?;
        let sums = &mut required("sums", sums)?.lock();
        with_sides(inputs, outputs, |inputs, outputs| {
            plan.apply_with_checksums(inputs, outputs, sums)
        })
    })
}
