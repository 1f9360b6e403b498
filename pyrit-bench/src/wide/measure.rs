//! Times one case. The contenders take turns, and each figure is the median of the rounds.

use super::coders::{self, Coder, LeopardCodec, Loss, Pyrit};
use pyrit_core::{Backend, WideCode, WideCodec};
use reed_solomon_simd::rate::{DefaultRate, HighRate, LowRate};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// Enough that the branch predictor does not learn them.
const PATTERNS: usize = 32;

/// How long a contender's turn is, unless one call takes longer.
const TURN: Duration = Duration::from_micros(700);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Job {
    Encode,
    /// The data from a random `k`.
    Rebuild,
    /// Three lost data shards.
    Three,
}

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub code: WideCode,
    pub k: usize,
    pub r: usize,
    pub len: usize,
    pub backend: Option<Backend>,
    /// Whether the shards are cut from one buffer, and not each a `Vec<u8>`.
    pub is_cut: bool,
}

pub type Peer = (&'static str, Box<dyn Coder>);

impl Case {
    pub fn codec(&self) -> WideCodec {
        let builder = WideCodec::builder(self.k, self.r, self.code);
        self.backend
            .into_iter()
            .fold(builder, |builder, backend| builder.backend(backend))
            .build()
            .unwrap()
    }

    /// Those that have the code's matrix. Their bytes are in another order than JAM's.
    pub fn peers(&self) -> Vec<Peer> {
        let Case { k, r, len, .. } = *self;
        match self.code {
            WideCode::Leopard8 if r > k || !len.is_multiple_of(64) => vec![],
            WideCode::Leopard8 => {
                vec![(
                    "leopard-codec",
                    Box::new(LeopardCodec { shards: vec![vec![0; len]; k + r] }),
                )]
            }
            WideCode::Leopard16 => {
                vec![("rs-simd", Box::new(coders::simd::<HighRate<_>>(k, r, len)))]
            }
            WideCode::Jam => vec![("rs-simd", Box::new(coders::simd::<LowRate<_>>(k, r, len)))],
            _ => vec![
                ("rs-simd", Box::new(coders::simd::<DefaultRate<_>>(k, r, len))),
                #[cfg(feature = "commonware")]
                ("commonware", Box::new(coders::commonware(k, r, len))),
            ],
        }
    }

    fn buffers(&self, count: usize) -> Vec<Vec<u8>> {
        if self.is_cut { vec![vec![0; count * self.len]] } else { vec![vec![0; self.len]; count] }
    }

    fn cut<'a>(&self, buffers: &'a mut [Vec<u8>]) -> Vec<&'a mut [u8]> {
        buffers.iter_mut().flat_map(|buffer| buffer.chunks_mut(self.len)).collect()
    }
}

pub struct Figures {
    /// Pyrit's, in GB/s of data.
    pub speed: f64,
    /// That over each peer's.
    pub ratios: Vec<(&'static str, f64)>,
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn measure(case: &Case, jobs: &[Job], rounds: usize) -> Vec<Figures> {
    let (Case { k, r, len, .. }, rng) = (*case, &mut fastrand::Rng::with_seed(1));
    let (mut stripe, mut outputs) = (case.buffers(k + r), case.buffers(r));
    let mut stripe = case.cut(&mut stripe);
    let (data, parity) = stripe.split_at_mut(k);
    data.iter_mut().for_each(|shard| rng.fill(shard));
    case.codec().encode(data, parity).unwrap();
    let stripe: Vec<&[u8]> = stripe.into_iter().map(|shard| &*shard).collect();

    let (mut own, mut peers) = (Pyrit(case.codec(), case.cut(&mut outputs)), case.peers());
    let figures = |&job: &Job| {
        let count = (job == Job::Three).then_some(3.min(k).min(r));
        let losses: Vec<_> = (0..PATTERNS).map(|_| Loss::random(rng, k, r, count)).collect();
        let mut rebuilt = losses[0].lost.iter();
        own.rebuild(&stripe, &losses[0], &mut |shard| {
            assert!(shard == stripe[*rebuilt.next().unwrap()])
        });

        let mut losses = losses.iter().cycle();
        let mut call = |coder: &mut dyn Coder| match job {
            Job::Encode => coder.encode(&stripe[..k], &mut |shard| _ = black_box(shard)),
            _ => coder.rebuild(&stripe, losses.next().unwrap(), &mut |shard| _ = black_box(shard)),
        };
        let mut seconds = |coder: &mut dyn Coder| {
            let start = Instant::now();
            call(coder);
            let calls = (TURN.div_duration_f64(start.elapsed()) as usize).clamp(1, 10_000);
            let start = Instant::now();
            (0..calls).for_each(|_| call(coder));
            start.elapsed().as_secs_f64() / calls as f64
        };
        let mut round =
            || (seconds(&mut own), peers.iter_mut().map(|peer| seconds(&mut *peer.1)).collect());
        let rounds: Vec<(f64, Vec<f64>)> = (0..rounds).map(|_| round()).collect();
        let ratio = |at: usize| median(rounds.iter().map(|(own, peers)| peers[at] / own));
        Figures {
            speed: median(rounds.iter().map(|(own, _)| (k * len) as f64 / own / 1e9)),
            ratios: peers.iter().enumerate().map(|(at, peer)| (peer.0, ratio(at))).collect(),
        }
    };
    jobs.iter().map(figures).collect()
}
