//! The one construction that is no generalized Cauchy matrix: its shapes, its elimination and its search.

use crate::corruption::damage;
use crate::fourier::check_random_losses;
use crate::reference::field_product;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::{Codec, Construction::IsalVandermonde, Error, Field, Matrix};

/// Every safe shape is the top-left corner of one of these.
const LARGEST: [(usize, usize); 9] =
    [(255, 1), (254, 2), (253, 3), (21, 4), (5, 5), (4, 21), (3, 253), (2, 254), (1, 255)];

/// Each way to pick `count` of the numbers below `end`.
fn subsets(end: usize, count: usize) -> Vec<Vec<usize>> {
    let Some(fewer) = count.checked_sub(1) else { return vec![vec![]] };
    let ending_in =
        |last| subsets(last, fewer).into_iter().map(move |set| [set, vec![last]].concat());
    (fewer..end).flat_map(ending_in).collect()
}

/// A loss can be rebuilt if its columns and the parity rows that are left make a matrix with an inverse.
fn has_singular_part(k: usize, r: usize) -> bool {
    let powers: Vec<u8> =
        std::iter::successors(Some(1), |&power| Some(field_product(Field::Bytes, power, 2)))
            .take(255)
            .collect();
    // Moving all rows or all columns along only scales the part, so both can start at 0.
    let from_zero = |end: usize, size: usize| -> Vec<Vec<usize>> {
        let moved = |set: Vec<usize>| set.iter().map(|at| at + 1).chain([0]).collect();
        subsets(end - 1, size - 1).into_iter().map(moved).collect()
    };
    (1..=k.min(r)).any(|size| {
        let all_columns = from_zero(k, size);
        from_zero(r, size).iter().any(|rows| {
            all_columns.iter().any(|columns| {
                let exponents = rows.iter().flat_map(|j| columns.iter().map(move |i| i * j));
                let part: Vec<u8> = exponents.map(|exponent| powers[exponent % 255]).collect();
                Matrix::new(Field::Bytes, size, size, &part).unwrap().inverse().is_err()
            })
        })
    })
}

#[test]
fn exactly_the_shapes_that_rebuild_every_loss_are_accepted() {
    let least_unsafe = [(22, 4), (6, 5), (5, 6), (4, 22)];
    assert!(LARGEST.iter().all(|&(k, r)| !has_singular_part(k, r)));
    assert!(least_unsafe.iter().all(|&(k, r)| has_singular_part(k, r)));
    for (k, r) in (1..=256).flat_map(|k| (0..=256 - k).map(move |r| (k, r))) {
        match Codec::builder(k, r).construction(IsalVandermonde).build() {
            Ok(_) => assert!(r == 0 || LARGEST.iter().any(|most| k <= most.0 && r <= most.1)),
            Err(error) => {
                assert_eq!(error, Error::IsalVandermondeShape { data: k, parity: r });
                assert!(least_unsafe.iter().any(|least| k >= least.0 && r >= least.1), "{k}+{r}");
            }
        }
    }
}

#[test]
fn a_refusal_says_why_and_what_would_fit() {
    let error = Codec::builder(10, 5).construction(IsalVandermonde).build().unwrap_err();
    assert_eq!(
        error.to_string(),
        "the IsalVandermonde construction of 10+5 cannot rebuild every loss of 5 shards, as parts of \
         its matrix are singular: 5+5 or 10+4 can, and so can any shape of IsalCauchy"
    );
}

#[test]
fn every_loss_at_the_edge_is_rebuilt() {
    let rng = &mut Rng::with_seed(130);
    for (k, r) in [(21, 4), (5, 5), (4, 21)] {
        let codec = bytewise(IsalVandermonde, k, r);
        let shards = stripe(rng, &codec, 8);
        let all = shuffled(rng, k + r);
        for present in subsets(k + r, k) {
            let mut outputs = vec![[0; 8]; k + r];
            codec
                .plan(&present, &all)
                .unwrap()
                .apply(&pick(&shards, &present), &mut outputs)
                .unwrap();
            assert_shards(&outputs, &pick(&shards, &all), (k, r, present));
        }
    }
}

#[test]
fn the_largest_shapes_rebuild_and_name_wrong_shards() {
    let rng = &mut Rng::with_seed(131);
    for (k, r) in LARGEST {
        let codec = bytewise(IsalVandermonde, k, r);
        check_random_losses(rng, &codec);
        let shards = stripe(rng, &codec, 2);
        for _ in 0..10 {
            let mut damaged = shards.clone();
            let wrong = damage(rng, &mut damaged, r / 2);
            assert_eq!(codec.correct(&mut damaged), Ok(wrong), "{k}+{r}");
            assert_shards(&damaged, &shards, (k, r));
            if r % 2 == 1 {
                damage(rng, &mut damaged, r / 2 + 1);
                assert_eq!(codec.correct(&mut damaged), Err(Error::Uncorrectable { limit: r / 2 }));
            }
        }
    }
}
