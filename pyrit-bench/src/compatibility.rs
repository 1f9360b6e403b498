//! The bytewise constructions beside the libraries whose bytes they write. Each rebuilds the other's.

mod jerasure;

use crate::case::{Case, Peers, Shape};
use crate::coders::{self, Coder, Contender, isal::Isal};
use crate::stripe::{Loss, Storage};
use crate::suites::{self, Grid};
use pyrit_core::Construction;

const SHAPES: [(usize, usize); 9] =
    [(1, 1), (4, 2), (10, 4), (17, 3), (10, 20), (16, 16), (32, 32), (67, 33), (128, 128)];

fn exchange(case: &Case, writer: &mut dyn Coder, reader: &mut dyn Coder) {
    let (mut storage, rng) = (Storage::new(case), &mut fastrand::Rng::with_seed(3));
    let (shards, Shape { k, .. }) = (&mut storage.stripes(case)[0], case.shape);
    let (data, parity) = shards.split_at_mut(k);
    writer.encode(data, parity).unwrap();
    let written = shards.concat();
    for loss in [Loss::random(rng, k, case.lost_shards()), Loss::anywhere(rng, case.shape)] {
        reader.plan(&loss).unwrap();
        loss.with_sides(shards, |sources, outputs| {
            outputs.iter_mut().for_each(|shard| shard.fill(0xee));
            reader.rebuild(&loss, sources, outputs).unwrap();
        });
        assert!(shards.concat() == written, "{case:?}");
    }
}

/// `peer` gets each case, and the contenders that the benchmark has for it.
fn check_with(
    construction: Construction,
    shapes: &[(usize, usize)],
    isal: Option<&'static Isal>,
    peer: impl Fn(&Case, Vec<(Contender, Box<dyn Coder>)>) -> Box<dyn Coder>,
) {
    let grid = Grid {
        shapes: suites::shapes(shapes),
        sizes: vec![1, 100, 1228, 5000],
        jobs: vec![crate::case::Job::Encode],
        constructions: vec![construction],
        peers: Peers::All,
        ..Grid::default()
    };
    for case in grid.cases() {
        let mut coders = coders::for_case(&case, isal).unwrap();
        let (_, mut ours) = coders.remove(0);
        let mut theirs = peer(&case, coders);
        exchange(&case, &mut *ours, &mut *theirs);
        exchange(&case, &mut *theirs, &mut *ours);
    }
}

fn check(
    construction: Construction,
    shapes: &[(usize, usize)],
    peer: Contender,
    isal: Option<&'static Isal>,
) {
    check_with(construction, shapes, isal, |_, coders| {
        coders.into_iter().find(|(contender, _)| *contender == peer).unwrap().1
    });
}

fn isal() -> Option<&'static Isal> {
    let path = std::env::var_os("PYRIT_ISAL").expect("PYRIT_ISAL names ISA-L's shared library");
    Some(Box::leak(Box::new(Isal::load(Some(path.as_ref())).unwrap())))
}

#[test]
fn vandermonde_is_reed_solomon_erasure() {
    check(Construction::Vandermonde, &SHAPES, Contender::ReedSolomonErasure, None);
}

#[test]
#[cfg_attr(not(feature = "tape"), ignore = "`cargo xtask compatibility` runs it")]
fn vandermonde_is_tape_reed_solomon() {
    check(Construction::Vandermonde, &SHAPES, Contender::Tape, None);
}

#[test]
#[ignore = "`cargo xtask compatibility` fetches ISA-L and runs it"]
fn isal_cauchy_is_isal() {
    check(Construction::IsalCauchy, &SHAPES, Contender::IsalDefault, isal());
}

#[test]
#[ignore = "`cargo xtask compatibility` fetches ISA-L and runs it"]
fn isal_vandermonde_is_isal() {
    let shapes =
        [(1, 1), (7, 1), (4, 2), (32, 3), (10, 4), (21, 4), (5, 5), (4, 21), (3, 60), (200, 3)];
    check(Construction::IsalVandermonde, &shapes, Contender::IsalDefault, isal());
}

#[test]
#[ignore = "`cargo xtask compatibility` runs it, with libjerasure2"]
fn jerasure_is_jerasure() {
    let shapes = [&SHAPES[..], &[(7, 1), (2, 2), (254, 2)]].concat();
    check_with(Construction::Jerasure, &shapes, None, |case, _| {
        Box::new(jerasure::Jerasure::new(case.shape).unwrap())
    });
}
