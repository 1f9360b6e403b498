//! Every operation of the library against the reference, on any code, backend and length.

#![no_main]

#[path = "../../pyrit-core/tests/library/reference.rs"]
mod reference;

use arbitrary::Arbitrary;
use pyrit_core::{Backend, Codec, Construction, Field, Matrix, Transform};
use std::ops::Range;

type Shards = Vec<Vec<u8>>;

/// An input does one, which keeps it quick.
#[derive(Arbitrary, Debug)]
enum Job {
    Encode,
    /// The indices are used as they are, valid or not.
    Rebuild {
        range: Option<(u16, u16)>,
        is_incremental: bool,
        wanted: Vec<u8>,
        present: Vec<u8>,
    },
    Update {
        index: u8,
        range: (u16, u16),
    },
    /// The shard, the offset and the change.
    Correct(Vec<(u8, u16, u8)>),
    /// By a random matrix, whose elements have only these bits.
    Multiply(u8),
}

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
    seed: u64,
    job: Job,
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
    let bytewise = [
        Construction::Vandermonde,
        Construction::IsalCauchy,
        Construction::Zfec,
        Construction::Jerasure,
    ];
    let (built, must_fit) = match case.construction % 10 {
        choice @ 0..4 => {
            (builder.construction(bytewise[usize::from(choice)]).build(), k + r <= 256)
        }
        4 => (
            builder.construction(Construction::IsalVandermonde).build(),
            k.min(r) <= 3 && k + r <= 256,
        ),
        5 => (builder.construction(Construction::Fourier).field(field).build(), false),
        _ => (builder.field(field).transform(transform).build(), k + r <= field.size()),
    };
    let Ok(codec) = built else { return assert!(k == 0 || !must_fit) };
    // The reference is slow, so wide codes get short shards.
    let len = usize::from(case.len) % (8000 / (k * (r + 4))).clamp(9, 1200);
    let mut trial = Trial { codec, len, rng: fastrand::Rng::with_seed(case.seed) };
    let within =
        |(start, end): (u16, u16)| usize::from(start) % (len + 2)..usize::from(end) % (len + 2);
    match case.job {
        Job::Encode => {
            let shards = trial.encoded();
            assert_eq!(shards[k..], reference::encode(&trial.codec, &shards[..k]));
        }
        Job::Rebuild { range, is_incremental, wanted, present } => {
            trial.rebuild(&present, &wanted, range.map(within), is_incremental);
        }
        Job::Update { index, range } => trial.update(usize::from(index) % k, within(range)),
        Job::Correct(damage) => trial.correct(&damage),
        Job::Multiply(bits) => trial.multiply(bits),
    }
}

struct Trial {
    codec: Codec,
    len: usize,
    rng: fastrand::Rng,
}

impl Trial {
    fn random(&mut self, count: usize, len: usize) -> Shards {
        let mut shards = vec![vec![0; len]; count];
        shards.iter_mut().for_each(|shard| self.rng.fill(shard));
        shards
    }

    fn encoded(&mut self) -> Shards {
        let mut shards = self.random(self.codec.total_shards(), self.len);
        let (data, parity) = shards.split_at_mut(self.codec.data_shards());
        self.codec.encode(data, parity).unwrap();
        shards
    }

    fn is_consistent(&self, shards: &Shards) -> bool {
        let (data, parity) = shards.split_at(self.codec.data_shards());
        self.codec.verify(data, parity).unwrap()
    }

    fn rebuild(
        &mut self,
        present: &[u8],
        wanted: &[u8],
        range: Option<Range<usize>>,
        is_incremental: bool,
    ) {
        let indices =
            |list: &[u8]| -> Vec<usize> { list.iter().map(|&index| index.into()).collect() };
        let (mut present, wanted) = (indices(present), indices(wanted));
        if present.is_empty() {
            present =
                (0..self.codec.total_shards()).filter(|index| !wanted.contains(index)).collect();
        }
        let Ok(plan) = self.codec.plan(&present, &wanted) else { return };
        let (shards, len) = (self.encoded(), self.len);
        let pieces = |indices: &[usize], range: &Range<usize>| -> Vec<&[u8]> {
            indices.iter().map(|&index| &shards[index][range.clone()]).collect()
        };
        let mut outputs = self.random(wanted.len(), range.as_ref().map_or(len, Range::len));
        if let Some(range) = &range {
            let Ok(fetch) = plan.source_range(range.clone(), len) else { return };
            plan.apply_range(range.clone(), len, &pieces(plan.sources(), &fetch), &mut outputs)
                .unwrap();
        } else if is_incremental {
            let mut sum = plan.apply_incrementally(&mut outputs).unwrap();
            plan.sources().iter().for_each(|&index| sum.add(index, &shards[index]).unwrap());
        } else {
            plan.apply(&pieces(plan.sources(), &(0..len)), &mut outputs).unwrap();
        }
        assert_eq!(outputs, pieces(&wanted, &range.unwrap_or(0..len)));
    }

    fn update(&mut self, index: usize, range: Range<usize>) {
        let mut shards = self.encoded();
        let (data, parity) = shards.split_at_mut(self.codec.data_shards());
        let Some(old) = data[index].get_mut(range.clone()) else { return };
        let new = self.random(1, old.len()).remove(0);
        self.codec.update_range(index, range.start, old, &new, parity).unwrap();
        old.copy_from_slice(&new);
        assert!(self.is_consistent(&shards));
    }

    fn correct(&mut self, damage: &[(u8, u16, u8)]) {
        let shards = self.encoded();
        let mut damaged = shards.clone();
        for &(index, offset, change) in damage.iter().filter(|_| self.len > 0) {
            damaged[usize::from(index) % shards.len()][usize::from(offset) % self.len] ^= change;
        }
        let wrong: Vec<usize> =
            (0..shards.len()).filter(|&index| damaged[index] != shards[index]).collect();
        let answer = self.codec.correct(&mut damaged);
        assert!(
            wrong.len() > self.codec.parity_shards() / 2
                || (answer.as_ref() == Ok(&wrong) && damaged == shards)
        );
        assert!(answer.is_err() || self.is_consistent(&damaged));
    }

    fn multiply(&mut self, bits: u8) {
        let (field, transform) = (self.codec.field(), self.codec.transform());
        let (k, r) = (self.codec.data_shards(), self.codec.parity_shards());
        let mut rows = self.random(r, k);
        rows.iter_mut().flatten().for_each(|element| *element &= bits & (field.size() - 1) as u8);
        let Ok(matrix) = Matrix::new(field, r, k, &rows.concat()) else { return };
        let len = self.len - self.len % field.bits();
        let (inputs, mut outputs) = (self.random(k, len), self.random(r, len));
        let plan = matrix.plan(transform).with_backend(self.codec.backend()).unwrap();
        plan.apply(&inputs, &mut outputs).unwrap();
        assert_eq!(outputs, reference::multiply(field, transform, &rows, &inputs));
    }
}
