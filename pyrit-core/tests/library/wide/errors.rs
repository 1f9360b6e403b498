//! Bad calls get their numbers back, and write nothing.

use super::stripe;
use fastrand::Rng;
use pyrit_core::Error::*;
use pyrit_core::WideCode::*;
use pyrit_core::{Backend, WideCodec, WidePlan};

#[test]
fn each_code_takes_exactly_the_shapes_of_its_formula() {
    let largest = [
        (ReedSolomonSimd, 61440, 4096),
        (ReedSolomonSimd, 4096, 61440),
        (ReedSolomonSimd, 32768, 32768),
        (Leopard16, 65535, 1),
        (Leopard16, 32768, 32768),
        (Jam, 1, 65535),
        (Jam, 32768, 32768),
        (Leopard8, 128, 128),
        (Leopard8, 252, 4),
    ];
    for (code, k, r) in largest {
        assert_eq!(WideCodec::new(k, r, code).unwrap().total_shards(), k + r);
        for (data, parity) in
            [(k + 1, r), (k, r + 1), (usize::MAX, r), (k, usize::MAX), (1 << 31, 1 << 31)]
        {
            let error = WideCodec::new(data, parity, code).unwrap_err();
            assert_eq!(error, WideShape { data, parity, code });
            assert!(error.to_string().starts_with(&format!("{data}+{parity} shards")));
        }
        assert_eq!(WideCodec::new(0, r, code).unwrap_err(), NoDataShards);
    }
    assert_eq!(
        WideCodec::new(10, 129, Leopard8).unwrap_err().to_string(),
        "10+129 shards are too many for the Leopard8 code: with the parity shards rounded up to 256 \
         they are 266, and it holds 256"
    );
    assert!(
        WideCodec::new(10, 40000, Leopard16).is_err() && WideCodec::new(40000, 10, Jam).is_err()
    );
}

#[test]
fn a_backend_that_the_cpu_lacks_is_an_error() {
    let backend = if cfg!(target_arch = "x86_64") { Backend::Neon } else { Backend::Avx2 };
    let error = WideCodec::builder(4, 2, Jam).backend(backend).build().unwrap_err();
    assert_eq!(error, UnavailableBackend { backend });
    assert_eq!(Some(WideCodec::new(4, 2, Jam).unwrap().backend()), Backend::available().last());
}

#[test]
fn bad_lists_and_indices_are_named() {
    let codec = WideCodec::new(300, 200, Leopard16).unwrap();
    let (mut shards, all) = (vec![vec![1; 8]; 500], Vec::from_iter(0..500));
    let (data, parity) = shards.split_at_mut(300);
    let count = |list, expected, found| Err(ShardCount { list, expected, found });
    assert_eq!(codec.encode(&data[1..], parity), count("data", 300, 299));
    assert_eq!(codec.encode(data, &mut parity[1..]), count("parity", 200, 199));
    assert_eq!(codec.verify(data, data).map(drop), count("parity", 200, 300));
    assert_eq!(codec.reconstruct_in_place(data, &[]), count("shards", 500, 300));
    assert_eq!(codec.reconstruct(&mut [None]), count("shards", 500, 1));
    assert_eq!(codec.join(&[Some([0; 2])], 2).map(drop), count("shards", 300, 1));
    let plan = codec.plan(&all, &[3]).unwrap();
    assert_eq!(plan.apply(parity, &mut data[..1]), count("inputs", 300, 200));
    assert_eq!(plan.apply(data, parity), count("outputs", 1, 200));

    let refusal = |present: &[usize], wanted: &[usize]| codec.plan(present, wanted).unwrap_err();
    assert_eq!(refusal(&all[201..], &[]), TooFewShards { present: 299, needed: 300 });
    assert_eq!(refusal(&[1, 500], &[]), IndexOutOfRange { index: 500, count: 500 });
    assert_eq!(refusal(&all, &[usize::MAX, 1]), IndexOutOfRange { index: usize::MAX, count: 500 });
    assert_eq!(refusal(&[&all[..], &[7]].concat(), &[]), RepeatedIndex { index: 7 });
    assert_eq!(refusal(&all, &[9, 9]), RepeatedIndex { index: 9 });
    let too_few = |present| Err(TooFewShards { present, needed: 300 });
    assert_eq!(codec.reconstruct_in_place(&mut shards, &all[..201]), too_few(299));
    assert_eq!(codec.reconstruct(&mut vec![None; 500]), too_few(0));
    assert_eq!(codec.join(&vec![None::<[u8; 2]>; 300], 600), Err(MissingShard { index: 0 }));
    assert!(shards.iter().all(|shard| shard == &[1; 8]));
}

#[test]
fn a_bad_length_is_named_before_anything_is_written() {
    let codec = WideCodec::new(30, 20, Jam).unwrap();
    let mut whole = stripe(&mut Rng::with_seed(9), Jam, 30, 20, 200);
    whole[30..].iter_mut().for_each(|shard| shard.fill(0));
    let uneven = [0, 29, 30].map(|index| {
        let mut shards = whole.clone();
        shards[index].truncate(198);
        (shards, ShardLength { index, expected: 200, found: 198 })
    });
    let odd = whole.iter().map(|shard| shard[..199].to_vec()).collect();
    let plan = codec.plan(&Vec::from_iter(0..30), &Vec::from_iter(30..50)).unwrap();
    for (before, error) in uneven.into_iter().chain([(odd, OddLength { len: 199, code: Jam })]) {
        let mut shards = before.clone();
        let (data, parity) = shards.split_at_mut(30);
        assert_eq!(codec.encode(data, parity).unwrap_err(), error);
        assert_eq!(codec.verify(data, parity).unwrap_err(), error);
        assert_eq!(plan.apply(data, parity).unwrap_err(), error);
        assert_eq!(codec.reconstruct_in_place(&mut shards, &[29, 40]).unwrap_err(), error);
        assert!(shards == before);
        let mut left: Vec<_> = shards.into_iter().map(Some).collect();
        left[5] = None;
        assert_eq!(codec.reconstruct(&mut left).unwrap_err(), error);
        assert_eq!(left[5], None);
    }
}

const _: fn() = || {
    fn is_shareable<T: Clone + Send + Sync>() {}
    is_shareable::<(WideCodec, WidePlan)>();
};
