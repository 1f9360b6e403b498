//! Which cases to run.

use crate::case::{Cache, Case, Job, Peers, Placement, Shape};
use pyrit_core::{Backend, Construction, Transform};

pub const KIB: usize = 1 << 10;
pub const MIB: usize = 1 << 20;

pub const PAPER_SHAPES: [(usize, usize); 3] = [(8, 4), (40, 20), (20, 40)];
const STORAGE_SHAPES: [(usize, usize); 8] =
    [(8, 3), (8, 4), (10, 4), (11, 4), (13, 3), (17, 3), (16, 4), (20, 4)];

const WIDE_SHAPES: [(usize, usize); 5] = [(32, 32), (64, 64), (128, 128), (100, 50), (40, 80)];

/// Every combination of its lists.
#[derive(Clone)]
pub struct Grid {
    pub shapes: Vec<Shape>,
    pub sizes: Vec<usize>,
    pub jobs: Vec<Job>,
    pub backends: Vec<Backend>,
    pub transforms: Vec<Option<Transform>>,
    pub constructions: Vec<Construction>,
    pub placements: Vec<Placement>,
    pub caches: Vec<Cache>,
    pub streaming: Vec<bool>,
    pub threads: Vec<usize>,
    /// Of several backends, those that are not the default meet only the shuffle kernel.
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
            constructions: vec![Construction::Cauchy],
            placements: vec![Placement::Vec],
            caches: vec![Cache::Hot],
            streaming: vec![false],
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
            &self.constructions,
            &self.placements,
            &self.caches,
            &self.streaming,
            &self.sizes,
            &self.threads
        );
        let case = |(
            &shape,
            &job,
            &backend,
            &transform,
            &construction,
            &placement,
            &cache,
            &streaming,
            &len,
            &threads,
        )| {
            let peers = if self.backends.len() == 1 || Backend::available().last() == Some(backend)
            {
                self.peers
            } else {
                Peers::Shuffle
            };
            Case {
                shape,
                len,
                job,
                backend,
                transform,
                construction,
                placement,
                cache,
                streaming,
                threads,
                peers,
            }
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

fn grid(pairs: &[(usize, usize)], sizes: &[usize]) -> Grid {
    Grid { shapes: shapes(pairs), sizes: sizes.to_vec(), ..Grid::default() }
}

/// The tables of `docs/performance.md`. The README's chart comes from the first two.
pub fn standard() -> Vec<(&'static str, Grid)> {
    let job = |job, grid| Grid { jobs: vec![job], ..grid };
    let best_case = vec![Placement::Aligned];
    vec![
        ("Vec<u8>", grid(&[(10, 4), (17, 3), (40, 20)], &[64 * KIB, 4 * MIB])),
        ("The best case", Grid { placements: best_case.clone(), ..grid(&[(10, 4)], &[32 * KIB]) }),
        (
            "Cold",
            Grid {
                caches: vec![Cache::Cold],
                streaming: vec![false, true],
                ..grid(&[(10, 4), (17, 3)], &[128 * KIB])
            },
        ),
        ("Packets", grid(&[(8, 4), (40, 20)], &[144, 300, 1350])),
        ("Wide codes", grid(&[(80, 20), (128, 128)], &[16 * KIB])),
        (
            "Wide codes by an FFT, with planning in each rebuild",
            Grid {
                constructions: vec![Construction::Vandermonde, Construction::Fourier],
                jobs: vec![Job::Encode, Job::Replan],
                ..grid(&WIDE_SHAPES, &[8 * KIB])
            },
        ),
        (
            "One lost data shard",
            job(
                Job::RebuildOne,
                Grid { placements: best_case, ..grid(&[(10, 4)], &[32 * KIB, MIB]) },
            ),
        ),
        ("A new loss pattern on every call", job(Job::Replan, grid(&[(10, 4)], &[4 * KIB]))),
        (
            "The C API",
            Grid { peers: Peers::C, ..grid(&[(4, 2), (10, 4), (17, 3), (40, 20)], &[4 * KIB]) },
        ),
        ("Threads", Grid { threads: vec![2], ..grid(&[(40, 20)], &[MIB]) }),
        ("Verifying", job(Job::Verify, grid(&[(10, 4), (17, 3), (40, 20)], &[64 * KIB, 4 * MIB]))),
        (
            "Updates",
            Grid { jobs: vec![Job::Update, Job::Incremental], ..grid(&[(10, 4)], &[64 * KIB]) },
        ),
    ]
}

/// The shapes of storage systems, on the buffers that they have.
pub fn storage() -> Vec<(&'static str, Grid)> {
    let grid = |sizes: &[usize]| Grid {
        placements: vec![Placement::Vec, Placement::Page],
        ..grid(&STORAGE_SHAPES, sizes)
    };
    let hot = grid(&[16 * KIB, 64 * KIB, 256 * KIB]);
    let narrower = Backend::available().rev().skip(1).take(1).collect();
    let beside_isal = |grid| Grid { peers: Peers::Isal, ..grid };
    let large = beside_isal(grid(&[MIB, 8 * MIB]));
    let cold = beside_isal(Grid { caches: vec![Cache::Cold], ..grid(&[64 * KIB, 256 * KIB]) });
    let packets = [(5, 2), (8, 4), (10, 4), (17, 3), (40, 20)];
    let short = |pairs, sizes: &[usize]| Grid { shapes: shapes(pairs), ..grid(sizes) };
    let packets = |sizes: &[usize]| beside_isal(self::grid(&packets, sizes));
    vec![
        ("Hot", hot.clone()),
        ("Hot, half as many lost", Grid { jobs: vec![Job::RebuildHalf], ..grid(&[64 * KIB]) }),
        ("Hot, 4+2", Grid { shapes: shapes(&[(4, 2)]), ..hot.clone() }),
        ("Hot, on the next backend", Grid { backends: narrower, peers: Peers::Shuffle, ..hot }),
        ("Large, streaming", Grid { streaming: vec![true], ..large.clone() }),
        ("Cold, streaming", Grid { streaming: vec![true], ..cold.clone() }),
        ("Large", large),
        ("Cold", cold),
        ("4+2 at 1536 B", short(&[(4, 2)], &[1536])),
        ("17+3 from 1 KiB", short(&[(17, 3)], &[KIB, 2 * KIB, 4 * KIB])),
        ("Short packets", packets(&[144, 300])),
        ("Long packets", packets(&[1200, 1350])),
    ]
}

/// The bytewise kernels, which serve all those constructions.
pub fn bytewise() -> Vec<(&'static str, Grid)> {
    let grid = |pairs: &[(usize, usize)], sizes: &[usize], jobs: &[Job]| Grid {
        constructions: vec![Construction::Vandermonde],
        jobs: jobs.to_vec(),
        ..grid(pairs, sizes)
    };
    let (sizes, both) = (&[KIB, 8 * KIB, 64 * KIB, 256 * KIB], &[Job::Encode, Job::Rebuild]);
    let narrow = grid(&[(8, 3), (10, 4), (17, 3), (14, 6), (20, 8)], sizes, both);
    let packets = grid(&[(5, 2), (8, 4), (17, 3), (40, 20)], &[144, 300, 1200, 1350], both);
    let narrower = Backend::available().rev().skip(1).take(1).collect();
    vec![
        ("Narrow", narrow.clone()),
        ("Wide", grid(&[(10, 20), (16, 16), (32, 32)], sizes, &[Job::Encode])),
        ("Widest", grid(&[(64, 64), (128, 128)], sizes, &[Job::Encode])),
        (
            "Cut from one buffer",
            Grid {
                placements: vec![Placement::OneBuffer],
                ..grid(
                    &[(16, 16), (32, 32), (64, 64), (128, 128)],
                    &[KIB, 4 * KIB, 8 * KIB, 64 * KIB],
                    &[Job::Encode],
                )
            },
        ),
        ("Wide, rebuilding", grid(&[(32, 32), (64, 64), (128, 128)], &[8 * KIB], &[Job::Rebuild])),
        ("A new loss pattern on every call", grid(&[(32, 32)], &[1228], &[Job::Replan])),
        ("Packets", Grid { peers: Peers::Isal, ..packets }),
        (
            "Narrow, on the next backend",
            Grid { backends: narrower, peers: Peers::Shuffle, ..narrow },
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
