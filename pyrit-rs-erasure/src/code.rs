//! The code over any field: shard `n` is the value of one polynomial at the field's `n`th element.

use crate::Field;
use crate::kernels::Kernels;
use alloc::{boxed::Box, vec::Vec};
use once_cell::race::OnceBox;

/// This much of an input stays in the caches for all outputs.
const TILE: usize = 16 << 10;

/// A shape, and what encodes it.
#[derive(Clone)]
pub struct Code<E> {
    pub(crate) data: usize,
    pub(crate) parity: usize,
    /// Only `galois_8` has them.
    pub(crate) kernels: Option<Kernels>,
    /// The matrix, column after column. It is made on first use, as the kernels have their own.
    columns: OnceBox<Vec<E>>,
}

/// Shards to rebuild and the `k` to rebuild them from, each with their ascending numbers.
pub struct Loss<'a, 'b, E> {
    pub(crate) sources: &'a [usize],
    pub(crate) inputs: &'a [&'b [E]],
    pub(crate) wanted: &'a [usize],
    pub(crate) outputs: &'a mut [&'b mut [E]],
}

impl<E: Copy> Code<E> {
    pub(crate) fn new(data: usize, parity: usize, kernels: Option<Kernels>) -> Self {
        Code { data, parity, kernels, columns: OnceBox::new() }
    }

    pub(crate) fn encode_one<F: Field<Elem = E>>(
        &self,
        index: usize,
        shard: &[E],
        parity: &mut [impl AsMut<[E]>],
    ) {
        let columns = self.columns.get_or_init(|| {
            let shards: Vec<_> = (0..self.data + self.parity).collect();
            Box::new(lagrange::<F>(&shards[..self.data], &shards[self.data..]))
        });
        multiply_column::<F>(columns, index, shard, parity);
    }
}

impl<E: Copy> Loss<'_, '_, E> {
    pub(crate) fn interpolate<F: Field<Elem = E>>(self) {
        let columns = lagrange::<F>(self.sources, self.wanted);
        for (index, input) in self.inputs.iter().enumerate() {
            multiply_column::<F>(&columns, index, input, self.outputs);
        }
    }
}

/// The first column overwrites the outputs, and the others add to them.
fn multiply_column<F: Field>(
    columns: &[F::Elem],
    index: usize,
    input: &[F::Elem],
    outputs: &mut [impl AsMut<[F::Elem]>],
) {
    let factors = &columns[index * outputs.len()..];
    for (number, tile) in input.chunks(TILE).enumerate() {
        for (&factor, output) in factors.iter().zip(&mut *outputs) {
            let output = output.as_mut();
            assert_eq!(input.len(), output.len());
            let output = &mut output[number * TILE..][..tile.len()];
            match index {
                0 => F::mul_slice(factor, tile, output),
                _ => F::mul_slice_add(factor, tile, output),
            }
        }
    }
}

/// The matrix from the shards `sources` to the other shards `wanted`, column after column.
fn lagrange<F: Field>(sources: &[usize], wanted: &[usize]) -> Vec<F::Elem> {
    let distance = |one: usize, other: usize| F::add(F::nth(one), F::nth(other));
    let to_all_sources = |&shard: &usize| {
        let others = sources.iter().filter(|&&source| source != shard);
        others.fold(F::one(), |product, &source| F::mul(product, distance(shard, source)))
    };
    let numerators: Vec<_> = wanted.iter().map(to_all_sources).collect();
    let mut columns = Vec::with_capacity(sources.len() * wanted.len());
    for source in sources {
        let weight = to_all_sources(source);
        columns.extend(wanted.iter().zip(&numerators).map(|(&shard, &numerator)| {
            F::div(numerator, F::mul(weight, distance(shard, *source)))
        }));
    }
    columns
}
