//! A warm wide codec allocates nothing. The counting allocator needs a program of its own.

mod counting;

use counting::allocations;
use pyrit_core::{WideCode, WideCodec};

#[test]
fn warm_calls_do_not_allocate_at_any_length() {
    for (k, r) in [(10, 4), (334, 666), (1000, 100)] {
        let codec = WideCodec::new(k, r, WideCode::ReedSolomonSimd).unwrap();
        let plan = codec.plan(&Vec::from_iter(r..k + r), &Vec::from_iter(0..r)).unwrap();
        for (round, len) in [2, 9000, 62].into_iter().enumerate() {
            let (data, mut parity) = (vec![vec![3; len]; k], vec![vec![0; len]; r]);
            let before = allocations();
            codec.encode(&data, &mut parity).unwrap();
            assert!(codec.clone().verify(&data, &parity).unwrap());
            plan.apply(&data, &mut parity).unwrap();
            assert_eq!(allocations() > before, round == 0, "{codec:?} at {len}");
        }
    }
}

#[test]
fn short_shards_that_need_no_scratch_warm_a_codec_for_long_ones() {
    // These take what other tests have left for the next codec.
    let _others = [(); 8].map(|()| WideCodec::new(4, 2, WideCode::Jam));
    let codec = WideCodec::new(4, 2, WideCode::Jam).unwrap();
    codec.encode(&[[3; 2]; 4], &mut [[0; 2]; 2]).unwrap();
    let before = allocations();
    codec.encode(&[[3; 9000]; 4], &mut [[0; 9000]; 2]).unwrap();
    assert_eq!(allocations(), before);
}

#[test]
fn a_shape_that_is_too_large_is_refused_without_allocating() {
    let before = allocations();
    assert!(WideCodec::new(1 << 30, 1 << 30, WideCode::Leopard16).is_err());
    assert_eq!(allocations(), before);
}
