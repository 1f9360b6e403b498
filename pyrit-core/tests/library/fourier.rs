//! The Fourier construction, and the FFT on the default one. The reference has no FFT.

use crate::kernels::exercise;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::{Backend, Builder, Codec, Construction, Error, Field, Transform};

fn builder(k: usize, r: usize) -> Builder {
    Codec::builder(k, r).construction(Construction::Fourier)
}

fn in_every_field(k: usize, r: usize) -> impl Iterator<Item = Codec> {
    FIELDS.into_iter().filter_map(move |field| builder(k, r).field(field).build().ok())
}

#[test]
fn every_loss_pattern_of_small_shapes() {
    let rng = &mut Rng::with_seed(100);
    for total in 1..=12 {
        let codecs: Vec<Codec> =
            (1..=total).map(|k| builder(k, total - k).build().unwrap()).collect();
        let stripes: Vec<_> = codecs.iter().map(|codec| stripe(rng, codec, 11)).collect();
        for survivors in 1u32..1 << total {
            let k = survivors.count_ones() as usize;
            let (present, lost): (Vec<usize>, Vec<usize>) =
                (0..total).partition(|index| survivors >> index & 1 == 1);
            let (plan, mut outputs) =
                (codecs[k - 1].plan(&present, &lost).unwrap(), vec![[0xff; 11]; lost.len()]);
            plan.apply(&pick(&stripes[k - 1], &present), &mut outputs).unwrap();
            assert_shards(&outputs, &pick(&stripes[k - 1], &lost), &plan);
        }
    }
}

#[test]
fn every_call_at_the_edges_of_blocks() {
    let rng = &mut Rng::with_seed(101);
    for (k, r) in
        [(5, 1), (7, 0), (8, 8), (32, 32), (40, 12), (13, 45), (43, 85), (150, 50), (128, 128)]
    {
        for codec in in_every_field(k, r) {
            let (w, block) = (codec.field().bits(), codec.block_len());
            for len in [0, w - 1, w + 1, 17 * w, 40 * w + 3, block, 2 * block + 5 * w + 1] {
                let shards = stripe(rng, &codec, len);
                on_every_backend(&codec)
                    .for_each(|codec| exercise(rng, &codec, &shards, &mut shards.clone()));
            }
            let shards = stripe(rng, &codec, 700);
            let (mut changed, new) = (shards.clone(), random_shards(rng, 1, 700).remove(0));
            codec.update(k - 1, &shards[k - 1], &new, &mut changed[k..]).unwrap();
            changed[k - 1] = new;
            assert_shards(&changed[k..], &crate::reference::encode(&codec, &changed[..k]), &codec);

            let (mut wrong, mut changed) = (shuffled(rng, k + r)[..r / 2].to_vec(), shards.clone());
            wrong.sort_unstable();
            wrong.iter().for_each(|&index| changed[index][[3, 699][index % 2]] ^= rng.u8(1..));
            assert_eq!(codec.correct(&mut changed).unwrap(), wrong);
            assert_shards(&changed, &shards, &codec);
        }
    }
}

/// Any number of losses, among the data alone or anywhere, with any part of them wanted.
pub fn check_random_losses(rng: &mut Rng, codec: &Codec) {
    let (k, r, len) = (codec.data_shards(), codec.parity_shards(), rng.usize(1..100));
    let shards = stripe(rng, codec, len);
    for round in 0..6 {
        let mut lost = shuffled(rng, if round % 2 == 0 { k } else { k + r });
        lost.truncate(if round < 2 { r } else { rng.usize(..=r) });
        let present: Vec<_> = (0..k + r).filter(|index| !lost.contains(index)).collect();
        let wanted = if round == 5 {
            shuffled(rng, r).iter().skip(r / 3).map(|row| k + row).collect()
        } else {
            lost
        };
        let plan =
            codec.plan(&if round == 5 { (0..k).collect() } else { present }, &wanted).unwrap();
        for backend in Backend::available() {
            let mut outputs = random_shards(rng, wanted.len(), len);
            plan.clone()
                .with_backend(backend)
                .unwrap()
                .apply(&pick(&shards, plan.sources()), &mut outputs)
                .unwrap();
            assert_shards(&outputs, &pick(&shards, &wanted), (codec, backend, &plan));
        }
    }
}

#[test]
fn random_losses_of_random_shapes() {
    let rng = &mut Rng::with_seed(102);
    for round in 0..150 {
        let most = [32, 128, 192][round % 3];
        for codec in in_every_field(rng.usize(1..=most), rng.usize(1..=most)) {
            check_random_losses(rng, &codec);
        }
    }
}

#[test]
fn the_default_construction_keeps_its_bytes_through_the_fft() {
    let rng = &mut Rng::with_seed(103);
    for (k, r) in [(128, 128), (100, 156), (170, 85), (97, 101)] {
        codes(k, r).for_each(|codec| check_random_losses(rng, &codec));
    }
}

#[test]
fn the_default_field_is_the_smallest_that_fits() {
    for (k, r, field) in [
        (8, 8, Field::Gf16),
        (9, 5, Field::Gf64),
        (13, 48, Field::Gf64),
        (40, 20, Field::Gf256),
        (255, 1, Field::Gf256),
    ] {
        let codec = builder(k, r).build().unwrap();
        assert_eq!(
            (codec.field(), codec.transform(), codec.construction()),
            (field, Transform::Embedding, Construction::Fourier)
        );
    }
    assert_eq!(Codec::new(64, 64).unwrap().construction(), Construction::Cauchy);
}

#[test]
fn a_shape_that_does_not_fit_is_told_what_would() {
    let message = |builder: Builder| builder.build().unwrap_err().to_string();
    assert!(
        message(builder(40, 20).field(Field::Gf64))
            .ends_with("72 elements, and Gf64 has 64: Gf256 would fit")
    );
    assert!(
        message(builder(150, 100))
            .ends_with("278 elements, and Gf256 has 256: 128+100 or 150+64 would fit")
    );
    assert!(message(builder(3, 254)).ends_with("2+254 or 3+252 would fit"));
    assert!(message(builder(usize::MAX, usize::MAX)).ends_with("128+128 would fit"));
    let transform = Transform::Parity;
    assert_eq!(
        builder(4, 8).transform(transform).build().unwrap_err(),
        Error::FourierTransform { transform }
    );
}
