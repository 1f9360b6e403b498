//! Pyrit beside tape-reed-solomon in one module, on `Vec<u8>` in the cache, with prepared decoders.
//! The wide codes meet reed-solomon-simd, and both plan each rebuild.

use pyrit_core::{Codec, Construction, WideCode, WideCodec};
use reed_solomon_simd::{ReedSolomonDecoder, ReedSolomonEncoder};
use std::hint::black_box;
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

fn data(k: usize, len: usize) -> Vec<Vec<u8>> {
    (0..k).map(|shard| (0..len).map(|at| (at * at / 7 + shard * at) as u8).collect()).collect()
}

fn case(codec: &Codec, len: usize) -> String {
    let (k, r) = (codec.data_shards(), codec.parity_shards());
    let data = data(k, len);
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

fn wide_case(k: usize, r: usize, len: usize) -> String {
    let codec = WideCodec::new(k, r, WideCode::ReedSolomonSimd).unwrap();
    let (data, mut parity) = (data(k, len), vec![vec![0; len]; r]);
    let mut encoder = ReedSolomonEncoder::new(k, r, len).unwrap();
    let encode = compare(k * len, &mut || codec.encode(&data, &mut parity).unwrap(), &mut || {
        data.iter().for_each(|shard| encoder.add_original_shard(shard).unwrap());
        black_box(encoder.encode().unwrap().recovery(0));
    });

    let mut order = Vec::from_iter(0..k + r);
    order.sort_by_key(|&index| (index as u32).wrapping_mul(0x9e37_79b9));
    let (kept, lost) = order.split_at(k);
    let shard = |index: usize| if index < k { &data[index] } else { &parity[index - k] };
    let present = Vec::from_iter(kept.iter().map(|&index| (index, shard(index))));
    let lost = lost.iter().filter(|&&index| index < k);
    let mut wanted = Vec::from_iter(lost.map(|&index| (index, vec![0; len])));
    let mut decoder = ReedSolomonDecoder::new(k, r, len).unwrap();
    let rebuild = compare(k * len, &mut || codec.rebuild(&present, &mut wanted).unwrap(), &mut || {
        for &(index, shard) in &present {
            match index.checked_sub(k) {
                None => decoder.add_original_shard(index, shard).unwrap(),
                Some(parity) => decoder.add_recovery_shard(parity, shard).unwrap(),
            }
        }
        black_box(decoder.decode().unwrap().restored_original(0));
    });
    assert!(wanted.iter().all(|(index, shard)| *shard == data[*index]));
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
    println!("\n| Wide shape | Bytes | Encode, GB/s | × rs-simd | Rebuild, GB/s | × rs-simd |");
    for (k, r, len) in [(32, 32, 32768), (128, 128, 2048), (512, 512, 512), (334, 666, 2048), (667, 333, 2048)] {
        println!("| {k}+{r} | {len} | {} |", wide_case(k, r, len));
    }
}
