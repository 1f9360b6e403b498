//! Products in GF(2^16), from those of bytes.

use super::super::Layout;
use super::super::field::{Factor, Field, TWIST};
use crate::kernel::bytewise::Products;
use crate::kernel::bytewise::multiplier::{Costs, Gfni, Multiplier, Nibbles, Tables};
use crate::vector::{Affine, Interleave, Shuffle, Vector, Words};

/// A way to multiply bytes that can take its constants from a wide field.
pub trait Arithmetic: Multiplier<Vector: Interleave> {
    /// Makes the constant or the twist ready that has this number.
    unsafe fn constant(field: &'static Field, number: usize) -> Self::Factor;

    /// The operand of the sum of two vectors.
    unsafe fn sum(a: &Self::Operand, b: &Self::Operand) -> Self::Operand;
}

impl<V: Affine + Interleave> Arithmetic for Gfni<V> {
    #[inline(always)]
    unsafe fn constant(field: &'static Field, number: usize) -> V {
        V::bit_matrix(*field.matrices.as_ptr().add(number))
    }

    #[inline(always)]
    unsafe fn sum(a: &V, b: &V) -> V {
        V::xor(a, b)
    }
}

impl<V: Shuffle + Interleave> Arithmetic for Nibbles<V> {
    #[inline(always)]
    unsafe fn constant(field: &'static Field, number: usize) -> [V; 2] {
        let [low, high] = &*field.nibbles.as_ptr().add(number);
        [V::table(low), V::table(high)]
    }

    #[inline(always)]
    unsafe fn sum(a: &[V; 2], b: &[V; 2]) -> [V; 2] {
        [V::xor(&a[0], &b[0]), V::xor(&a[1], &b[1])]
    }
}

/// [`Tables`] with a call for each product. They take so many steps that 100 KiB of copies gain nothing.
pub(super) struct Called;

impl Multiplier for Called {
    type Vector = Words;
    type Operand = Words;
    type Factor = <Tables as Multiplier>::Factor;
    const NAME: &str = Tables::NAME;
    const COSTS: Costs = Tables::COSTS;

    #[inline(always)]
    unsafe fn operand(bytes: &Words) -> Words {
        *bytes
    }

    unsafe fn factor(products: &'static Products, constant: u8) -> Self::Factor {
        Tables::factor(products, constant)
    }

    #[inline(never)]
    unsafe fn product(operand: &Words, factor: &Self::Factor) -> Words {
        Tables::product(operand, factor)
    }
}

impl Arithmetic for Called {
    #[inline(always)]
    unsafe fn constant(field: &'static Field, number: usize) -> Self::Factor {
        &*field.nibbles.as_ptr().add(number)
    }

    #[inline(always)]
    unsafe fn sum(a: &Words, b: &Words) -> Words {
        Words::xor(a, b)
    }
}

/// The symbols `a + h·β`, as `[a, h]`.
pub(super) type Column<M> = [<M as Multiplier>::Vector; 2];

#[inline(always)]
pub(super) unsafe fn add<V: Vector>(sum: &mut [V; 2], other: &[V; 2]) {
    *sum = [V::xor(&sum[0], &other[0]), V::xor(&sum[1], &other[1])];
}

/// Turns low and high bytes into a column, and back.
#[inline(always)]
pub(super) unsafe fn twisted<M: Arithmetic>(
    field: &'static Field,
    layout: Layout,
    [mut low, high]: Column<M>,
) -> Column<M> {
    if !matches!(layout, Layout::Bytes) {
        M::add_product(&mut low, &M::operand(&high), &M::constant(field, TWIST));
    }
    [low, high]
}

#[inline(always)]
pub(super) fn widened([a, b, c]: Factor) -> [usize; 3] {
    [a as usize, b as usize, c as usize]
}

/// A column, ready for any number of products.
pub(super) struct Operands<M: Multiplier>([M::Operand; 3]);

impl<M: Arithmetic> Operands<M> {
    #[inline(always)]
    pub unsafe fn new(column: &Column<M>) -> Self {
        let (a, high) = (M::operand(&column[0]), M::operand(&column[1]));
        Operands([a, high, M::sum(&a, &high)])
    }
}

/// Any constant, ready for any number of products. They are Karatsuba's.
pub(super) struct Constant<M: Multiplier>([M::Factor; 3]);

impl<M: Multiplier> Copy for Constant<M> {}

impl<M: Multiplier> Clone for Constant<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M: Arithmetic> Constant<M> {
    #[inline(always)]
    pub unsafe fn new(field: &'static Field, factor: Factor) -> Self {
        Self::numbered(field, widened(factor))
    }

    #[inline(always)]
    pub unsafe fn numbered(field: &'static Field, [a, b, c]: [usize; 3]) -> Self {
        Constant([M::constant(field, a), M::constant(field, b), M::constant(field, c)])
    }

    #[inline(always)]
    pub unsafe fn times(&self, column: &Column<M>) -> Column<M> {
        let Operands(operands) = Operands::<M>::new(column);
        let shared = M::product(&operands[0], &self.0[0]);
        let mut product = [shared, shared];
        M::add_product(&mut product[0], &operands[1], &self.0[1]);
        M::add_product(&mut product[1], &operands[2], &self.0[2]);
        product
    }

    #[inline(always)]
    pub unsafe fn add_product(&self, sum: &mut Column<M>, Operands(operands): &Operands<M>) {
        let shared = M::product(&operands[0], &self.0[0]);
        M::Vector::add_two(&mut sum[0], &shared, &M::product(&operands[1], &self.0[1]));
        M::Vector::add_two(&mut sum[1], &shared, &M::product(&operands[2], &self.0[2]));
    }
}
