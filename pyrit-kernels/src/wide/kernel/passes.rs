//! Kernels that take several rows through some layers of a transform, in registers.
//!
//! A butterfly of the FFT is `x += t·y; y += x`. Within a layer, each block's `t` is two more than the
//! one before.

use super::super::Layout;
use super::super::field::Field;
use super::arithmetic::{Arithmetic, Column, Constant, Operands, add, twisted, widened};
use super::columns::{self, load_row, store_row};
use super::{DERIVED_LAYERS, Derivative, Direct, Edge, Leaf, Pass, Twiddle};
use crate::vector::Vector;
use core::mem::zeroed;

/// The lower row of a layer's butterfly.
const fn lower(layer: usize, butterfly: usize) -> usize {
    (butterfly >> layer << (layer + 1)) + butterfly % (1 << layer)
}

/// Runs `$layer` with the constant `$number` of each layer, from the lowest if `$inverse`.
macro_rules! layers {
    ($number:ident < $count:ident, $inverse:ident => $layer:expr) => {
        if $inverse {
            unrolled!(@ $number, $count, $layer, 0 1 2 3)
        } else {
            unrolled!(@ $number, $count, $layer, 3 2 1 0)
        }
    };
}

/// A pass whose constants are all in the subfield, so that a column's two vectors never meet.
#[inline(always)]
pub unsafe fn in_subfield<M: Arithmetic, const LAYERS: usize>(pass: &Pass) {
    let Pass { field, len, stride, from, inverse, add, keep, forward, to } = *pass;
    let mut at = 0;
    while at < len {
        let mut rows: [M::Vector; 16] = zeroed();
        let from = M::Vector::in_one_register(from.add(at));
        unrolled!(I < 1 << LAYERS => rows[I] = M::Vector::load(from.add(I * stride)));
        if let Some(Twiddle(first)) = inverse {
            subfield_layers::<M, LAYERS, true>(field, &mut rows, first);
        }
        if !add.is_null() {
            let add = M::Vector::in_one_register(add.add(at));
            unrolled!(I < 1 << LAYERS => {
                M::Vector::add(&mut rows[I], &M::Vector::load(add.add(I * stride)));
            });
        }
        if !keep.is_null() {
            let keep = M::Vector::in_one_register(keep.add(at)).cast_mut();
            unrolled!(I < 1 << LAYERS => M::Vector::store(keep.add(I * stride), &rows[I]));
        }
        if let Some(Twiddle(first)) = forward {
            subfield_layers::<M, LAYERS, false>(field, &mut rows, first);
        }
        let to = M::Vector::in_one_register(to.add(at)).cast_mut();
        unrolled!(I < 1 << LAYERS => M::Vector::store(to.add(I * stride), &rows[I]));
        at += M::Vector::BYTES;
    }
}

/// On the first `2^LAYERS` of the rows.
#[inline(always)]
pub(super) unsafe fn subfield_layers<M: Arithmetic, const LAYERS: usize, const INVERSE: bool>(
    field: &'static Field,
    rows: &mut [M::Vector; 16],
    first: usize,
) {
    // At the point zero, the first constant of each layer is zero. That is over half of the products.
    if first == 0 {
        layers!(LAYER < LAYERS, INVERSE => subfield_layer::<M, LAYERS, LAYER, INVERSE, true>(field, rows, 0));
    } else {
        layers!(LAYER < LAYERS, INVERSE => {
            subfield_layer::<M, LAYERS, LAYER, INVERSE, false>(field, rows, first >> LAYER);
        });
    }
}

#[inline(always)]
unsafe fn subfield_layer<
    M: Arithmetic,
    const LAYERS: usize,
    const LAYER: usize,
    const INVERSE: bool,
    const AT_ZERO: bool,
>(
    field: &'static Field,
    rows: &mut [M::Vector; 16],
    first: usize,
) {
    unrolled!(I < 1 << LAYERS >> 1, up to 8 => {
        let (x, y) = const { (lower(LAYER, I), lower(LAYER, I) + (1 << LAYER)) };
        if INVERSE {
            rows[y] = M::Vector::xor(&rows[y], &rows[x]);
        }
        if const { !AT_ZERO || I >> LAYER > 0 } {
            let operand = M::operand(&rows[y]);
            M::add_product(&mut rows[x], &operand, &M::constant(field, first + 2 * (I >> LAYER)));
        }
        if !INVERSE {
            rows[y] = M::Vector::xor(&rows[y], &rows[x]);
        }
    });
}

/// A pass in one direction with any constants. It keeps nothing, and only an inverse one adds.
#[inline(always)]
pub unsafe fn in_field<M: Arithmetic, const LAYERS: usize, const INVERSE: bool>(
    pass: &Pass,
    direct: Direct,
) {
    let Pass { field, len, stride, from, add: addend, to, .. } = *pass;
    let Twiddle(first) = if INVERSE { pass.inverse } else { pass.forward }.unwrap_unchecked();
    let mut factors = [[0; 3]; 4];
    unrolled!(LAYER < LAYERS, up to 4 => factors[LAYER] = widened(field.factor(first >> LAYER)));
    #[allow(clippy::manual_map, reason = "a closure might not be inlined")]
    let shards = match direct {
        Some((edge, leaf)) => Some(Shards::new::<LAYERS, INVERSE>(edge, leaf)),
        None => None,
    };
    let mut at = 0;
    while at < len {
        let mut rows: [Column<M>; 8] = zeroed();
        match &shards {
            Some(shards) if INVERSE => shards.load::<M, LAYERS>(field, &mut rows, at),
            _ => {
                let from = M::Vector::in_one_register(from.add(at));
                unrolled!(I < 1 << LAYERS, up to 8 => rows[I] = load_row(from.add(I * stride)));
            }
        }
        layers!(LAYER < LAYERS, INVERSE => if first >> LAYER < 256 {
            field_layer::<M, LAYERS, LAYER, INVERSE, true>(field, &mut rows, factors[LAYER]);
        } else {
            field_layer::<M, LAYERS, LAYER, INVERSE, false>(field, &mut rows, factors[LAYER]);
        });
        if INVERSE && !addend.is_null() {
            let addend = M::Vector::in_one_register(addend.add(at));
            unrolled!(I < 1 << LAYERS, up to 8 => add(&mut rows[I], &load_row(addend.add(I * stride))));
        }
        match &shards {
            Some(shards) if !INVERSE => shards.store::<M, LAYERS>(field, &mut rows, at),
            _ => {
                let to = M::Vector::in_one_register(to.add(at)).cast_mut();
                unrolled!(I < 1 << LAYERS, up to 8 => store_row(to.add(I * stride), &rows[I]));
            }
        }
        at += size_of::<Column<M>>();
    }
}

#[inline(always)]
unsafe fn field_layer<
    M: Arithmetic,
    const LAYERS: usize,
    const LAYER: usize,
    const INVERSE: bool,
    const IN_SUBFIELD: bool,
>(
    field: &'static Field,
    rows: &mut [Column<M>; 8],
    [a, b, c]: [usize; 3],
) {
    unrolled!(I < 1 << LAYERS >> 1, up to 4 => {
        let (x, y) = const { (lower(LAYER, I) % 8, (lower(LAYER, I) + (1 << LAYER)) % 8) };
        let (mut low, mut high, step) = (rows[x], rows[y], 2 * (I >> LAYER));
        if INVERSE {
            add(&mut high, &low);
        }
        if IN_SUBFIELD {
            let factor = M::constant(field, a + step);
            M::add_product(&mut low[0], &M::operand(&high[0]), &factor);
            M::add_product(&mut low[1], &M::operand(&high[1]), &factor);
        } else {
            let factor = Constant::<M>::numbered(field, [a ^ step, b, c ^ step]);
            factor.add_product(&mut low, &Operands::new(&high));
        }
        if !INVERSE {
            add(&mut high, &low);
        }
        (rows[x], rows[y]) = (low, high);
    });
}

/// The strips of a leaf's shards, for each row, and those to fetch meanwhile.
struct Shards {
    layout: Layout,
    strips: [*mut u8; 8],
    ahead: [*const u8; 8],
}

impl Shards {
    #[inline(always)]
    unsafe fn new<const LAYERS: usize, const READS: bool>(edge: &Edge, leaf: &Leaf) -> Shards {
        let none = if READS { edge.zeros } else { edge.waste };
        let mut shards = Shards { layout: edge.layout, strips: zeroed(), ahead: zeroed() };
        if leaf.count == 1 << LAYERS {
            unrolled!(I < 1 << LAYERS, up to 8 => (_, shards.strips[I], shards.ahead[I]) = leaf.shard(edge, I));
            return shards;
        }
        unrolled!(I < 1 << LAYERS, up to 8 => (shards.strips[I], shards.ahead[I]) = (none, none));
        for number in 0..leaf.count {
            let (row, strip, ahead) = leaf.shard(edge, number);
            (shards.strips[row % 8], shards.ahead[row % 8]) = (strip, ahead);
        }
        shards
    }

    #[inline(always)]
    unsafe fn load<M: Arithmetic, const LAYERS: usize>(
        &self,
        field: &'static Field,
        rows: &mut [Column<M>; 8],
        at: usize,
    ) {
        with_layout!(LAYOUT = self.layout => {
            unrolled!(I < 1 << LAYERS, up to 8 => rows[I] = columns::load(LAYOUT, self.strips[I], at));
        });
        self.twist_and_prefetch::<M, LAYERS>(field, rows, at);
    }

    #[inline(always)]
    unsafe fn store<M: Arithmetic, const LAYERS: usize>(
        &self,
        field: &'static Field,
        rows: &mut [Column<M>; 8],
        at: usize,
    ) {
        self.twist_and_prefetch::<M, LAYERS>(field, rows, at);
        with_layout!(LAYOUT = self.layout => {
            unrolled!(I < 1 << LAYERS, up to 8 => columns::store(LAYOUT, self.strips[I], at, &rows[I]));
        });
    }

    #[inline(always)]
    unsafe fn twist_and_prefetch<M: Arithmetic, const LAYERS: usize>(
        &self,
        field: &'static Field,
        rows: &mut [Column<M>; 8],
        at: usize,
    ) {
        unrolled!(I < 1 << LAYERS, up to 8 => columns::prefetch::<M::Vector>(self.ahead[I], at));
        if self.layout != Layout::Bytes {
            unrolled!(I < 1 << LAYERS, up to 8 => rows[I] = twisted::<M>(field, Layout::Apart, rows[I]));
        }
    }
}

/// The formal derivative, in place. In a Cantor basis it takes no product.
#[inline(always)]
pub unsafe fn derive<V: Vector>(&Derivative { rows, row_len, strides }: &Derivative) {
    let (near, far) = (strides, &strides[DERIVED_LAYERS..]);
    let mut offsets = [0; 8];
    unrolled!(I < 8, up to 8 => offsets[I] = (I & 1) * near[0] + (I >> 1 & 1) * near[1] + (I >> 2) * near[2]);
    for block in 0..1usize << far.len() {
        let (mut start, mut above, mut count) = (rows, [0; 16], 0);
        for (bit, &stride) in far.iter().enumerate() {
            let is_set = block >> bit & 1;
            start = start.add(is_set * stride);
            above[count % 16] = stride;
            count += 1 - is_set;
        }
        let mut at = 0;
        while at < row_len {
            let (place, mut sums) = (start.add(at), zeroed::<[V; 8]>());
            unrolled!(I < 8, up to 8 => unrolled!(BIT < 3, up to 4 => if I >> BIT & 1 == 1 {
                let sum = &mut sums[(I ^ 1 << BIT) % 8];
                *sum = V::xor(sum, &V::load(place.add(offsets[I])));
            }));
            for &stride in above.get_unchecked(..count) {
                let other = V::in_one_register(place.add(stride));
                unrolled!(I < 8, up to 8 => V::add(&mut sums[I], &V::load(other.add(offsets[I]))));
            }
            unrolled!(I < 8, up to 8 => V::store(place.add(offsets[I]), &sums[I]));
            at += V::BYTES;
        }
    }
}
