//! Every backend and kernel shape against the reference.

use crate::reference;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::{Backend, Codec, Matrix, ShardBuf};

#[test]
fn every_constant_of_every_field() {
    let rng = &mut Rng::with_seed(1);
    for (field, transform) in
        FIELDS.into_iter().flat_map(|field| TRANSFORMS.map(|transform| (field, transform)))
    {
        // One column goes to the per-constant kernels, and many to the staged one. Each constant
        // comes in every row of a pass.
        for (columns, shift) in [(1, 0), (1, 1), (1, 2), (1, 3), (12, 0)] {
            let constant =
                |row: usize, column: usize| ((row + shift + 5 * column) % field.size()) as u8;
            let rows: Vec<Vec<u8>> = (0..field.size())
                .map(|row| (0..columns).map(|column| constant(row, column)).collect())
                .collect();
            let inputs = random_shards(rng, columns, field.bits() * (4 * 64 + 37));
            let expected = reference::multiply(field, transform, &rows, &inputs);
            let plan =
                Matrix::new(field, rows.len(), columns, &rows.concat()).unwrap().plan(transform);
            for backend in Backend::available() {
                let mut outputs = random_shards(rng, rows.len(), inputs[0].len());
                plan.clone().with_backend(backend).unwrap().apply(&inputs, &mut outputs).unwrap();
                assert_shards(&outputs, &expected, (field, transform, backend, columns));
            }
        }
    }
}

/// The unrolled encoders have an exit for each `k`.
#[test]
fn every_storage_shape_encodes() {
    let rng = &mut Rng::with_seed(2);
    for (k, r) in (1..=6).flat_map(|r| (1..=64 - r).map(move |k| (k, r))) {
        for codec in codes(k, r).filter(|codec| codec.field().size() <= 64) {
            let shards = stripe(rng, &codec, 2 * codec.block_len());
            for codec in on_every_backend(&codec) {
                let mut parity = random_shards(rng, r, shards[0].len());
                codec.encode(&shards[..k], &mut parity).unwrap();
                assert_shards(&parity, &shards[k..], &codec);
            }
        }
    }
}

/// A shard at a random distance from a cache line, between guard bytes.
struct Guarded {
    buffer: ShardBuf,
    bytes: std::ops::Range<usize>,
}

impl Guarded {
    const GUARD: u8 = 0x5a;

    fn new(rng: &mut Rng, content: &[u8]) -> Guarded {
        let start = 64 + rng.usize(..64);
        let mut buffer = ShardBuf::zeroed(content.len() + 256);
        buffer.fill(Guarded::GUARD);
        let bytes = start..start + content.len();
        buffer[bytes.clone()].copy_from_slice(content);
        Guarded { buffer, bytes }
    }
}

impl AsRef<[u8]> for Guarded {
    fn as_ref(&self) -> &[u8] {
        let mut guards =
            self.buffer[..self.bytes.start].iter().chain(&self.buffer[self.bytes.end..]);
        assert!(guards.all(|&byte| byte == Guarded::GUARD), "a guard byte was overwritten");
        &self.buffer[self.bytes.clone()]
    }
}

impl AsMut<[u8]> for Guarded {
    fn as_mut(&mut self) -> &mut [u8] {
        &mut self.buffer[self.bytes.clone()]
    }
}

/// Runs every mode of the kernels on `buffers`, which start as a copy of the valid `shards`.
pub fn exercise(
    rng: &mut Rng,
    codec: &Codec,
    shards: &[Vec<u8>],
    buffers: &mut [impl AsRef<[u8]> + AsMut<[u8]>],
) {
    let k = codec.data_shards();
    let (data, parity) = buffers.split_at_mut(k);
    assert!(codec.verify(data, parity).unwrap(), "{codec:?}");

    parity.iter_mut().for_each(|shard| rng.fill(shard.as_mut()));
    codec.encode(data, parity).unwrap();
    assert_shards(parity, &shards[k..], ("encode", codec));

    parity.iter_mut().for_each(|shard| rng.fill(shard.as_mut()));
    let mut encoder = codec.encode_incrementally(parity).unwrap();
    shuffled(rng, k).into_iter().for_each(|index| encoder.add(index, &data[index]).unwrap());
    encoder.finish().unwrap();
    assert_shards(parity, &shards[k..], ("incremental", codec));

    let lost = &shuffled(rng, shards.len())[k..];
    lost.iter().for_each(|&index| rng.fill(buffers[index].as_mut()));
    codec.reconstruct_in_place(buffers, lost).unwrap();
    assert_shards(buffers, shards, ("rebuild", codec, lost));
}

#[test]
fn lengths_around_every_edge_at_any_address() {
    let rng = &mut Rng::with_seed(3);
    for codec in codes_for_every_kernel() {
        for len in edge_lengths(&codec) {
            let shards = stripe(rng, &codec, len);
            for codec in on_every_backend(&codec) {
                let mut buffers: Vec<_> =
                    shards.iter().map(|shard| Guarded::new(rng, shard)).collect();
                exercise(rng, &codec, &shards, &mut buffers);
            }
        }
    }
}

#[test]
fn verify_sees_a_wrong_bit_in_any_byte() {
    let rng = &mut Rng::with_seed(4);
    for codec in codes_for_every_kernel() {
        let (k, w) = (codec.data_shards(), codec.field().bits());
        for len in [6 * w - 1, 2 * codec.block_len() + 20 * w - 1] {
            let mut shards = stripe(rng, &codec, len);
            for codec in on_every_backend(&codec) {
                for offset in 0..len {
                    let (index, bit) = (rng.usize(k - 1..shards.len()), 1 << rng.u8(..8));
                    shards[index][offset] ^= bit;
                    assert!(
                        !codec.verify(&shards[..k], &shards[k..]).unwrap(),
                        "{codec:?}: byte {offset} of {len}"
                    );
                    shards[index][offset] ^= bit;
                }
            }
        }
    }
}

#[test]
fn pieces_cut_at_blocks_code_apart() {
    let rng = &mut Rng::with_seed(5);
    for codec in codes(5, 3) {
        let shards = stripe(rng, &codec, 2000);
        for piece in [0..codec.block_len(), codec.block_len()..2000] {
            let pieces: Vec<&[u8]> = shards.iter().map(|shard| &shard[piece.clone()]).collect();
            assert!(codec.verify(&pieces[..5], &pieces[5..]).unwrap());
        }
    }
}

#[test]
fn parity_added_later_leaves_the_first_shards_valid() {
    let rng = &mut Rng::with_seed(6);
    for (few, many) in codes(6, 2).zip(codes(6, 9)) {
        let shards = stripe(rng, &many, 1003);
        assert!(few.verify(&shards[..6], &shards[6..8]).unwrap());
    }
}
