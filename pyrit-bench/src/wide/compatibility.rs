//! The wide codes beside the crates whose bytes they write. Each rebuilds from the other's parity.

use super::coders::{Coder, Loss, Pyrit};
use super::measure::Case;
use pyrit_core::WideCode;

/// On both sides of the choice of rate, and with the lengths that end in part of a line.
const OF_16_BITS: [(usize, usize, usize); 7] = [
    (1, 1, 2),
    (10, 4, 1000),
    (4, 10, 70),
    (33, 64, 128),
    (64, 33, 62),
    (334, 666, 12),
    (1000, 100, 66),
];

fn exchange(case: &Case, writer: &mut dyn Coder, reader: &mut dyn Coder) -> Vec<Vec<u8>> {
    let (mut stripe, rng) = (vec![vec![0; case.len]; case.k], &mut fastrand::Rng::with_seed(3));
    stripe.iter_mut().for_each(|shard| rng.fill(shard));
    let data = stripe.clone();
    writer.encode(&Vec::from_iter(data.iter().map(Vec::as_slice)), &mut |shard| {
        stripe.push(shard.into())
    });
    let (loss, mut rebuilt) = (Loss::random(rng, case.k, case.r, None), Vec::new());
    let shards = Vec::from_iter(stripe.iter().map(Vec::as_slice));
    reader.rebuild(&shards, &loss, &mut |shard| rebuilt.push(shard.to_vec()));
    assert!(rebuilt.iter().eq(loss.lost.iter().map(|&index| &data[index])), "{case:?}");
    stripe
}

fn check(code: WideCode, peer: &str, cases: &[(usize, usize, usize)]) {
    for &(k, r, len) in cases {
        let (case, mut buffers) =
            (Case { code, k, r, len, backend: None, is_cut: false }, vec![vec![0; len]; r]);
        let mut ours = Pyrit(case.codec(), buffers.iter_mut().map(Vec::as_mut_slice).collect());
        let (_, mut theirs) = case.peers().into_iter().find(|(name, _)| *name == peer).unwrap();
        let written = exchange(&case, &mut ours, &mut *theirs);
        assert!(exchange(&case, &mut *theirs, &mut ours) == written, "{case:?}");
    }
}

#[test]
fn the_codes_of_16_bits_are_the_rates_of_reed_solomon_simd() {
    check(WideCode::ReedSolomonSimd, "rs-simd", &OF_16_BITS);
    check(WideCode::Leopard16, "rs-simd", &[(10, 4, 130), (4, 10, 70), (100, 700, 2)]);
    // In shards of one symbol, the two orders of bytes are the same.
    check(WideCode::Jam, "rs-simd", &[(2, 4, 2), (342, 681, 2), (100, 7, 2)]);
}

#[test]
#[cfg(feature = "commonware")]
fn reed_solomon_simd_is_commonware() {
    check(WideCode::ReedSolomonSimd, "commonware", &OF_16_BITS);
}

#[test]
fn leopard8_is_leopard_codec() {
    let cases =
        [(2, 2, 64), (10, 4, 192), (32, 32, 512), (100, 27, 64), (128, 128, 128), (192, 64, 64)];
    check(WideCode::Leopard8, "leopard-codec", &cases);
}
