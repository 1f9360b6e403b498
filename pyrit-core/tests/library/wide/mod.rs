//! The wide codes.

mod bytes;
mod errors;
mod golden;
mod memory;
mod reference;

use crate::support::random_shards;
use fastrand::Rng;
use pyrit_core::{Backend, WideCode, WideCodec};

pub const CODES: [WideCode; 4] =
    [WideCode::ReedSolomonSimd, WideCode::Leopard16, WideCode::Jam, WideCode::Leopard8];

pub fn on_every_backend(k: usize, r: usize, code: WideCode) -> impl Iterator<Item = WideCodec> {
    Backend::available()
        .map(move |backend| WideCodec::builder(k, r, code).backend(backend).build().unwrap())
}

/// Random data followed by the reference's parity.
pub fn stripe(rng: &mut Rng, code: WideCode, k: usize, r: usize, len: usize) -> Vec<Vec<u8>> {
    let data = random_shards(rng, k, len);
    [data.clone(), reference::parity(code, &data, r, 0..r)].concat()
}

/// Encodes, verifies and rebuilds in `buffers`, which hold the stripe `shards` before and after.
pub fn exercise(rng: &mut Rng, codec: &WideCodec, shards: &[Vec<u8>], buffers: &mut [&mut [u8]]) {
    use crate::support::{assert_shards, shuffled};
    let (k, r, len) = (codec.data_shards(), codec.parity_shards(), shards[0].len());
    let (data, parity) = buffers.split_at_mut(k);
    parity.iter_mut().for_each(|shard| shard.fill(0xa5));
    codec.encode(data, parity).unwrap();
    assert_shards(parity, &shards[k..], codec);
    assert!(codec.verify(data, parity).unwrap(), "{codec:?} at {len}");
    if r > 0 && len > 0 {
        let at = if rng.bool() { len - 1 } else { rng.usize(..len) };
        let (shard, bit) = (rng.usize(..k + r), 1 << rng.u8(..8));
        buffers[shard][at] ^= bit;
        assert!(!codec.verify(&buffers[..k], &buffers[k..]).unwrap(), "{codec:?} at {at} of {len}");
        buffers[shard][at] ^= bit;
    }
    let (any, of_data) = (shuffled(rng, k + r), shuffled(rng, k));
    for lost in [&any[..r], &of_data[..r.min(k)], &any[..r.min(rng.usize(1..5))]] {
        lost.iter().for_each(|&index| buffers[index].fill(0x5a));
        codec.reconstruct_in_place(buffers, lost).unwrap();
        assert_shards(buffers, shards, (codec, lost.len()));
    }
}
