//! Pyrit beside tape-reed-solomon in one module, on `Vec<u8>` in the cache, with prepared decoders.

use pyrit_core::{Codec, Construction};
use std::time::Instant;
use tape_reed_solomon::ReedSolomon;

const ROUNDS: usize = 15;

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Our GB/s, and that as a multiple of theirs. The first rounds let the engine optimize both.
fn compare(bytes: usize, own: &mut dyn FnMut(), theirs: &mut dyn FnMut()) -> String {
    let calls = (4 << 20) / bytes + 1;
    let seconds = |job: &mut dyn FnMut()| {
        job();
        let start = Instant::now();
        (0..calls).for_each(|_| job());
        start.elapsed().as_secs_f64() / calls as f64
    };
    let rounds = (0..ROUNDS + 8).map(|_| (seconds(own), seconds(theirs))).collect::<Vec<_>>();
    let (speeds, ratios) =
        rounds[8..].iter().map(|(own, theirs)| (bytes as f64 / own / 1e9, theirs / own)).unzip();
    format!("{:.1} | {:.2}", median(speeds), median(ratios))
}

fn case(codec: &Codec, len: usize) -> String {
    let (k, r) = (codec.data_shards(), codec.parity_shards());
    let data: Vec<Vec<u8>> =
        (0..k).map(|shard| (0..len).map(|at| (at * at / 7 + shard * at) as u8).collect()).collect();
    let (tape, mut own, mut theirs) =
        (ReedSolomon::new(k, r).unwrap(), vec![vec![0; len]; r], vec![vec![0; len]; r]);
    let encode = compare(k * len, &mut || codec.encode(&data, &mut own).unwrap(), &mut || {
        tape.encode_sep(&data, &mut theirs).unwrap()
    });

    // As much of the data is lost as can be.
    let lost = k.min(r);
    let is_present: Vec<bool> = (0..k + r).map(|index| (lost..lost + k).contains(&index)).collect();
    let plan = codec.plan(&Vec::from_iter(lost..lost + k), &Vec::from_iter(0..lost)).unwrap();
    let decoder = tape.prepare_decode(&is_present).unwrap();
    let (sources, mut outputs) = ([&data[lost..], &own[..lost]].concat(), vec![vec![0; len]; lost]);
    let mut all = [&outputs[..], &data[lost..], &theirs].concat();
    let mut flagged: Vec<(&mut [u8], bool)> =
        all.iter_mut().map(|shard| &mut shard[..]).zip(is_present).collect();
    let rebuild =
        compare(k * len, &mut || plan.apply(&sources, &mut outputs).unwrap(), &mut || {
            decoder.reconstruct_data(&mut flagged).unwrap()
        });
    assert!(outputs == data[..lost] && all[..k] == data);
    format!("{encode} | {rebuild}")
}

fn main() {
    println!("| Construction | Shape | KiB | Encode, GB/s | × tape | Rebuild, GB/s | × tape |");
    for construction in [Construction::Cauchy, Construction::Vandermonde] {
        for (k, r) in [(10, 4), (10, 20), (40, 20)] {
            let codec = Codec::builder(k, r).construction(construction).build().unwrap();
            for kib in [1, 16, 256] {
                println!("| {construction:?} | {k}+{r} | {kib} | {} |", case(&codec, kib << 10));
            }
        }
    }
}
