//! Seeded data, and the lists of things to try.

use crate::reference;
use fastrand::Rng;
use pyrit_core::{Backend, Builder, Codec, Construction, Field, Transform};

pub const FIELDS: [Field; 3] = [Field::Gf16, Field::Gf64, Field::Gf256];
pub const TRANSFORMS: [Transform; 2] = [Transform::Embedding, Transform::Parity];

/// Those that take every shape.
pub const BYTEWISE: [Construction; 4] = [
    Construction::Vandermonde,
    Construction::IsalCauchy,
    Construction::Zfec,
    Construction::Jerasure,
];

pub fn all_bytewise() -> impl Iterator<Item = Construction> {
    BYTEWISE.into_iter().chain([Construction::IsalVandermonde])
}

pub fn bytewise(construction: Construction, k: usize, r: usize) -> Codec {
    Codec::builder(k, r).construction(construction).build().unwrap()
}

pub fn random_shards(rng: &mut Rng, count: usize, len: usize) -> Vec<Vec<u8>> {
    let mut shards = vec![vec![0; len]; count];
    shards.iter_mut().for_each(|shard| rng.fill(shard));
    shards
}

/// Random data followed by the reference's parity.
pub fn stripe(rng: &mut Rng, codec: &Codec, len: usize) -> Vec<Vec<u8>> {
    let data = random_shards(rng, codec.data_shards(), len);
    [data.clone(), reference::encode(codec, &data)].concat()
}

pub fn pick(shards: &[Vec<u8>], indices: &[usize]) -> Vec<Vec<u8>> {
    indices.iter().map(|&index| shards[index].clone()).collect()
}

pub fn shuffled(rng: &mut Rng, count: usize) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..count).collect();
    rng.shuffle(&mut indices);
    indices
}

/// With the settings of `codec`, but for its backend.
pub fn builder_of(codec: &Codec) -> Builder {
    Codec::builder(codec.data_shards(), codec.parity_shards())
        .construction(codec.construction())
        .field(codec.field())
        .transform(codec.transform())
        .streaming(codec.is_streaming())
}

pub fn on_every_backend(codec: &Codec) -> impl Iterator<Item = Codec> + use<> {
    let builder = builder_of(codec);
    Backend::available().map(move |backend| builder.clone().backend(backend).build().unwrap())
}

/// Every field and transform that holds the shape.
pub fn codes(k: usize, r: usize) -> impl Iterator<Item = Codec> {
    let fields = FIELDS.into_iter().filter(move |field| k + r <= field.size());
    fields.flat_map(move |field| {
        TRANSFORMS.map(|transform| {
            Codec::builder(k, r).field(field).transform(transform).build().unwrap()
        })
    })
}

/// Shapes that between them reach every kernel: plain XOR, whole matrix with each number of rows,
/// per constant, and staged with one group of inputs and with several.
pub fn codes_for_every_kernel() -> impl Iterator<Item = Codec> {
    let shapes = [(1, 1), (5, 1), (4, 2), (6, 3), (10, 4), (2, 5), (8, 8), (17, 3), (44, 17)];
    // For bytes: one group of outputs and several, and the FFT on one run, on whole runs and on any.
    let of_bytes = [(5, 3), (7, 6), (3, 11), (8, 8), (16, 16), (32, 32), (35, 29)];
    let of_bytes = of_bytes.map(|(k, r)| bytewise(Construction::Vandermonde, k, r));
    shapes.into_iter().flat_map(|(k, r)| codes(k, r)).chain(of_bytes)
}

/// Lengths around every edge: of the tail bytes, of each vector width in a short block, of blocks.
pub fn edge_lengths(codec: &Codec) -> Vec<usize> {
    let (w, block) = if codec.field() == Field::Bytes {
        (1, 128)
    } else {
        (codec.field().bits(), codec.block_len())
    };
    let mut lengths = vec![0, 1, 7, 63, 64, 65, 3 * block + 5, 4 * block];
    for blocks in [0, 1, 2] {
        for plane in [1, 8, 16, 17, 32, 33, 64] {
            let len = blocks * block + plane * w;
            lengths.extend([len - 1, len, len + 1]);
        }
    }
    lengths
}

/// Any field, transform, bytewise construction and backend, with `r` of at least `least_parity`.
pub fn random_codec(rng: &mut Rng, least_parity: usize) -> Codec {
    let field = FIELDS.get(rng.usize(..4)).copied().unwrap_or(Field::Bytes);
    let most = if rng.u8(..4) == 0 { field.size() } else { field.size().min(24) };
    let total = rng.usize(least_parity + 1..=most);
    let k = rng.usize(1..=total - least_parity);
    let backend = rng.choice(Backend::available().collect::<Vec<_>>()).unwrap();
    let builder = Codec::builder(k, total - k).field(field).backend(backend);
    match field {
        Field::Bytes => {
            let built =
                all_bytewise().filter_map(|one| builder.clone().construction(one).build().ok());
            rng.choice(built.collect::<Vec<_>>()).unwrap()
        }
        _ => builder.transform(TRANSFORMS[rng.usize(..2)]).build().unwrap(),
    }
}

/// Asserts equality without printing megabytes.
#[track_caller]
pub fn assert_shards(
    found: &[impl AsRef<[u8]>],
    expected: &[Vec<u8>],
    context: impl std::fmt::Debug,
) {
    assert_eq!(found.len(), expected.len(), "{context:?}");
    for (index, (found, expected)) in found.iter().map(AsRef::as_ref).zip(expected).enumerate() {
        if found != expected {
            let offset = found.iter().zip(expected).position(|(a, b)| a != b);
            panic!("shard {index} of {} bytes differs at {offset:?}: {context:?}", expected.len());
        }
    }
}
