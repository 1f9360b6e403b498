//! Times a stand-in beside its original. The benchmarks of both crates use it.

use std::time::Instant;

/// One call of the old API.
pub type Call = Box<dyn FnMut()>;

/// `k`, `r`, and the bytes in a shard.
pub type Case = (usize, usize, usize);

const ROUNDS: usize = 15;
const SECONDS_A_TURN: f64 = 0.002;

/// Prints how many times as fast as the original the stand-in is, and its time for a call.
///
/// Arguments such as `10+4x1024` replace `cases`.
pub fn table(jobs: &[&str], cases: &[Case], sides: [fn(&str, Case) -> Call; 2]) {
    let asked: Vec<Case> =
        std::env::args().skip(1).filter(|word| word != "--bench").map(parse).collect();
    println!("| shape | bytes | {} |\n|---|--:|{}", jobs.join(" | "), "--:|".repeat(jobs.len()));
    for &case in if asked.is_empty() { cases } else { &asked } {
        print!("| {}+{} | {} |", case.0, case.1, case.2);
        for job in jobs {
            let (ratio, seconds) = race(sides.map(|side| side(job, case)));
            print!(" {ratio:.2} ({:.3} µs) |", seconds * 1e6);
        }
        println!();
    }
}

fn parse(word: String) -> Case {
    match word.split(['+', 'x']).map(str::parse).collect::<Vec<_>>()[..] {
        [Ok(k), Ok(r), Ok(len)] => (k, r, len),
        _ => panic!("{word} is not a case like 10+4x1024"),
    }
}

/// The two take turns, so that both meet the same noise. Returns medians.
fn race(calls: [Call; 2]) -> (f64, f64) {
    let mut sides = calls.map(|mut call| {
        call();
        let mut count = 1;
        while time(&mut call, count) * f64::from(count) < SECONDS_A_TURN / 2.0 {
            count *= 2;
        }
        (call, count)
    });
    let rounds = [(); ROUNDS].map(|()| sides.each_mut().map(|(call, count)| time(call, *count)));
    let median =
        |mut values: [f64; ROUNDS]| *values.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1;
    (median(rounds.map(|[ours, theirs]| theirs / ours)), median(rounds.map(|[ours, _]| ours)))
}

/// After one call that brings the buffers back into the caches.
fn time(call: &mut Call, count: u32) -> f64 {
    call();
    let start = Instant::now();
    (0..count).for_each(|_| call());
    start.elapsed().as_secs_f64() / f64::from(count)
}

/// The same for both sides.
pub fn shards(count: usize, len: usize) -> Vec<Vec<u8>> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| (0..len).map(|_| random.u8(..)).collect()).collect()
}

/// Which shards are left when as many data shards are lost as can be.
pub fn present(k: usize, r: usize) -> Vec<bool> {
    let mut flags: Vec<_> = (0..k + r).map(|shard| shard >= k.min(r)).collect();
    fastrand::Rng::with_seed(2).shuffle(&mut flags[..k]);
    flags[k + k.min(r)..].fill(false);
    flags
}
