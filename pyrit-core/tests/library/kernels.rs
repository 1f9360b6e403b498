//! Every backend and kernel shape against the reference.

use crate::reference;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::{Backend, Codec, Field, Matrix, ShardBuf, Transform};

#[test]
fn every_constant_of_every_field() {
    let rng = &mut Rng::with_seed(1);
    for (field, transform) in
        FIELDS.into_iter().flat_map(|field| TRANSFORMS.map(|transform| (field, transform)))
    {
        // The number of columns and of rows picks the kernel. Each constant comes in every row of a
        // pass, as the rows start at each constant in turn.
        for (columns, rows) in [(1, field.size()), (2, 2), (2, 3), (40, 20)] {
            let inputs = random_shards(rng, columns, field.bits() * (3 * 64 + 37));
            let starts = if columns == 2 { field.size() } else { 1 };
            for start in 0..starts {
                let constant =
                    |row: usize, column: usize| ((start + row + 19 * column) % field.size()) as u8;
                let matrix: Vec<Vec<u8>> = (0..rows)
                    .map(|row| (0..columns).map(|column| constant(row, column)).collect())
                    .collect();
                check_matrix(rng, field, transform, &matrix, &inputs);
            }
        }
    }
}

/// Checks a matrix on every backend: applied at once, and one input at a time.
pub fn check_matrix(
    rng: &mut Rng,
    field: Field,
    transform: Transform,
    rows: &[Vec<u8>],
    inputs: &[Vec<u8>],
) {
    let expected = reference::multiply(field, transform, rows, inputs);
    let matrix = Matrix::new(field, rows.len(), inputs.len(), &rows.concat()).unwrap();
    for backend in Backend::available() {
        let plan = matrix.plan(transform).with_backend(backend).unwrap();
        let context = (field, transform, backend, rows.len(), inputs.len(), rows[0][0]);
        let mut outputs = random_shards(rng, rows.len(), inputs[0].len());
        plan.apply(inputs, &mut outputs).unwrap();
        assert_shards(&outputs, &expected, context);

        outputs.iter_mut().for_each(|shard| rng.fill(shard));
        let mut sum = plan.apply_incrementally(&mut outputs).unwrap();
        inputs.iter().enumerate().for_each(|(index, input)| sum.add(index, input).unwrap());
        sum.finish().unwrap();
        assert_shards(&outputs, &expected, ("incremental", context));
    }
}

/// The unrolled encoders have an exit for each `k`, and code of their own for each `r`.
#[test]
fn every_shape_up_to_64_shards_encodes() {
    let rng = &mut Rng::with_seed(2);
    for (k, r) in (1..64).flat_map(|r| (1..=64 - r).map(move |k| (k, r))) {
        for codec in codes(k, r).filter(|codec| codec.field().size() <= 64) {
            // With few rows, whole blocks have an encoder of their own.
            let whole_blocks = if r <= 5 { codec.block_len() } else { 0 };
            let shards = stripe(rng, &codec, whole_blocks + codec.field().bits() * 9);
            for codec in on_every_backend(&codec) {
                let mut parity = random_shards(rng, r, shards[0].len());
                codec.encode(&shards[..k], &mut parity).unwrap();
                assert_shards(&parity, &shards[k..], &codec);
            }
        }
    }
}

/// A shard at a random distance from a cache line, between guard bytes.
pub struct Guarded {
    buffer: ShardBuf,
    bytes: std::ops::Range<usize>,
}

impl Guarded {
    const GUARD: u8 = 0x5a;

    pub fn new(rng: &mut Rng, content: &[u8]) -> Guarded {
        Guarded::at(rng.usize(..64), content)
    }

    pub fn at(skew: usize, content: &[u8]) -> Guarded {
        let start = 64 + skew;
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
        for len in [6 * w - 1, 2 * 64 * w + 20 * w - 1] {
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
