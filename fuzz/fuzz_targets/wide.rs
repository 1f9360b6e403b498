//! Every call of the wide codes against the reference, on any shape, backend and length.

#![no_main]

#[path = "../../pyrit-core/tests/library/wide/reference.rs"]
mod reference;

use arbitrary::Arbitrary;
use pyrit_core::{Backend, Error, WideCode, WideCodec};

#[derive(Arbitrary, Debug)]
enum Job {
    /// After a change of this shard, at this offset, by these bits.
    Verify(u16, u16, u8),
    /// The indices are used as they are, valid or not. All others are present.
    Rebuild {
        is_planned: bool,
        absent: Vec<u16>,
        wanted: Vec<u16>,
    },
    /// With this many random shards lost.
    Reconstruct {
        is_in_place: bool,
        lost: u16,
    },
    Split(u16),
}

#[derive(Arbitrary, Debug)]
struct Case {
    k: u16,
    r: u16,
    /// How many high bits of each are dropped.
    narrowing: [u8; 2],
    code: u8,
    backend: u8,
    len: u16,
    seed: u64,
    job: Job,
}

libfuzzer_sys::fuzz_target!(|case: Case| check(case));

fn check(case: Case) {
    let [k, r] = [(case.k, case.narrowing[0]), (case.r, case.narrowing[1])]
        .map(|(count, bits)| usize::from(count >> bits.min(6 + bits % 10)));
    let code = [WideCode::ReedSolomonSimd, WideCode::Leopard16, WideCode::Jam, WideCode::Leopard8]
        [usize::from(case.code % 4)];
    let backend = Backend::available().cycle().nth(case.backend.into()).unwrap();
    let Ok(codec) = WideCodec::builder(k, r, code).backend(backend).build() else {
        let points = if code == WideCode::Leopard8 { 256 } else { 65536 };
        return assert!(
            k == 0 || (k.next_power_of_two() + r).max(k + r.next_power_of_two()) > points
        );
    };
    let len = usize::from(case.len) % (200_000 / (k + r)).min(7000);
    let rng = &mut fastrand::Rng::with_seed(case.seed);
    let mut shards = vec![vec![0; len]; k + r];
    shards.iter_mut().for_each(|shard| rng.fill(shard));
    let (data, parity) = shards.split_at_mut(k);
    if len % 2 == 1 && code != WideCode::Leopard8 {
        return assert_eq!(codec.encode(data, parity), Err(Error::OddLength { len, code }));
    }
    codec.encode(data, parity).unwrap();
    // The reference takes too long for all rows.
    let rows = rng.choose_multiple(0..r, 2);
    let expected = reference::parity(code, data, r, rows.iter().copied());
    assert!(rows.iter().map(|&row| &parity[row]).eq(&expected));
    run(&codec, shards, case.job, rng);
}

fn run(codec: &WideCodec, mut shards: Vec<Vec<u8>>, job: Job, rng: &mut fastrand::Rng) {
    let (k, total, len) = (codec.data_shards(), shards.len(), shards[0].len());
    match job {
        Job::Verify(shard, at, bits) => {
            let byte = shards[usize::from(shard) % total].get_mut(usize::from(at));
            let is_changed = byte.map(|byte| *byte ^= bits).is_some() && bits != 0 && total > k;
            assert_eq!(codec.verify(&shards[..k], &shards[k..]), Ok(!is_changed));
        }
        Job::Rebuild { is_planned, absent, wanted } => {
            let mut present =
                Vec::from_iter((0..total).filter(|&index| !absent.contains(&(index as u16))));
            rng.shuffle(&mut present);
            let wanted = Vec::from_iter(wanted.into_iter().map(usize::from));
            let mut outputs = vec![vec![0xee; len]; wanted.len()];
            let result = if is_planned {
                codec.plan(&present, &wanted).and_then(|plan| {
                    plan.apply(
                        &Vec::from_iter(plan.sources().iter().map(|&index| &shards[index])),
                        &mut outputs,
                    )
                })
            } else {
                let given = Vec::from_iter(present.iter().map(|&index| (index, &shards[index])));
                codec.rebuild(&given, &mut Vec::from_iter(wanted.iter().copied().zip(&mut outputs)))
            };
            let is_valid = |at: usize| wanted[at] < total && !wanted[..at].contains(&wanted[at]);
            assert_eq!(result.is_ok(), present.len() >= k && (0..wanted.len()).all(is_valid));
            match result {
                Ok(()) => assert!(wanted.iter().map(|&index| &shards[index]).eq(&outputs)),
                Err(_) => assert!(outputs.concat().iter().all(|&byte| byte == 0xee)),
            }
        }
        Job::Reconstruct { is_in_place, lost } => {
            let lost = rng.choose_multiple(0..total, usize::from(lost) % (total - k + 1));
            let mut left: Vec<_> = shards.iter().cloned().map(Some).collect();
            if is_in_place {
                let mut buffers: Vec<_> = left.iter_mut().flatten().collect();
                lost.iter().for_each(|&index| buffers[index].fill(0xee));
                codec.reconstruct_in_place(&mut buffers, &lost).unwrap();
            } else {
                lost.iter().for_each(|&index| left[index] = None);
                codec.reconstruct_data(&mut left).unwrap();
                codec.reconstruct(&mut left).unwrap();
            }
            assert!(left.into_iter().flatten().eq(shards));
        }
        Job::Split(count) => {
            let bytes = Vec::from_iter(shards.concat().into_iter().take(count.into()));
            let pieces = Vec::from_iter(codec.split(&bytes).into_iter().map(Some));
            assert_eq!(codec.join(&pieces, bytes.len()), Ok(bytes));
        }
    }
}
