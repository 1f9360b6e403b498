//! The wide codes, and lists that are too long for the stack.

#![allow(unsafe_code, clippy::undocumented_unsafe_blocks, reason = "every call is a C call")]

#[path = "../../pyrit-core/tests/counting/mod.rs"]
mod counting;
mod support;

use pyrit::*;
use std::ptr::{null, null_mut};
use support::assert_fails;

const LEN: usize = 6;

/// Shards that touch each other in one buffer, in no order.
struct Stripe {
    codec: *mut pyrit_codec,
    k: usize,
    bytes: Vec<u8>,
    shards: Vec<*mut u8>,
}

impl Stripe {
    fn new(construction: u32, k: usize, r: usize) -> Stripe {
        let mut bytes: Vec<u8> = (0..(k + r) * LEN + 1).map(|at| (at * at / 7) as u8).collect();
        let (mut codec, first) = (null_mut(), bytes.as_mut_ptr());
        let shards = (0..k + r).map(|at| first.wrapping_add(at * 7919 % (k + r) * LEN)).collect();
        let options = pyrit_options { construction, ..Default::default() };
        assert_eq!(unsafe { pyrit_codec_new(k, r, &options, &mut codec) }, PYRIT_OK);
        Stripe { codec, k, bytes, shards }
    }

    fn encode(&self, shards: &[*mut u8], len: usize) -> pyrit_status {
        unsafe { pyrit_encode(self.codec, shards.as_ptr().cast(), shards[self.k..].as_ptr(), len) }
    }

    fn is_valid(&self) -> bool {
        let (list, mut matches) = (self.shards.as_ptr().cast::<*const u8>(), false);
        let status = unsafe { pyrit_verify(self.codec, list, list.add(self.k), LEN, &mut matches) };
        assert_eq!(status, PYRIT_OK);
        matches
    }

    /// From the last `k` shards to all the others.
    fn plan(&self) -> *mut pyrit_plan {
        let (all, mut plan) = (Vec::from_iter(0..self.shards.len()), null_mut());
        let (lost, left) = all.split_at(all.len() - self.k);
        let status = unsafe {
            pyrit_plan_new(self.codec, left.as_ptr(), self.k, lost.as_ptr(), lost.len(), &mut plan)
        };
        assert_eq!(status, PYRIT_OK);
        plan
    }
}

impl Drop for Stripe {
    fn drop(&mut self) {
        unsafe { pyrit_codec_free(self.codec) }
    }
}

/// All threads share the room for long lists, so no other test may run beside the count of allocations.
#[test]
fn long_lists() {
    narrow_codes_allocate_nothing_and_wide_ones_nothing_once_warm();
    overlaps_are_found_and_named();
}

fn narrow_codes_allocate_nothing_and_wide_ones_nothing_once_warm() {
    for (construction, k, r) in [
        (PYRIT_CONSTRUCTION_CAUCHY, 128, 128),
        (PYRIT_CONSTRUCTION_LEOPARD8, 100, 27),
        (PYRIT_CONSTRUCTION_JAM, 342, 681),
        (PYRIT_CONSTRUCTION_LEOPARD16, 61440, 4096),
        (PYRIT_CONSTRUCTION_REED_SOLOMON_SIMD, 32768, 32768),
    ] {
        let stripe = Stripe::new(construction, k, r);
        let (plan, (lost, left)) = (stripe.plan(), stripe.shards.split_at(r));
        let mut whole = stripe.bytes.clone();
        for is_warm in [construction == PYRIT_CONSTRUCTION_CAUCHY, true] {
            let allocations = counting::allocations();
            assert_eq!(stripe.encode(&stripe.shards, LEN), PYRIT_OK);
            whole.copy_from_slice(&stripe.bytes);
            assert!(stripe.is_valid());
            lost.iter().for_each(|shard| unsafe { shard.write_bytes(9, LEN) });
            assert!(!stripe.is_valid());
            let status =
                unsafe { pyrit_plan_apply(plan, left.as_ptr().cast(), lost.as_ptr(), LEN) };
            assert!(status == PYRIT_OK && stripe.bytes == whole, "{k}+{r}");
            assert!(!is_warm || counting::allocations() == allocations, "{k}+{r}");
        }
        unsafe { pyrit_plan_free(plan) };
    }
}

fn overlaps_are_found_and_named() {
    for (k, r) in [(70, 65), (1000, 3), (32768, 32768)] {
        let stripe = Stripe::new(PYRIT_CONSTRUCTION_REED_SOLOMON_SIMD, k, r);
        let (whole, last) = (stripe.bytes.clone(), k + r - 1);
        for (other, name) in [(0, "data[0]"), (41, "data[41]"), (k + 1, "parity[1]")] {
            let mut apart = [0; 2 * LEN];
            for shift in [0, 1, LEN - 1, LEN] {
                for (low, high) in [(other, last), (last, other)] {
                    let mut shards = stripe.shards.clone();
                    shards[low] = apart.as_mut_ptr();
                    shards[high] = shards[low].wrapping_add(shift);
                    if shift == LEN {
                        assert_eq!(stripe.encode(&shards, LEN), PYRIT_OK);
                        continue;
                    }
                    let words = format!("`parity[{}]` overlaps `{name}`", r - 1);
                    assert_fails(stripe.encode(&shards, LEN), PYRIT_ERROR_OVERLAP, &words);
                    assert!(other > 0 || stripe.bytes == whole);
                }
            }
        }
        assert_eq!(stripe.encode(&vec![null_mut(); k + r], 0), PYRIT_OK);
    }
}

#[test]
fn wide_codes_say_what_they_lack() {
    let stripe = Stripe::new(PYRIT_CONSTRUCTION_JAM, 4, 2);
    let (codec, shards, whole) = (stripe.codec, stripe.shards.as_ptr(), stripe.bytes.clone());
    let (mut wrong, mut count, mut encoder, mut made) = (0, 0, null_mut(), null_mut());
    let lacks = |status, call| assert_fails(status, PYRIT_ERROR_UNSUPPORTED, call);
    let refuses = |status, words| assert_fails(status, PYRIT_ERROR_ARGUMENT, words);
    unsafe {
        lacks(pyrit_update(codec, 0, *shards, *shards, shards.add(4), LEN), "pyrit_update");
        lacks(pyrit_encoder_new(codec, shards, LEN, &mut encoder), "pyrit_encoder_new");
        lacks(pyrit_correct(codec, shards, LEN, &mut wrong, 1, &mut count), "pyrit_correct");
        let found = pyrit_find_corrupt(codec, shards.cast(), LEN, &mut wrong, 1, &mut count);
        lacks(found, "pyrit_find_corrupt");
        let (plan, inputs, outputs) = (stripe.plan(), shards.cast(), shards.add(4));
        lacks(pyrit_encode_with_checksums(codec, inputs, outputs, LEN, null_mut()), "checksums");
        lacks(pyrit_plan_apply_with_checksums(plan, inputs, outputs, LEN, null_mut()), "checksums");
        pyrit_plan_free(plan);
        refuses(stripe.encode(&stripe.shards, 5), "5 bytes");
        refuses(pyrit_plan_new(codec, &0, 65_537, null(), 0, &mut null_mut()), "at most 65536");

        let mut options = pyrit_options::default();
        assert_eq!(pyrit_codec_options(codec, &mut options), PYRIT_OK);
        assert_eq!(
            (options.construction, pyrit_codec_block_len(codec)),
            (PYRIT_CONSTRUCTION_JAM, 2)
        );
        refuses(pyrit_codec_new(40_000, 2, &options, &mut made), "40000+2");
        refuses(pyrit_codec_new(4, usize::MAX, &options, &mut made), "too many");
        options.field = PYRIT_FIELD_BYTES;
        refuses(pyrit_codec_new(4, 2, &options, &mut made), "`options.field` is 1");
    }
    assert_eq!(stripe.bytes, whole);
}
