//! Shards too long for the reference to code whole.

use crate::support::*;
use fastrand::Rng;
use pyrit_core::Codec;

/// As blocks code apart, a valid stripe is a run of valid blocks and then a valid short one.
pub fn long_stripe(rng: &mut Rng, codec: &Codec, len: usize) -> Vec<Vec<u8>> {
    // Where every byte codes apart, any length serves as a block.
    let block_len = if codec.block_len() == 1 { 301 } else { codec.block_len() };
    let blocks = [(); 3].map(|()| stripe(rng, codec, block_len));
    let mut shards = vec![Vec::new(); codec.total_shards()];
    let mut append = |piece: &[Vec<u8>]| {
        shards.iter_mut().zip(piece).for_each(|(shard, piece)| shard.extend_from_slice(piece))
    };
    (0..len / block_len).for_each(|_| append(&blocks[rng.usize(..3)]));
    append(&stripe(rng, codec, len % block_len));
    shards
}

#[test]
#[cfg(target_pointer_width = "64")]
#[ignore = "needs 9 GiB of memory: `cargo xtask large` runs it"]
fn shards_above_4_gib() {
    let rng = &mut Rng::with_seed(20);
    let codec = Codec::new(2, 2).unwrap();
    let start = (4 << 30) - 1024;
    let end = stripe(rng, &codec, 5003);
    // Zero pages that are only read take no memory.
    let mut shards = [(); 4].map(|()| vec![0; start + 5003]);
    let (data, parity) = shards.split_at_mut(2);
    data.iter_mut().zip(&end).for_each(|(shard, end)| shard[start..].copy_from_slice(end));
    codec.encode(data, parity).unwrap();
    assert_shards(&[&parity[0][start..], &parity[1][start..]], &end[2..], "parity");
    assert!(parity.iter().all(|shard| shard[..start].iter().all(|&byte| byte == 0)));

    shards[3][start + 2000] ^= 1;
    assert_eq!(codec.correct(&mut shards).unwrap(), [3]);
    assert_eq!(shards[3][start..], end[3]);
}
