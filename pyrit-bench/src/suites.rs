//! Which cases to run.

use crate::case::{Case, Job, Peers, Placement, Shape};
use pyrit_core::{Backend, Transform};

pub const KIB: usize = 1 << 10;
pub const MIB: usize = 1 << 20;

pub const PAPER_SHAPES: [(usize, usize); 3] = [(8, 4), (40, 20), (20, 40)];
const MAIN_SHAPES: [(usize, usize); 7] =
    [(8, 4), (10, 4), (17, 3), (16, 4), (40, 20), (20, 40), (80, 20)];

/// Every combination of its lists.
#[derive(Clone)]
pub struct Grid {
    pub shapes: Vec<Shape>,
    pub sizes: Vec<usize>,
    pub jobs: Vec<Job>,
    pub backends: Vec<Backend>,
    pub transforms: Vec<Option<Transform>>,
    pub placements: Vec<Placement>,
    pub threads: Vec<usize>,
    /// For the default backend. The others meet only the shuffle kernel.
    pub peers: Peers,
}

impl Default for Grid {
    fn default() -> Grid {
        Grid {
            shapes: shapes(&PAPER_SHAPES),
            sizes: vec![4 * KIB, 32 * KIB],
            jobs: vec![Job::Encode, Job::Rebuild],
            backends: Backend::available().last().into_iter().collect(),
            transforms: vec![None],
            placements: vec![Placement::Aligned],
            threads: vec![1],
            peers: Peers::All,
        }
    }
}

impl Grid {
    pub fn cases(&self) -> Vec<Case> {
        let combinations = itertools::iproduct!(
            &self.shapes,
            &self.jobs,
            &self.backends,
            &self.transforms,
            &self.placements,
            &self.sizes,
            &self.threads
        );
        let case = |(&shape, &job, &backend, &transform, &placement, &len, &threads)| {
            let peers = if Backend::available().last() == Some(backend) {
                self.peers
            } else {
                Peers::Shuffle
            };
            Case { shape, len, job, backend, transform, placement, threads, peers }
        };
        combinations.map(case).collect()
    }
}

pub fn shapes(pairs: &[(usize, usize)]) -> Vec<Shape> {
    pairs.iter().map(|&(k, r)| Shape { k, r }).collect()
}

pub fn vector_backends() -> Vec<Backend> {
    Backend::available().filter(|&backend| backend != Backend::Portable).collect()
}

/// The tables of `docs/performance.md`. The README's chart comes from the first.
pub fn standard() -> Vec<(&'static str, Grid)> {
    let grid = |pairs: &[(usize, usize)], sizes: &[usize]| Grid {
        shapes: shapes(pairs),
        sizes: sizes.to_vec(),
        ..Grid::default()
    };
    let cached = [4 * KIB, 32 * KIB];
    let job = |job, grid| Grid { jobs: vec![job], ..grid };
    let transforms = vec![Some(Transform::Embedding), Some(Transform::Parity)];
    vec![
        (
            "Every peer's default",
            grid(&[&MAIN_SHAPES[..], &[(32, 32), (128, 128)]].concat(), &cached),
        ),
        (
            "The same instruction set",
            Grid {
                backends: vector_backends(),
                peers: Peers::Shuffle,
                ..grid(&MAIN_SHAPES, &cached)
            },
        ),
        (
            "Large shards",
            Grid {
                peers: Peers::Isal,
                ..grid(&[(8, 4), (10, 4), (40, 20), (20, 40)], &[MIB, 8 * MIB])
            },
        ),
        ("Packets", grid(&PAPER_SHAPES, &[128, 256, 512, 1024, 1200, 1316])),
        (
            "Other addresses",
            Grid {
                placements: vec![Placement::Vec, Placement::Page],
                peers: Peers::Shuffle,
                ..grid(&[(10, 4), (16, 4), (40, 20)], &cached)
            },
        ),
        (
            "One lost data shard",
            job(Job::RebuildOne, grid(&[(10, 4), (40, 20)], &[4 * KIB, 32 * KIB, MIB])),
        ),
        (
            "A new loss pattern on every call",
            job(Job::Replan, grid(&[(10, 4), (40, 20)], &[4 * KIB])),
        ),
        ("Threads", Grid { threads: vec![2, 8], ..grid(&[(40, 20)], &[MIB]) }),
        ("Verifying", job(Job::Verify, grid(&[(10, 4), (40, 20)], &cached))),
        (
            "Updates",
            Grid { jobs: vec![Job::Update, Job::Incremental], ..grid(&[(10, 4)], &[32 * KIB]) },
        ),
        (
            "The two transforms",
            Grid {
                transforms,
                peers: Peers::Shuffle,
                ..grid(&[(8, 4), (4, 8), (40, 20), (20, 40)], &[32 * KIB])
            },
        ),
    ]
}

/// A spread of the shapes with `k >= 4`, `r >= 2` and up to 64 shards, the corners included.
pub fn other_shapes() -> Grid {
    let counts = [2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 48, 60];
    let pairs = itertools::iproduct!(counts, counts).filter(|&(k, r)| k >= 4 && k + r <= 64);
    Grid {
        shapes: shapes(&pairs.collect::<Vec<_>>()),
        backends: vector_backends(),
        peers: Peers::Shuffle,
        ..Grid::default()
    }
}
