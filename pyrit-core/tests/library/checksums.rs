//! The sums of a call are those that a CRC crate gives for its shards, and the bytes are the plain call's.

use crate::support::*;
use crc::{CRC_32_ISCSI, CRC_32_ISO_HDLC, CRC_64_NVME};
use fastrand::Rng;
use pyrit_core::{Backend, Checksums, Codec, Construction, Crc, Error, Field, Matrix, Plan};

const CRCS: [Crc; 3] = [Crc::Crc32c, Crc::Crc32, Crc::Crc64Nvme];

fn judge(crc: Crc, bytes: &[u8]) -> u64 {
    static CASTAGNOLI: crc::Crc<u32> = crc::Crc::<u32>::new(&CRC_32_ISCSI);
    static IEEE: crc::Crc<u32> = crc::Crc::<u32>::new(&CRC_32_ISO_HDLC);
    static NVME: crc::Crc<u64> = crc::Crc::<u64>::new(&CRC_64_NVME);
    match crc {
        Crc::Crc32c => CASTAGNOLI.checksum(bytes).into(),
        Crc::Crc32 => IEEE.checksum(bytes).into(),
        _ => NVME.checksum(bytes),
    }
}

/// The shards of a plain call, inputs first, with the sums that they should have.
struct Expected {
    shards: Vec<Vec<u8>>,
    inputs: usize,
    all: Vec<Vec<u64>>,
    /// One for all checks, so that each finds what the one before has left.
    sums: Checksums,
}

impl Expected {
    fn new(shards: Vec<Vec<u8>>, inputs: usize, crc: Crc, piece_len: Option<usize>) -> Expected {
        let of = |shard: &Vec<u8>| match piece_len {
            None => vec![judge(crc, shard)],
            Some(len) => shard.chunks(len).map(|piece| judge(crc, piece)).collect(),
        };
        let sums = Checksums::new(crc);
        let sums = piece_len.map_or(Ok(sums.clone()), |len| sums.every(len)).unwrap();
        Expected { all: shards.iter().map(of).collect(), shards, inputs, sums }
    }

    fn encoded(
        rng: &mut Rng,
        codec: &Codec,
        len: usize,
        crc: Crc,
        piece_len: Option<usize>,
    ) -> Expected {
        let mut shards = random_shards(rng, codec.total_shards(), len);
        let (data, parity) = shards.split_at_mut(codec.data_shards());
        codec.encode(data, parity).unwrap();
        Expected::new(shards, codec.data_shards(), crc, piece_len)
    }

    fn applied(
        rng: &mut Rng,
        plan: &Plan,
        outputs: usize,
        len: usize,
        crc: Crc,
        piece_len: Option<usize>,
    ) -> Expected {
        let mut shards = random_shards(rng, plan.sources().len() + outputs, len);
        let (inputs, outputs) = shards.split_at_mut(plan.sources().len());
        plan.apply(inputs, outputs).unwrap();
        Expected::new(shards, plan.sources().len(), crc, piece_len)
    }

    fn check(
        &mut self,
        context: impl std::fmt::Debug,
        call: impl FnOnce(&[Vec<u8>], &mut [Vec<u8>], &mut Checksums) -> Result<(), Error>,
    ) {
        let (inputs, wanted) = self.shards.split_at(self.inputs);
        let mut outputs = vec![vec![0xee; inputs[0].len()]; wanted.len()];
        call(inputs, &mut outputs, &mut self.sums).unwrap();
        let context = (context, &self.sums, inputs[0].len());
        assert_shards(&outputs, wanted, &context);
        for (n, sums) in self.all.iter().enumerate() {
            assert!(self.sums.of(n) == sums, "the sums of shard {n} differ: {context:?}");
        }
        assert_eq!(self.sums.of(self.all.len()), []);
    }

    fn check_encoding(&mut self, codec: &Codec) {
        self.check(codec, |data, parity, sums| codec.encode_with_checksums(data, parity, sums));
    }

    fn check_plan(&mut self, plan: &Plan) {
        self.check(plan, |inputs, outputs, sums| plan.apply_with_checksums(inputs, outputs, sums));
    }
}

/// None, or tiny, odd, usual, of whole blocks in every field, or longer than any shard.
fn random_piece_len(rng: &mut Rng) -> Option<usize> {
    let lens =
        [1, rng.usize(2..100), rng.usize(100..9000), 512, 4096, 24 * 512, 96 * 512, usize::MAX];
    lens.get(rng.usize(..12)).copied()
}

#[test]
fn the_sums_are_the_catalogued_ones() {
    for codec in on_every_backend(&Codec::new(1, 1).unwrap()) {
        for (crc, expected) in
            CRCS.into_iter().zip([0xe306_9283, 0xcbf4_3926, 0xae8b_1486_0a79_9888])
        {
            let mut sums = Checksums::new(crc);
            codec.encode_with_checksums(&[b"123456789"], &mut [[0; 9]], &mut sums).unwrap();
            assert_eq!([sums.of(0), sums.of(1)], [[expected]; 2], "{codec:?}");
        }
    }
}

#[test]
fn every_crc_kernel_takes_every_length() {
    let (rng, codec) = (&mut Rng::with_seed(280), Codec::new(1, 0).unwrap());
    for (crc, len) in CRCS.into_iter().flat_map(|crc| (0..1200).map(move |len| (crc, len))) {
        let mut expected = Expected::encoded(rng, &codec, len, crc, None);
        on_every_backend(&codec).for_each(|codec| expected.check_encoding(&codec));
    }
}

#[test]
fn every_crc_kernel_derives_in_every_ring() {
    let rng = &mut Rng::with_seed(281);
    for (crc, codec) in CRCS.into_iter().flat_map(|crc| codes(3, 2).map(move |codec| (crc, codec)))
    {
        let block = codec.block_len();
        for (len, piece_len) in [
            (64 * block, None),
            (71 * block + block - 1, None),
            (3 * 65 * block, Some(65 * block)),
            (2 * 64 * block + 1, Some(64 * block)),
            (67 * block + 100, Some(64 * block)),
        ] {
            let mut expected = Expected::encoded(rng, &codec, len, crc, piece_len);
            // Streaming changes whether the coding or the folding goes first.
            for codec in on_every_backend(&codec) {
                let builder = builder_of(&codec).backend(codec.backend());
                expected.check_encoding(&codec);
                expected.check_encoding(&builder.streaming(true).build().unwrap());
            }
        }
    }
}

#[test]
fn every_coding_kernel_gives_sums_with_and_without_streaming() {
    let rng = &mut Rng::with_seed(282);
    let fourier = Codec::builder(24, 20).construction(Construction::Fourier).build().unwrap();
    let others = [fourier, Codec::new(128, 128).unwrap(), Codec::new(3, 0).unwrap()];
    for codec in codes_for_every_kernel().chain(others) {
        for piece_len in [None, Some(1000)] {
            let (len, crc) = (rng.usize(8192..10_000), CRCS[rng.usize(..3)]);
            let mut expected = Expected::encoded(rng, &codec, len, crc, piece_len);
            for codec in on_every_backend(&codec) {
                expected.check_encoding(
                    &builder_of(&codec)
                        .backend(codec.backend())
                        .streaming(rng.bool())
                        .build()
                        .unwrap(),
                );
            }
        }
    }
}

#[test]
fn any_plan_gives_sums_for_any_pieces() {
    let rng = &mut Rng::with_seed(283);
    for _ in 0..150 {
        let codec = random_codec(rng, 0);
        let (k, total) = (codec.data_shards(), codec.total_shards());
        let outputs = rng.usize(..=total.min(8));
        let plan =
            codec.plan(&shuffled(rng, total)[..k], &shuffled(rng, total)[..outputs]).unwrap();
        let longest = [0, 700, 5000, 1_000_000 / total][rng.usize(..4)];
        let (len, crc, piece_len) =
            (rng.usize(..=longest), CRCS[rng.usize(..3)], random_piece_len(rng));
        Expected::applied(rng, &plan, outputs, len, crc, piece_len)
            .check_plan(&plan.with_streaming(rng.bool()));
    }
}

#[test]
fn a_matrix_of_ones_own_gives_sums() {
    let rng = &mut Rng::with_seed(284);
    for field in FIELDS.into_iter().chain([Field::Bytes]) {
        let elements: Vec<u8> = (0..15).map(|_| rng.usize(..field.size()) as u8).collect();
        let plan =
            Matrix::new(field, 3, 5, &elements).unwrap().plan(rng.choice(TRANSFORMS).unwrap());
        for (crc, len) in CRCS.into_iter().zip([24, 24 * 500, 24 * 2001]) {
            let mut expected = Expected::applied(rng, &plan, 3, len, crc, None);
            for backend in Backend::available() {
                expected.check_plan(&plan.clone().with_backend(backend).unwrap());
            }
        }
    }
}

#[test]
fn an_empty_shard_has_the_sum_zero_but_no_pieces() {
    let (codec, empty) = (Codec::new(2, 1).unwrap(), [[0; 0]; 2]);
    let mut sums = Checksums::new(Crc::Crc32);
    assert_eq!(sums.of(0), []);
    codec.encode_with_checksums(&empty, &mut [[0; 0]], &mut sums).unwrap();
    assert_eq!([sums.of(0), sums.of(2), sums.of(usize::MAX)], [&[0][..], &[0], &[]]);
    let mut sums = sums.every(512).unwrap();
    assert_eq!(sums.of(0), []);
    codec.encode_with_checksums(&empty, &mut [[0; 0]], &mut sums).unwrap();
    assert_eq!(sums.of(0), []);
}

#[test]
fn errors_are_those_of_the_plain_calls_and_change_nothing() {
    assert_eq!(Checksums::new(Crc::Crc32c).every(0).unwrap_err(), Error::EmptyPiece);
    let (codec, mut sums) = (Codec::new(2, 1).unwrap(), Checksums::new(Crc::Crc32c));
    codec.encode_with_checksums(&[b"123456789"; 2], &mut [[0; 9]], &mut sums).unwrap();
    let plans = [
        codec.plan(&[0, 2], &[1]).unwrap(),
        Matrix::new(Field::Gf16, 1, 2, &[2, 3]).unwrap().plan(TRANSFORMS[0]),
    ];
    let shards = |lens: &[usize]| lens.iter().map(|&len| vec![7; len]).collect::<Vec<_>>();
    let cases: [(&[usize], &[usize]); 4] =
        [(&[8], &[8]), (&[8, 8], &[]), (&[8, 4], &[8]), (&[8, 8], &[4])];
    for (read, written) in cases {
        let (inputs, mut outputs) = (shards(read), shards(written));
        let error = codec.encode(&inputs, &mut outputs).unwrap_err();
        assert_eq!(codec.encode_with_checksums(&inputs, &mut outputs, &mut sums), Err(error));
        for plan in &plans {
            let error = plan.apply(&inputs, &mut outputs).unwrap_err();
            assert_eq!(plan.apply_with_checksums(&inputs, &mut outputs, &mut sums), Err(error));
        }
        assert_eq!(outputs, shards(written));
    }
    let refused = plans[1].apply_with_checksums(&shards(&[9, 9]), &mut shards(&[9]), &mut sums);
    assert_eq!(refused, Err(Error::LengthNotMultiple { len: 9, multiple: 4 }));
    assert_eq!(sums.of(1), [0xe306_9283]);
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no threads")]
#[cfg_attr(debug_assertions, ignore = "`cargo xtask ci` runs it in a release build")]
fn calls_with_checksums_fit_64_kib_of_stack() {
    let rng = &mut Rng::with_seed(286);
    for (inputs, outputs) in [(10, 4), (128, 128), (129, 5), (256, 256)] {
        let elements = random_shards(rng, 1, inputs * outputs).concat();
        let matrix = Matrix::new(Field::Gf256, outputs, inputs, &elements).unwrap();
        let plan = matrix.plan(TRANSFORMS[0]).with_streaming(true);
        let mut expected = Expected::applied(rng, &plan, outputs, 8200, Crc::Crc32c, None);
        let thread = std::thread::Builder::new().stack_size(64 << 10);
        thread.spawn(move || expected.check_plan(&plan)).unwrap().join().unwrap();
    }
}

#[test]
#[cfg(feature = "rayon")]
fn any_pool_gives_the_same_sums() {
    let rng = &mut Rng::with_seed(285);
    let pools = [1, 2, 3, 8]
        .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let codecs =
        [Codec::new(6, 8), Codec::new(10, 10), Ok(bytewise(Construction::IsalCauchy, 10, 4))];
    for codec in codecs.map(Result::unwrap) {
        for piece_len in [None, Some(7), Some(4096), Some(96 * 512), Some(200_001)] {
            let (len, crc) = (rng.usize(300_000..400_000), CRCS[rng.usize(..3)]);
            let mut expected = Expected::encoded(rng, &codec, len, crc, piece_len);
            let codec = builder_of(&codec).parallel(true).streaming(rng.bool()).build().unwrap();
            pools.iter().for_each(|pool| pool.install(|| expected.check_encoding(&codec)));
        }
    }
}
