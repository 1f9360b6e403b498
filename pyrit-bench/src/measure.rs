//! Times the contenders of one case in turn, and checks what they wrote.

use crate::case::{Case, Job, Peers};
use crate::coders::{self, Coder, Contender, Shards, isal::Isal};
use crate::stripe::{Loss, Storage, Stripe};
use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use std::time::{Duration, Instant};

/// One turn of one contender. Short turns let neighbours in a round see the same machine.
const TURN: Duration = Duration::from_micros(1500);

/// Large cases stop early, though never before [`LEAST_ROUNDS`].
const TIME_A_ROUND: Duration = Duration::from_millis(25);
const LEAST_ROUNDS: usize = 5;

pub struct Outcome {
    pub contender: Contender,
    /// The median, in data bytes a nanosecond.
    pub speed: f64,
    /// The median over the rounds of Pyrit's speed divided by this one's.
    pub ratio: f64,
}

pub struct Row {
    pub case: Case,
    /// Pyrit comes first.
    pub outcomes: Vec<Outcome>,
}

impl Row {
    pub fn of(&self, contender: Contender) -> Option<&Outcome> {
        self.outcomes.iter().find(|outcome| outcome.contender == contender)
    }

    /// The speed to draw: Pyrit's over the ratio. On a noisy machine, the medians of two speeds can
    /// be in another order than the speeds were in most rounds.
    pub fn paired_speed(&self, contender: Contender) -> Option<f64> {
        Some(self.outcomes[0].speed / self.of(contender)?.ratio)
    }
}

pub fn measure(case: &Case, isal: Option<&'static Isal>, rounds: usize) -> Result<Row> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(case.threads).build()?;
    pool.install(|| measure_in_pool(case, isal, rounds)).with_context(|| format!("{case:?}"))
}

fn measure_in_pool(case: &Case, isal: Option<&'static Isal>, rounds: usize) -> Result<Row> {
    let mut storage = Storage::new(case);
    let stripes = &mut storage.stripes(case);
    let mut workload = Workload::new(case);
    let mut coders = coders::for_case(case, isal)?;

    let mut speeds = vec![Vec::new(); coders.len()];
    let mut calls = vec![1; coders.len()];
    let mut start = Instant::now();
    // Round 0 checks and calibrates.
    for round in 0..=rounds {
        if round > LEAST_ROUNDS && start.elapsed() > TIME_A_ROUND * rounds as u32 {
            break;
        }
        // Each round has another loss, so that no lucky one decides.
        workload.losses.rotate_left(1);
        for (at, (contender, coder)) in coders.iter_mut().enumerate() {
            let coder = &mut **coder;
            if round == 0 {
                workload
                    .check(coder, &mut stripes[0], *contender)
                    .with_context(|| format!("{} is wrong", contender.name()))?;
                start = Instant::now();
            }
            let time = workload.turn(coder, stripes, calls[at])?;
            if round > 0 {
                speeds[at].push((calls[at] * case.bytes()) as f64 / time.as_nanos() as f64);
            }
            calls[at] = (calls[at] as f64 * TURN.div_duration_f64(time)).ceil() as usize;
        }
    }

    let mut outcomes: Vec<Outcome> = Vec::new();
    for ((contender, _), own) in coders.iter().zip(&speeds) {
        let ratio = median(speeds[0].iter().zip(own).map(|(pyrit, own)| pyrit / own));
        let outcome = Outcome { contender: *contender, speed: median(own.iter().copied()), ratio };
        match outcomes.iter_mut().find(|other| other.contender == *contender) {
            Some(other) if other.ratio > ratio => *other = outcome,
            Some(_) => {}
            None => outcomes.push(outcome),
        }
    }
    let peers = outcomes.iter().filter(|outcome| outcome.contender.is_peer());
    let best =
        peers.min_by(|a, b| a.ratio.total_cmp(&b.ratio)).filter(|_| case.peers == Peers::All);
    outcomes.extend(best.map(|best| Outcome { contender: Contender::BestPeer, ..*best }));
    Ok(Row { case: *case, outcomes })
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// The job of a case, for any coder.
struct Workload {
    case: Case,
    losses: Vec<Loss>,
    /// What data shard 0 changes to in an update.
    replacement: pyrit_core::ShardBuf,
    /// All contenders share one way through the stripes, so that none gets what another has warmed.
    next_stripe: usize,
}

impl Workload {
    fn new(case: &Case) -> Workload {
        let rng = &mut Rng::with_seed(2);
        let losses = match case.job {
            Job::Replan => (0..1000).map(|_| Loss::anywhere(rng, case.shape)).collect(),
            _ => (0..64).map(|_| Loss::random(rng, case.shape.k, case.lost_shards())).collect(),
        };
        let mut replacement = pyrit_core::ShardBuf::zeroed(case.len);
        rng.fill(&mut replacement);
        Workload { case: *case, losses, replacement, next_stripe: 0 }
    }

    /// The time for `calls` calls, after one that warms the coder's code and tables.
    fn turn(
        &mut self,
        coder: &mut dyn Coder,
        stripes: &mut [Stripe],
        calls: usize,
    ) -> Result<Duration> {
        coder.plan(&self.losses[0])?;
        coder.set_timed(true);
        if self.case.job == Job::Verify {
            for shards in stripes.iter_mut() {
                let (data, parity) = shards.split_at_mut(self.case.shape.k);
                coder.encode(data, parity)?;
            }
        } else if calls > 1 {
            self.run_in_turn(coder, stripes, 1)?;
        }
        let start = Instant::now();
        self.run_in_turn(coder, stripes, calls)?;
        let time = start.elapsed();
        coder.set_timed(false);
        Ok(time)
    }

    fn run_in_turn(
        &mut self,
        coder: &mut dyn Coder,
        stripes: &mut [Stripe],
        calls: usize,
    ) -> Result<()> {
        if let [only] = stripes {
            return self.run(coder, only, calls);
        }
        (0..calls).try_for_each(|_| {
            self.next_stripe = (self.next_stripe + 1) % stripes.len();
            self.run(coder, &mut stripes[self.next_stripe], 1)
        })
    }

    fn run(&mut self, coder: &mut dyn Coder, shards: Shards, calls: usize) -> Result<()> {
        let mut calls = 0..calls;
        let (data, parity) = shards.split_at_mut(self.case.shape.k);
        match self.case.job {
            Job::Encode => calls.try_for_each(|_| coder.encode(data, parity)),
            Job::Verify => calls.try_for_each(|_| coder.verify(data, parity)),
            Job::Incremental => calls.try_for_each(|_| coder.encode_incrementally(data, parity)),
            Job::Update => {
                calls.try_for_each(|_| coder.update(0, data[0], &self.replacement, parity))
            }
            Job::Rebuild | Job::RebuildHalf | Job::RebuildOne => {
                let loss = &self.losses[0];
                loss.with_sides(shards, |sources, outputs| {
                    calls.try_for_each(|_| coder.rebuild(loss, sources, outputs))
                })
            }
            Job::Replan => self
                .losses
                .iter()
                .cycle()
                .skip(fastrand::usize(..self.losses.len()))
                .zip(calls)
                .try_for_each(|(loss, _)| {
                    coder.plan(loss)?;
                    loss.with_sides(shards, |sources, outputs| {
                        coder.rebuild(loss, sources, outputs)
                    })
                }),
        }
    }

    /// Runs the job once, and then has the coder rebuild wiped data from the parity that it left.
    fn check(&mut self, coder: &mut dyn Coder, shards: Shards, contender: Contender) -> Result<()> {
        let (data, parity) = shards.split_at_mut(self.case.shape.k);
        parity.iter_mut().for_each(|shard| shard.fill(0xee));
        match self.case.job {
            Job::Incremental => coder.encode_incrementally(data, parity)?,
            _ => coder.encode(data, parity)?,
        }
        if contender == Contender::PyritEncode {
            // It is the first contender's encoder, which has just been checked.
            return Ok(());
        } else if contender == Contender::Ceiling {
            let sum = coders::xor_of(data);
            ensure!(parity.iter().all(|shard| **shard == sum), "the sum differs");
            return Ok(());
        }
        if self.case.job == Job::Update {
            coder.update(0, data[0], &self.replacement, parity)?;
            data[0].swap_with_slice(&mut self.replacement);
        }
        let loss = &self.losses[0];
        coder.plan(loss)?;
        loss.with_sides(shards, |sources, outputs| {
            let originals: Vec<Vec<u8>> = outputs.iter().map(|shard| shard.to_vec()).collect();
            outputs.iter_mut().for_each(|shard| shard.fill(0xee));
            coder.rebuild(loss, sources, outputs)?;
            ensure!(outputs == originals, "the rebuilt data differs");
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::Shape;
    use crate::suites::Grid;
    use clap::ValueEnum;

    /// Writes nothing, which would be very fast.
    struct Idle;

    impl Coder for Idle {
        fn encode(&mut self, _: Shards, _: Shards) -> Result<()> {
            Ok(())
        }

        fn rebuild(&mut self, _: &Loss, _: Shards, _: Shards) -> Result<()> {
            Ok(())
        }
    }

    #[test]
    fn the_check_passes_every_contender_and_fails_one_that_does_nothing() {
        let grid = Grid {
            shapes: vec![Shape { k: 5, r: 3 }],
            sizes: vec![1000],
            jobs: Job::value_variants().to_vec(),
            ..Grid::default()
        };
        for case in grid.cases() {
            let mut storage = Storage::new(&case);
            let (shards, mut workload) = (&mut storage.stripes(&case)[0], Workload::new(&case));
            for (contender, mut coder) in coders::for_case(&case, None).unwrap() {
                workload.check(&mut *coder, shards, contender).unwrap();
            }
            assert!(workload.check(&mut Idle, shards, Contender::Pyrit).is_err());
            assert!(workload.check(&mut Idle, shards, Contender::Ceiling).is_err());
        }
    }
}
