//! Every operation of the library against the reference, on any code, backend and length.

#![no_main]

#[path = "../../pyrit-core/tests/library/reference.rs"]
mod reference;

use arbitrary::Arbitrary;
use pyrit_core::{Backend, Codec, Construction, Field, Matrix, Transform};

#[derive(Arbitrary, Debug)]
struct Case {
    k: u8,
    r: u8,
    field: u8,
    construction: u8,
    is_streaming: bool,
    /// One value in 256 makes a wide code.
    width: u8,
    uses_parity_transform: bool,
    backend: u8,
    len: u16,
    range: (u16, u16),
    seed: u64,
    /// Used as they are, valid or not.
    present: Vec<u8>,
    wanted: Vec<u8>,
    /// The shard, the offset and the change.
    damage: Vec<(u8, u16, u8)>,
}

libfuzzer_sys::fuzz_target!(|case: Case| check(case));

fn check(case: Case) {
    // Narrow codes have the most kernels, and take the reference the least time.
    let [k, r] = [case.k, case.r]
        .map(|count| usize::from(if case.width == 77 { count } else { count % 20 }));
    let field = [Field::Gf16, Field::Gf64, Field::Gf256][usize::from(case.field % 3)];
    let transform =
        if case.uses_parity_transform { Transform::Parity } else { Transform::Embedding };
    let backend = Backend::available().cycle().nth(case.backend.into()).unwrap();
    let builder = Codec::builder(k, r).backend(backend).streaming(case.is_streaming);
    let bytewise = [Construction::Vandermonde, Construction::IsalCauchy, Construction::Zfec];
    let (built, must_fit) = match case.construction % 8 {
        choice @ 0..3 => {
            (builder.construction(bytewise[usize::from(choice)]).build(), k + r <= 256)
        }
        3 => (builder.construction(Construction::Fourier).field(field).build(), false),
        _ => (builder.field(field).transform(transform).build(), k + r <= field.size()),
    };
    let Ok(codec) = built else { return assert!(k == 0 || !must_fit) };
    let (field, transform) = (codec.field(), codec.transform());
    // The reference is slow, so wide codes get short shards.
    let len = usize::from(case.len) % (8000 / (k * (r + 4))).clamp(9, 1200);
    let rng = &mut fastrand::Rng::with_seed(case.seed);
    let mut random = |count: usize, len: usize| -> Vec<Vec<u8>> {
        let mut shards = vec![vec![0; len]; count];
        shards.iter_mut().for_each(|shard| rng.fill(shard));
        shards
    };

    let (data, mut parity) = (random(k, len), random(r, len));
    codec.encode(&data, &mut parity).unwrap();
    assert_eq!(parity, reference::encode(&codec, &data));
    let shards = [data, parity].concat();

    let indices = |list: &[u8]| -> Vec<usize> { list.iter().map(|&index| index.into()).collect() };
    let (mut present, wanted) = (indices(&case.present), indices(&case.wanted));
    if present.is_empty() {
        present = (0..k + r).filter(|index| !wanted.contains(index)).collect();
    }
    let range = usize::from(case.range.0) % (len + 2)..usize::from(case.range.1) % (len + 2);
    if let Ok(plan) = codec.plan(&present, &wanted) {
        let pieces = |indices: &[usize], range: &std::ops::Range<usize>| -> Vec<Vec<u8>> {
            indices.iter().map(|&index| shards[index][range.clone()].to_vec()).collect()
        };
        let mut outputs = random(wanted.len(), len);
        let mut sum = plan.apply_incrementally(&mut outputs).unwrap();
        plan.sources().iter().for_each(|&index| sum.add(index, &shards[index]).unwrap());
        assert_eq!(outputs, pieces(&wanted, &(0..len)));
        if let Ok(fetch) = plan.source_range(range.clone(), len) {
            let mut outputs = random(wanted.len(), range.len());
            plan.apply_range(range.clone(), len, &pieces(plan.sources(), &fetch), &mut outputs)
                .unwrap();
            assert_eq!(outputs, pieces(&wanted, &range));
        }
    }

    if let Some(old) = shards[k - 1].get(range.clone()) {
        let (mut updated, new) = (shards.clone(), random(1, old.len()).remove(0));
        codec.update_range(k - 1, range.start, old, &new, &mut updated[k..]).unwrap();
        updated[k - 1][range].copy_from_slice(&new);
        assert!(codec.verify(&updated[..k], &updated[k..]).unwrap());
    }

    let mut damaged = shards.clone();
    for &(index, offset, change) in case.damage.iter().filter(|_| len > 0) {
        damaged[usize::from(index) % (k + r)][usize::from(offset) % len] ^= change;
    }
    let wrong: Vec<usize> = (0..k + r).filter(|&index| damaged[index] != shards[index]).collect();
    let answer = codec.correct(&mut damaged);
    assert!(wrong.len() > r / 2 || (answer.as_ref() == Ok(&wrong) && damaged == shards));
    assert!(answer.is_err() || codec.verify(&damaged[..k], &damaged[k..]).unwrap());

    let rows: Vec<Vec<u8>> = random(r, k)
        .iter()
        .map(|row| {
            row.iter().map(|&byte| (usize::from(byte & case.field) % field.size()) as u8).collect()
        })
        .collect();
    if let Ok(matrix) = Matrix::new(field, r, k, &rows.concat()) {
        let len = len - len % field.bits();
        let (inputs, mut outputs) = (random(k, len), random(r, len));
        matrix.plan(transform).with_backend(backend).unwrap().apply(&inputs, &mut outputs).unwrap();
        assert_eq!(outputs, reference::multiply(field, transform, &rows, &inputs));
    }
}
