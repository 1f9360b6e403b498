//! Kernels for codes whose runs are so short that they need no scratch.

use super::super::tuning::BYTES_AHEAD;
use super::super::{Code, Layout};
use super::Edge;
use super::arithmetic::{Arithmetic, Column, add, twisted};
use super::columns::{self, Tail, load_row, store_row};
use super::passes::subfield_layers;
use crate::vector::Vector;
use core::mem::zeroed;

/// The shard in the slot `output` is the XOR of those in the first `sources`.
#[inline(always)]
pub unsafe fn sum<V: Vector>(edge: &Edge, sources: usize, output: usize) {
    let (len, output) = (edge.whole + edge.tail, edge.start(output));
    let (mut at, mut differences) = (0, V::zero());
    while at + 4 * V::BYTES <= len {
        let mut sums: [[V; 2]; 2] = zeroed();
        for slot in 0..sources {
            let source = edge.start(slot).add(at);
            add(&mut sums[0], &load_row(source));
            add(&mut sums[1], &load_row(source.add(2 * V::BYTES)));
        }
        unrolled!(I < 2, up to 4 => {
            let (place, sum) = (output.add(at + 2 * I * V::BYTES), &mut sums[I % 2]);
            if edge.differs.is_some() {
                add(sum, &load_row(place));
                differences = V::or(&differences, &V::or(&sum[0], &sum[1]));
            } else {
                store_row(place, sum);
            }
        });
        at += 4 * V::BYTES;
    }
    while at < len {
        let (part, mut sum) = ((len - at).min(V::BYTES), V::zero());
        for slot in 0..sources {
            V::add(&mut sum, &V::load_part(edge.start(slot).add(at), part));
        }
        if edge.differs.is_some() {
            differences = V::or(&differences, &V::xor(&sum, &V::load_part(output.add(at), part)));
        } else {
            V::store_part(output.add(at), part, &sum);
        }
        at += part;
    }
    edge.note(&differences);
}

/// Encodes a column at a time. All points are in the subfield, and a shard's slot is its number.
#[inline(always)]
pub unsafe fn encode<M: Arithmetic, const LAYERS: usize>(edge: &Edge, code: &Code) {
    // A loop of its own for each layout would take more code than the rarer ones earn.
    let is_plain = matches!(edge.layout, Layout::Apart) && edge.differs.is_none();
    let (plain, mut differences) = (if is_plain { edge.whole } else { 0 }, M::Vector::zero());
    columns!(at in 0, plain => column::<M, LAYERS, true>(edge, code, at, &mut differences));
    columns!(at in plain, edge.row_len => column::<M, LAYERS, false>(edge, code, at, &mut differences));
    edge.note(&differences);
}

/// A `PLAIN` column is whole, in [`Layout::Apart`] and not compared, so that nothing in it has to ask.
#[inline(always)]
unsafe fn column<M: Arithmetic, const LAYERS: usize, const PLAIN: bool>(
    edge: &Edge,
    code: &Code,
    at: usize,
    differences: &mut M::Vector,
) {
    let mut sums: [Column<M>; 4] = zeroed();
    let (mut slot, mut point, total) = (0, code.point(0), code.data + code.parity);
    while slot < code.data {
        let mut run = load::<M, LAYERS, PLAIN>(edge, slot, code.data - slot, at);
        transform::<M, LAYERS, true>(edge, &mut run, point);
        unrolled!(I < 1 << LAYERS, up to 4 => add(&mut sums[I], &run[I]));
        (slot, point) = (slot + (1 << LAYERS), point + (1 << LAYERS));
    }
    (slot, point) = (code.data, code.point(code.data));
    while slot < total {
        let mut run = sums;
        transform::<M, LAYERS, false>(edge, &mut run, point);
        store::<M, LAYERS, PLAIN>(edge, slot, total - slot, at, &run, differences);
        (slot, point) = (slot + (1 << LAYERS), point + (1 << LAYERS));
    }
}

#[inline(always)]
unsafe fn transform<M: Arithmetic, const LAYERS: usize, const INVERSE: bool>(
    edge: &Edge,
    run: &mut [Column<M>; 4],
    point: usize,
) {
    unrolled!(HALF < 2, up to 4 => {
        let mut rows : [M::Vector; 16] = zeroed();
        unrolled!(I < 1 << LAYERS, up to 4 => rows[I] = run[I][HALF % 2]);
        subfield_layers::<M, LAYERS, INVERSE>(edge.field, &mut rows, point);
        unrolled!(I < 1 << LAYERS, up to 4 => run[I][HALF % 2] = rows[I]);
    });
}

/// The columns at `at` of up to `count` shards from the slot `first`, and zeros after them.
#[inline(always)]
unsafe fn load<M: Arithmetic, const LAYERS: usize, const PLAIN: bool>(
    edge: &Edge,
    first: usize,
    count: usize,
    at: usize,
) -> [Column<M>; 4] {
    let mut run: [Column<M>; 4] = zeroed();
    if PLAIN || at < edge.whole {
        let layout = if PLAIN { Layout::Apart } else { edge.layout };
        unrolled!(I < 1 << LAYERS, up to 4 => if I < count {
            let strip = edge.start(first + I);
            columns::prefetch::<M::Vector>(strip, at + BYTES_AHEAD);
            run[I] = twisted::<M>(edge.field, layout, columns::load(layout, strip, at));
        });
    } else {
        // A loop keeps this small, and the copy keeps the run itself in registers.
        let (tail, mut copy, mut number) = (Tail::new::<M::Vector>(edge, at), run, 0);
        while number < count.min(1 << LAYERS) {
            let bytes = tail.load(edge.start(first + number));
            copy[number % 4] = twisted::<M>(edge.field, edge.layout, bytes);
            number += 1;
        }
        unrolled!(I < 1 << LAYERS, up to 4 => run[I] = copy[I]);
    }
    run
}

/// Undoes [`load`], or notes the bits in which the shards differ.
#[inline(always)]
unsafe fn store<M: Arithmetic, const LAYERS: usize, const PLAIN: bool>(
    edge: &Edge,
    first: usize,
    count: usize,
    at: usize,
    run: &[Column<M>; 4],
    differences: &mut M::Vector,
) {
    if PLAIN || at < edge.whole && edge.differs.is_none() {
        let layout = if PLAIN { Layout::Apart } else { edge.layout };
        return unrolled!(I < 1 << LAYERS, up to 4 => if I < count {
            let strip = edge.start(first + I);
            columns::prefetch::<M::Vector>(strip, at + BYTES_AHEAD);
            columns::store(layout, strip, at, &twisted::<M>(edge.field, layout, run[I]));
        });
    }
    let (mut copy, mut number): ([Column<M>; 4], _) = (zeroed(), 0);
    unrolled!(I < 1 << LAYERS, up to 4 => copy[I] = run[I]);
    while number < count.min(1 << LAYERS) {
        let strip = edge.start(first + number);
        let mut bytes = twisted::<M>(edge.field, edge.layout, copy[number % 4]);
        if edge.differs.is_none() {
            Tail::new::<M::Vector>(edge, at).store(strip, &bytes);
        } else {
            let found = match at < edge.whole {
                true => columns::load(edge.layout, strip, at),
                false => Tail::new::<M::Vector>(edge, at).load(strip),
            };
            add(&mut bytes, &found);
            *differences = M::Vector::or(differences, &M::Vector::or(&bytes[0], &bytes[1]));
        }
        number += 1;
    }
}
