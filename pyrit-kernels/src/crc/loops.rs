//! The kernels, for any register. Each checks its own bounds, and needs only what [`Group`] and
//! [`Divider`] do.

#![allow(unsafe_op_in_unsafe_fn, reason = "each pointer is to a slice that was just cut to size")]

use super::group::Group;
use super::register::{Divider, Lanes};
use super::{Batch, GROUP_ROWS, Tables};
use crate::PLANE_LEN;
use crate::thresholds::{LEAST_FOLDED_LEN, SUMMED_PREFETCH_DISTANCE};
use core::{hint::black_box, ops::Range, slice};

const GROUP_LEN: usize = GROUP_ROWS * PLANE_LEN;

/// The [`super::Entries`] for a [`Group`] and a [`Divider`], with the CPU features switched on.
macro_rules! entries {
    ($features:literal, $group:ty, $divider:ty) => {{
        use $crate::crc::{Batch, Entries, Tables, group::Group, loops};

        #[target_feature(enable = $features)]
        unsafe fn extend(tables: &Tables, batch: Batch<u64>) {
            loops::extend::<$group, $divider>(tables, batch)
        }

        #[target_feature(enable = $features)]
        unsafe fn fold(tables: &Tables, batch: Batch<u8>, block_len: usize) {
            loops::fold::<$group>(tables, batch, block_len)
        }

        #[target_feature(enable = $features)]
        unsafe fn multiply(tables: &Tables, a: u64, b: u64) -> u64 {
            loops::reduce::<$divider>(tables, <$group as Group>::Row::multiply(a, b))
        }

        &Entries { extend, fold: Some(fold), multiply }
    }};
}
pub(super) use entries;

/// `&shard[range]`. In a build for size that is a call, across which all constants would be spilled.
#[inline(always)]
fn cut(shard: &[u8], Range { start, end }: Range<usize>) -> &[u8] {
    assert!(start <= end && end <= shard.len());
    // SAFETY: it was just checked.
    unsafe { slice::from_raw_parts(shard.as_ptr().add(start), end - start) }
}

/// Fetches bytes ahead of those of one shard.
#[derive(Clone, Copy)]
struct Prefetcher {
    ahead: usize,
    /// Where the shard's bytes of this batch end.
    end: *const u8,
    /// What to skip from there on.
    jump: usize,
}

impl Prefetcher {
    #[inline(always)]
    fn new<T>(batch: &Batch<T>, index: usize) -> Prefetcher {
        let Range { start, end } = batch.range;
        let (len, shard) = (end.wrapping_sub(start), batch.shards[index].as_ptr());
        if batch.is_cold {
            return Prefetcher { ahead: len, end: shard, jump: 0 };
        }
        let next = match index + 1 < batch.shards.len() {
            true => batch.shards[index + 1].as_ptr().wrapping_add(start),
            false => batch.shards[0].as_ptr().wrapping_add(end),
        };
        let (ahead, end) = (len.min(SUMMED_PREFETCH_DISTANCE), shard.wrapping_add(end));
        Prefetcher { ahead, end, jump: next.addr().wrapping_sub(end.addr()) }
    }

    /// As many bytes as a group has, ahead of `first`.
    #[inline(always)]
    unsafe fn group<V: Lanes>(self, first: *const u8) {
        let first = first.wrapping_add(self.ahead);
        let first = first.wrapping_add(if first < self.end { 0 } else { self.jump });
        macro_rules! lines {
            ($($line:literal)*) => { $(V::prefetch(first.wrapping_add($line * PLANE_LEN));)* };
        }
        lines!(0 1 2 3 4 5 6 7);
    }
}

/// [`super::CrcKernels::fold`].
#[inline(always)]
pub unsafe fn fold<G: Group>(tables: &Tables, batch: Batch<u8>, block_len: usize) {
    const { assert!(size_of::<G::Row>() == PLANE_LEN) };
    let (stride, cuts) = (tables.stride(block_len), batch.pieces.within(batch.range.clone()));
    let (group, by_one) = (G::new(stride, block_len), G::Row::splat(&stride.ahead[0]));
    for index in 0..batch.shards.len() {
        let prefetcher = Prefetcher::new(&batch, index);
        for (piece, part) in cuts.clone() {
            let place = index * batch.spacing + piece * block_len;
            assert!(place <= batch.places.len() && block_len <= batch.places.len() - place);
            let folded = batch.places.as_mut_ptr().add(place);
            let bytes = cut(batch.shards[index], part);
            let (mut from, mut left) = (bytes.as_ptr(), bytes.len());
            while left >= block_len {
                let is_group = left >= GROUP_ROWS * block_len;
                let mut plane = 0;
                while plane < block_len {
                    let before = G::Row::load(folded.add(plane));
                    let row = if is_group {
                        prefetcher.group::<G::Row>(from.add(GROUP_ROWS * plane));
                        group.fold(tables, Some(before), from.add(plane))
                    } else {
                        G::Row::load(from.add(plane)).plus(before.times(by_one))
                    };
                    folded.add(plane).cast::<G::Row>().write_unaligned(row);
                    plane += PLANE_LEN;
                }
                let done = if is_group { GROUP_ROWS * block_len } else { block_len };
                (from, left) = (from.add(done), left - done);
            }
        }
    }
}

/// [`super::CrcKernels::extend`].
#[inline(always)]
pub unsafe fn extend<G: Group, D: Divider>(tables: &Tables, batch: Batch<u64>) {
    let longest = batch.pieces.len.min(batch.range.len());
    if D::IS_INSTRUCTION && longest < LEAST_FOLDED_LEN {
        extend_by_words::<D>(tables, batch);
    } else if longest < GROUP_LEN {
        // This spares packets the loading of a group's constants.
        extend_by_rows::<G, D, false>(tables, batch);
    } else {
        extend_by_rows::<G, D, true>(tables, batch);
    }
}

/// The same by the divider alone.
#[inline(always)]
pub unsafe fn extend_by_words<D: Divider>(tables: &Tables, batch: Batch<u64>) {
    let cuts = batch.pieces.within(batch.range.clone());
    for index in 0..batch.shards.len() {
        for (piece, part) in cuts.clone() {
            let sum = &mut batch.places[index * batch.spacing + piece];
            let register = divide::<D>(tables, *sum ^ tables.ones, cut(batch.shards[index], part));
            *sum = register ^ tables.ones;
        }
    }
}

#[inline(always)]
unsafe fn extend_by_rows<G: Group, D: Divider, const GROUPS: bool>(
    tables: &Tables,
    batch: Batch<u64>,
) {
    let (stride, cuts) = (tables.stride(PLANE_LEN), batch.pieces.within(batch.range.clone()));
    let group = G::new(stride, PLANE_LEN);
    for index in 0..batch.shards.len() {
        let prefetcher = Prefetcher::new(&batch, index);
        for (piece, part) in cuts.clone() {
            let sum = &mut batch.places[index * batch.spacing + piece];
            let bytes = cut(batch.shards[index], part);
            let (mut from, mut left) = (bytes.as_ptr(), bytes.len());
            // The register counts as added to the first word.
            let mut register = *sum ^ tables.ones;
            if left >= PLANE_LEN {
                let mut row;
                if GROUPS && left >= GROUP_LEN {
                    prefetcher.group::<G::Row>(from);
                    row = G::Row::product(register, stride.ahead[GROUP_ROWS - 2][0]);
                    row = row.plus(group.fold(tables, None, from));
                    (from, left) = (from.add(GROUP_LEN), left - GROUP_LEN);
                } else {
                    row = G::Row::load(from).plus(G::Row::product(register, 1));
                    (from, left) = (from.add(PLANE_LEN), left - PLANE_LEN);
                }
                while GROUPS && left >= GROUP_LEN {
                    prefetcher.group::<G::Row>(from);
                    row = group.fold(tables, Some(row), from);
                    (from, left) = (from.add(GROUP_LEN), left - GROUP_LEN);
                }
                // These are loaded anew, as in registers they would crowd out the group's.
                let (by_one, to_the_end) = black_box((&stride.ahead[0], &tables.to_the_end));
                while left >= PLANE_LEN {
                    row = G::Row::load(from).plus(row.times(G::Row::splat(by_one)));
                    (from, left) = (from.add(PLANE_LEN), left - PLANE_LEN);
                }
                row = row.times(G::Row::load(to_the_end.as_ptr().cast()));
                register = reduce::<D>(tables, row.sum_of_lanes());
            }
            if left > 0 {
                register = words::<G::Row, D>(tables, register, slice::from_raw_parts(from, left));
            }
            *sum = register ^ tables.ones;
        }
    }
}

/// The remainder of two words.
#[inline(always)]
pub unsafe fn reduce<D: Divider>(tables: &Tables, words: u128) -> u64 {
    D::step(tables, 0, words as u64) ^ (words >> 64) as u64
}

/// The register after less than a row.
#[inline(always)]
unsafe fn words<V: Lanes, D: Divider>(tables: &Tables, mut register: u64, bytes: &[u8]) -> u64 {
    if D::IS_INSTRUCTION {
        return divide::<D>(tables, register, bytes);
    }
    let (words, last) = bytes.as_chunks();
    if !words.is_empty() {
        let factors = &tables.to_the_end[tables.to_the_end.len() - words.len()..];
        let mut sum = V::zero();
        for (&word, &factor) in words.iter().zip(factors) {
            sum = sum.plus(V::product(u64::from_le_bytes(word) ^ register, factor));
            register = 0;
        }
        register = reduce::<D>(tables, sum.sum_of_lanes());
    }
    last_bytes::<D>(tables, register, last)
}

/// The register after any bytes, by the divider alone.
#[inline(always)]
unsafe fn divide<D: Divider>(tables: &Tables, mut register: u64, bytes: &[u8]) -> u64 {
    let (words, last) = bytes.as_chunks();
    for &word in words {
        register = D::step(tables, register, u64::from_le_bytes(word));
    }
    last_bytes::<D>(tables, register, last)
}

/// The register after less than a word.
#[inline(always)]
unsafe fn last_bytes<D: Divider>(tables: &Tables, register: u64, bytes: &[u8]) -> u64 {
    if bytes.is_empty() {
        return register;
    }
    let (mut word, mut bits) = (0, 0);
    for &byte in bytes {
        word |= u64::from(byte) << bits;
        bits += 8;
    }
    // Zeros in front change no remainder.
    D::step(tables, 0, (register ^ word) << (64 - bits)) ^ (register >> bits)
}
