//! The hot calls allocate nothing once warm. The counting allocator needs a program of its own.

mod counting;

use counting::allocations;
use pyrit_core::{Backend, Checksums, Codec, Construction, Crc};

#[test]
fn warm_calls_do_not_allocate() {
    let both = |backend| [(backend, Construction::Cauchy), (backend, Construction::Vandermonde)];
    for (backend, construction) in Backend::available().flat_map(both) {
        for (k, r, len) in [
            (4, 1, 999),
            (10, 4, 4096),
            (10, 4, 99),
            (16, 4, 4096),
            (40, 20, 4096),
            (128, 128, 1003),
        ] {
            let at_start = allocations();
            let codec = Codec::builder(k, r)
                .construction(construction)
                .backend(backend)
                .streaming(k > 10)
                .build()
                .unwrap();
            let (data, mut parity, new) =
                (vec![vec![3; len]; k], vec![vec![0; len]; r], vec![9; len]);
            let plan =
                codec.plan(&(r..k + r).collect::<Vec<_>>(), &(0..r).collect::<Vec<_>>()).unwrap();
            codec.encode(&data, &mut parity).unwrap();

            let warm = allocations();
            assert!(warm > at_start, "the allocator does not count");
            codec.encode(&data, &mut parity).unwrap();
            assert!(codec.verify(&data, &parity).unwrap());
            codec.update(k - 1, &data[k - 1], &new, &mut parity).unwrap();
            codec.update_range(0, 5, &data[0][5..50], &new[5..50], &mut parity).unwrap();
            plan.apply(&data, &mut parity).unwrap();
            assert_eq!(allocations(), warm, "{codec:?}");
        }
    }
}

#[test]
fn checksums_that_are_used_again_do_not_allocate() {
    let both = |backend| [(backend, Construction::Cauchy), (backend, Construction::Vandermonde)];
    for (backend, construction) in Backend::available().flat_map(both) {
        let codec =
            Codec::builder(10, 4).construction(construction).backend(backend).build().unwrap();
        let plan = codec.plan(&(2..12).collect::<Vec<_>>(), &[0, 1]).unwrap().with_streaming(true);
        let stripes =
            [40_001, 9000, 100, 0].map(|len| (vec![vec![3; len]; 10], vec![vec![0; len]; 4]));
        for piece_len in [512, 4096, usize::MAX] {
            let mut sums = Checksums::new(Crc::Crc32c).every(piece_len).unwrap();
            let mut stripes = stripes.clone();
            let (data, parity) = &mut stripes[0];
            codec.encode_with_checksums(data, parity, &mut sums).unwrap();

            let warm = allocations();
            for (data, parity) in &mut stripes {
                codec.encode_with_checksums(data, parity, &mut sums).unwrap();
                plan.apply_with_checksums(data, &mut parity[..2], &mut sums).unwrap();
            }
            assert_eq!(allocations(), warm, "{codec:?} {sums:?}");
        }
    }
}

#[test]
fn shorter_shards_do_not_allocate_where_only_they_have_derived_sums() {
    // The piece is not whole blocks, so sums are derived only for shards of one piece.
    let codec = Codec::new(17, 3).unwrap();
    let mut sums = Checksums::new(Crc::Crc32c).every(8192).unwrap();
    let [long, short] =
        &mut [20_000, 8000].map(|len| (vec![vec![3; len]; 17], vec![vec![0; len]; 3]));
    codec.encode_with_checksums(&long.0, &mut long.1, &mut sums).unwrap();

    let warm = allocations();
    codec.encode_with_checksums(&short.0, &mut short.1, &mut sums).unwrap();
    assert_eq!(allocations(), warm);
}
