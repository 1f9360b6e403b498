//! The C calls with any counts, indices, options, nulls and overlaps, on memory that is valid.
//!
//! None may end in a fault of ours, and one that fails may not have written to a shard.

#![no_main]

use arbitrary::Arbitrary;
use pyrit::*;
use std::ptr::{null, null_mut};

/// Enough for any list that a call may read.
const LIST: usize = 256;

#[derive(Arbitrary, Debug)]
enum Number {
    Small(u8),
    Large(u8),
    Huge(u8),
}

#[derive(Arbitrary, Debug)]
enum Call {
    Encode,
    Verify,
    Update(Number),
    Find(u8),
    Correct(u8),
    Encoder(Vec<Number>),
    Plan(Vec<Number>, Vec<Number>),
    Matrix(Number, Number, Vec<u8>),
    Invert(Number, Vec<u8>),
}

#[derive(Arbitrary, Debug)]
struct Case {
    shape: (Number, Number),
    options: Option<[u8; 6]>,
    len: u16,
    /// Shards that are null, or lie at another offset.
    moved: Vec<(u8, Option<u16>)>,
    /// Each with a bit for each of its lists that is null.
    calls: Vec<(Call, u8, u8)>,
}

impl Number {
    fn get(&self) -> usize {
        match *self {
            Number::Small(value) => usize::from(value % 12),
            Number::Large(value) => usize::from(value) + 2,
            Number::Huge(value) => usize::MAX >> (value % 48),
        }
    }
}

fn options_of(
    [field, transform, backend, construction, streaming, reserved]: [u8; 6],
) -> pyrit_options {
    let mut options = pyrit_options::default();
    [options.field, options.transform, options.backend] =
        [field % 10, transform % 4, backend % 8].map(u32::from);
    [options.construction, options.streaming] = [construction % 13, streaming % 3].map(u32::from);
    options.reserved[usize::from(reserved % 11)] = u32::from(reserved > 240);
    options
}

libfuzzer_sys::fuzz_target!(|case: Case| unsafe { check(case) });

unsafe fn check(case: Case) {
    let (k, r, settings) = (case.shape.0.get(), case.shape.1.get(), case.options.map(options_of));
    let (options, mut codec) = (settings.as_ref().map_or(null(), std::ptr::from_ref), null_mut());
    let is_made = unsafe { pyrit_codec_new(k, r, options, &mut codec) } == PYRIT_OK;
    assert_eq!(is_made, !codec.is_null());
    let (k, slots) = if is_made { (k, 2 * (k + r) + 2) } else { (1, 26) };
    let len = usize::from(case.len) % (8000 / slots);
    let mut memory: Vec<u8> = (0..slots * len).map(|at| (at % 251) as u8).collect();
    let (first, size) = (memory.as_mut_ptr(), memory.len());
    let mut shards: Vec<*mut u8> =
        (0..3 * LIST).map(|index| first.wrapping_add(index % slots * len)).collect();
    for &(index, offset) in &case.moved {
        shards[usize::from(index)] = offset.map_or(null_mut(), |offset| {
            first.wrapping_add(usize::from(offset) % (size - len + 1))
        });
    }
    let bytes = || unsafe { std::slice::from_raw_parts(first, size) }.to_vec();
    let checked = |call: &mut dyn FnMut() -> pyrit_status| {
        let (before, status) = (bytes(), call());
        assert_ne!(status, PYRIT_ERROR_INTERNAL);
        assert!(status == PYRIT_OK || (bytes() == before && unsafe { *pyrit_last_error() } != 0));
    };

    for (call, some, others) in case.calls.iter().take(4) {
        let is_null = |bit: u8| (some & others) >> bit & 1 == 1;
        let list =
            |start: usize, bit: u8| if is_null(bit) { null() } else { shards[start..].as_ptr() };
        let (inputs, outputs, mut plan) = (list(0, 0).cast::<*const u8>(), list(k, 1), null_mut());
        let (mut matches, mut count) = (false, 0);
        let count = if is_null(2) { null_mut() } else { &raw mut count };
        let numbers = |list: &[Number]| list.iter().map(Number::get).collect::<Vec<_>>();
        let elements = |given: &[u8], size: Option<usize>| -> Vec<u8> {
            given
                .iter()
                .copied()
                .chain([1])
                .cycle()
                .take(size.filter(|&size| size <= LIST * LIST).unwrap_or(0))
                .collect()
        };
        checked(&mut || unsafe {
            match call {
                Call::Encode => pyrit_encode(codec, inputs, outputs, len),
                Call::Verify => pyrit_verify(codec, inputs, outputs.cast(), len, &mut matches),
                Call::Update(index) => {
                    pyrit_update(codec, index.get(), shards[0], shards[slots - 1], outputs, len)
                }
                Call::Find(room) => pyrit_find_corrupt(
                    codec,
                    inputs,
                    len,
                    vec![0; (*room).into()].as_mut_ptr(),
                    (*room).into(),
                    count,
                ),
                Call::Correct(room) => pyrit_correct(
                    codec,
                    inputs.cast(),
                    len,
                    vec![0; (*room).into()].as_mut_ptr(),
                    (*room).into(),
                    count,
                ),
                Call::Encoder(indices) => {
                    let mut encoder = null_mut();
                    let status = pyrit_encoder_new(codec, outputs, len, &mut encoder);
                    for index in numbers(indices) {
                        checked(&mut || pyrit_encoder_add(encoder, index, shards[index % LIST]));
                    }
                    checked(&mut || pyrit_encoder_finish(encoder));
                    pyrit_encoder_free(encoder);
                    status
                }
                Call::Plan(present, wanted) => {
                    let (present, wanted) = (numbers(present), numbers(wanted));
                    pyrit_plan_new(
                        codec,
                        present.as_ptr(),
                        present.len(),
                        wanted.as_ptr(),
                        wanted.len(),
                        &mut plan,
                    )
                }
                Call::Matrix(rows, columns, given) => {
                    let elements = elements(given, rows.get().checked_mul(columns.get()));
                    pyrit_plan_from_matrix(
                        rows.get(),
                        columns.get(),
                        elements.as_ptr(),
                        options,
                        &mut plan,
                    )
                }
                // Large ones take long, and show nothing new.
                Call::Invert(size, _) if (33..=LIST).contains(&size.get()) => PYRIT_OK,
                Call::Invert(size, given) => {
                    let mut elements = elements(given, size.get().checked_mul(size.get()));
                    let place = elements.as_mut_ptr();
                    pyrit_matrix_invert(size.get(), place, options, place)
                }
            }
        });
        unsafe {
            let mut sources = 0;
            pyrit_plan_sources(plan, &mut sources);
            checked(&mut || pyrit_plan_apply(plan, inputs, list(sources, 1), len));
            pyrit_plan_free(plan);
        }
    }
    unsafe { pyrit_codec_free(codec) }
}
