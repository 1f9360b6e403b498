//! Criterion benches of Pyrit alone, for following one change. `cargo xtask bench` has the peers.

use criterion::{Criterion, Throughput};
use pyrit_core::{Backend, Codec, ShardBuf};
use std::hint::black_box;

const SHAPES: [(usize, usize); 4] = [(8, 4), (16, 4), (40, 20), (80, 20)];
const SHARD_LEN: usize = 32 << 10;

fn coding(criterion: &mut Criterion, codec: &Codec) {
    let (k, r) = (codec.data_shards(), codec.parity_shards());
    let bytes: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(k * SHARD_LEN).collect();
    let data = codec.split(&bytes);
    let mut parity = vec![ShardBuf::zeroed(SHARD_LEN); r];
    let mut rebuilt = parity.clone();
    codec.encode(&data, &mut parity).unwrap();
    let (lost, present): (Vec<_>, Vec<_>) = (0..k + r).partition(|&index| index < r);
    let plan = codec.plan(&present, &lost).unwrap();

    let mut group = criterion.benchmark_group(format!("{k}+{r}/{:?}", codec.backend()));
    group.bench_function("plan", |bencher| bencher.iter(|| codec.plan(black_box(&present), &lost)));
    group.throughput(Throughput::Bytes(bytes.len() as u64));
    group.bench_function("encode", |bencher| bencher.iter(|| codec.encode(&data, &mut parity)));
    group.bench_function("verify", |bencher| bencher.iter(|| codec.verify(&data, &parity)));
    let survivors: Vec<_> = data[r..].iter().chain(&parity).collect();
    group
        .bench_function("rebuild", |bencher| bencher.iter(|| plan.apply(&survivors, &mut rebuilt)));
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (k, r) in SHAPES {
        for backend in Backend::available() {
            coding(&mut criterion, &Codec::builder(k, r).backend(backend).build().unwrap());
        }
    }
    criterion.final_summary();
}
