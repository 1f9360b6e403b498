//! The calls that take a codec and shards.

use crate::buffers::{Shards, required, result, with_inputs, with_sides};
use crate::codec::pyrit_codec;
use crate::either::either;
use crate::status::*;

/// Overwrites the r shards `parity` with the parity of the k shards `data`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_encode(
    codec: *const pyrit_codec,
    data: *const *const u8,
    parity: *const *mut u8,
    len: usize,
) -> pyrit_status {
    // SAFETY: the header's contract covers the handle, the lists and the shards.
    guard(|| unsafe {
        let codec = &required("codec", codec)?.0;
        let data = Shards::new("data", data, either!(codec, data_shards()), len)?;
        let parity = Shards::new("parity", parity.cast(), either!(codec, parity_shards()), len)?;
        with_sides(data, parity, |data, parity| either!(codec, encode(data, parity)))
    })
}

/// Sets `*matches` to whether the r shards `parity` are the parity of the k shards `data`. Zeros pass in
/// every construction, and some shards in a wrong order: only the content's own hash tells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_verify(
    codec: *const pyrit_codec,
    data: *const *const u8,
    parity: *const *const u8,
    len: usize,
    matches: *mut bool,
) -> pyrit_status {
    // SAFETY: the header's contract covers the handle, the lists, the shards and the result, which is
    // checked to lie in none of them.
    guard(|| unsafe {
        let codec = &required("codec", codec)?.0;
        let side = |name, first, count| {
            let shards = Shards::new(name, first, count, len)?;
            shards.require_clear_of(format_args!("matches"), matches.cast(), size_of::<bool>())?;
            Result::Ok(shards)
        };
        let data = side("data", data, either!(codec, data_shards()))?;
        let parity = side("parity", parity, either!(codec, parity_shards()))?;
        let matches = result("matches", matches)?;
        matches
            .write(with_inputs(data, parity, |data, parity| either!(codec, verify(data, parity)))?);
        Ok(())
    })
}

/// Updates the r shards `parity` for the data shard `index` changing from `before` to `after`. The other
/// data shards are not needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_update(
    codec: *const pyrit_codec,
    index: usize,
    before: *const u8,
    after: *const u8,
    parity: *const *mut u8,
    len: usize,
) -> pyrit_status {
    // SAFETY: the header's contract covers the handle, the list and the shards.
    guard(|| unsafe {
        let (codec, versions) =
            (required("codec", codec)?.0.narrow("pyrit_update")?, [before, after]);
        let versions = Shards::of("{before, after}", &versions, len)?;
        let parity = Shards::new("parity", parity.cast(), codec.parity_shards(), len)?;
        with_sides(versions, parity, |versions, parity| {
            codec.update(index, versions[0], versions[1], parity)
        })
    })
}

/// Finds the shards among all k + r whose bytes are wrong. Their numbers go to `wrong` in ascending order,
/// and how many they are to `*count`. `wrong` has room for `capacity` numbers, which is at least r / 2.
///
/// Up to r / 2 wrong shards, the answer is exact. Up to r, it is never "none": it is
/// PYRIT_ERROR_UNCORRECTABLE, or, if the damage lies that close to other valid data, the wrong shards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_find_corrupt(
    codec: *const pyrit_codec,
    shards: *const *const u8,
    len: usize,
    wrong: *mut usize,
    capacity: usize,
    count: *mut usize,
) -> pyrit_status {
    // SAFETY: the header's contract covers the handle, the list, the shards and the results.
    guard(|| unsafe {
        let codec = required("codec", codec)?.0.narrow("pyrit_find_corrupt")?;
        let shards = Shards::new("shards", shards, codec.total_shards(), len)?;
        report(codec.parity_shards(), shards, (wrong, capacity, count), || {
            with_inputs(shards, Shards::none(), |shards, _| codec.find_corrupt(shards))
        })
    })
}

/// Like pyrit_find_corrupt, and also rebuilds those shards where they are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_correct(
    codec: *const pyrit_codec,
    shards: *const *mut u8,
    len: usize,
    wrong: *mut usize,
    capacity: usize,
    count: *mut usize,
) -> pyrit_status {
    // SAFETY: the header's contract covers the handle, the list, the shards and the results. The shards
    // are checked to be apart.
    guard(|| unsafe {
        let codec = required("codec", codec)?.0.narrow("pyrit_correct")?;
        let shards = Shards::new("shards", shards.cast(), codec.total_shards(), len)?;
        shards.require_apart(Shards::none())?;
        report(codec.parity_shards(), shards, (wrong, capacity, count), || {
            with_sides(Shards::none(), shards, |_, shards| codec.correct(shards))
        })
    })
}

/// Checks the room for an answer, and then stores that of `search` there.
///
/// # Safety
///
/// `wrong` is NULL or has room for `capacity` numbers, and `count` is NULL or has room for one.
unsafe fn report(
    r: usize,
    shards: Shards,
    (wrong, capacity, count): (*mut usize, usize, *mut usize),
    search: impl FnOnce() -> Result<Vec<usize>>,
) -> Result<()> {
    let (most, number) = (r / 2, size_of::<usize>());
    if capacity < most {
        return Err(fail(
            PYRIT_ERROR_ARGUMENT,
            format_args!("`capacity` is {capacity}, expected at least {most}"),
        ));
    }
    let room = [wrong.cast_const().cast()];
    for buffers in [shards, Shards::of("wrong", &room, most * number)?] {
        buffers.require_clear_of(format_args!("count"), count.cast(), number)?;
    }
    shards.require_clear_of(format_args!("wrong"), room[0], most * number)?;
    // SAFETY: as the caller guarantees, and the search names at most `r / 2` shards.
    unsafe {
        let (count, found) = (result("count", count)?, search()?);
        found.iter().take(most).enumerate().for_each(|(at, &index)| wrong.add(at).write(index));
        count.write(found.len());
    }
    Ok(())
}
