//! Field arithmetic and the user's own matrices.

use crate::kernels::check_matrix;
use crate::reference;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::{Error, Field, Matrix, mul_add_bytes, mul_bytes};

fn random_rows(rng: &mut Rng, field: Field, rows: usize, columns: usize) -> Vec<Vec<u8>> {
    let zeros = rng.u8(..4);
    let mut element = || if rng.u8(..4) < zeros { 0 } else { rng.usize(..field.size()) as u8 };
    (0..rows).map(|_| (0..columns).map(|_| element()).collect()).collect()
}

#[test]
fn arithmetic_matches_the_reference() {
    for field in FIELDS {
        let last = (field.size() - 1) as u8;
        for (a, b) in (0..=last).flat_map(|a| (1..=last).map(move |b| (a, b))) {
            let product = reference::field_product(field, a, b);
            assert_eq!((field.mul(a, b), field.div(product, b)), (Ok(product), Ok(a)));
        }
    }
}

#[test]
fn one_slice_is_multiplied_like_the_reference() {
    let rng = &mut Rng::with_seed(59);
    for factor in 0..=255 {
        let len = [usize::from(factor / 2), rng.usize(..3000)][usize::from(factor % 2)];
        let [input, mut output] = random_shards(rng, 2, len).try_into().unwrap();
        let products = input.iter().map(|&x| reference::field_product(Field::Bytes, factor, x));
        let sums = Vec::from_iter(products.clone().zip(&output).map(|(a, b)| a ^ b));
        mul_add_bytes(factor, &input, &mut output).unwrap();
        assert!(output == sums, "{factor} times {len} bytes");
        mul_bytes(factor, &input, &mut output).unwrap();
        assert!(products.eq(output), "{factor} times {len} bytes");
    }
}

#[test]
fn one_slice_of_another_length_is_refused() {
    for multiply in [mul_bytes, mul_add_bytes] {
        let (mut output, refusal) =
            ([9; 3], Error::ShardLength { index: 1, expected: 2, found: 3 });
        assert_eq!((multiply(5, &[1, 2], &mut output), output), (Err(refusal), [9; 3]));
    }
}

#[test]
fn any_matrix_multiplies_like_the_reference() {
    let rng = &mut Rng::with_seed(60);
    let mut sizes: Vec<_> = (0..200).map(|_| (rng.usize(1..30), rng.usize(1..30))).collect();
    sizes.extend([(256, 256), (1, 256), (256, 1)].into_iter().flat_map(|size| [size; 3]));
    for (round, (rows, columns)) in sizes.into_iter().enumerate() {
        let (field, transform) = (FIELDS[round % 3], TRANSFORMS[rng.usize(..2)]);
        let elements = match round % 20 {
            0 => vec![vec![1; columns]; rows],
            1 => vec![vec![0; columns]; rows],
            _ => random_rows(rng, field, rows, columns),
        };
        let len = field.bits() * rng.usize(..150);
        let inputs = random_shards(rng, columns, len);
        check_matrix(rng, field, transform, &elements, &inputs);
    }
}

#[test]
fn inverses_multiply_to_the_identity() {
    let rng = &mut Rng::with_seed(61);
    let mut inverted = 0;
    for round in 0..300 {
        let (field, size) = (FIELDS[round % 3], rng.usize(2..12));
        let mut rows = random_rows(rng, field, size, size);
        let matrix = Matrix::new(field, size, size, &rows.concat()).unwrap();
        if let Ok(inverse) = matrix.inverse() {
            let identity: Vec<u8> =
                (0..size * size).map(|at| u8::from(at / size == at % size)).collect();
            assert_eq!(matrix.mul(&inverse).unwrap().elements(), identity);
            inverted += 1;
        }
        rows[size - 1] =
            rows[0].iter().map(|&element| reference::field_product(field, element, 3)).collect();
        let singular = Matrix::new(field, size, size, &rows.concat()).unwrap();
        assert!(matches!(singular.inverse(), Err(Error::SingularMatrix { .. })));
    }
    assert!(inverted > 150, "only {inverted} matrices had an inverse");
}
