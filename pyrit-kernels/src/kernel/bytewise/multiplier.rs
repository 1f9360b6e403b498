//! The three ways to multiply each byte of a vector by a constant.

use super::{NibbleTables, Products};
use crate::vector::{Affine, Shuffle, Vector, Words};
use core::marker::PhantomData;

/// What products cost with the XORs that add them, in XORs.
#[derive(Clone, Copy)]
pub struct Costs {
    /// Two whose operands are shared with many others.
    pub two_shared: usize,
    /// One whose operand is not.
    pub alone: usize,
}

/// One of them.
///
/// # Safety
///
/// Every method needs the CPU features that it uses of its vector.
#[allow(clippy::missing_safety_doc, reason = "the trait states it for all")]
pub trait Multiplier {
    /// The register that it works with.
    type Vector: Vector;

    /// A vector, ready for any number of products.
    type Operand: Copy;

    /// A constant, ready for any number of products.
    type Factor: Copy;

    /// For reports of what was run.
    const NAME: &str;

    /// For choosing between the kernels.
    const COSTS: Costs;

    /// Whether two products at a time save an XOR, and their operands fit the registers.
    const TAKES_PAIRS: bool = false;

    /// Makes a vector ready.
    unsafe fn operand(bytes: &Self::Vector) -> Self::Operand;

    /// Makes a constant ready.
    unsafe fn factor(products: &'static Products, constant: u8) -> Self::Factor;

    /// Their product.
    unsafe fn product(operand: &Self::Operand, factor: &Self::Factor) -> Self::Vector;

    /// Adds their product to `sum`.
    #[inline(always)]
    unsafe fn add_product(sum: &mut Self::Vector, operand: &Self::Operand, factor: &Self::Factor) {
        // SAFETY: as the caller guarantees.
        unsafe { Self::Vector::add(sum, &Self::product(operand, factor)) }
    }

    /// The product of a vector that has no other.
    #[inline(always)]
    unsafe fn times(bytes: &Self::Vector, factor: &Self::Factor) -> Self::Vector {
        // SAFETY: as the caller guarantees.
        unsafe { Self::product(&Self::operand(bytes), factor) }
    }
}

/// A form in which a matrix can hold its constants for `M`.
pub trait Constant<M: Multiplier>: Copy {
    /// Makes it ready.
    ///
    /// # Safety
    ///
    /// The CPU can run `M`.
    unsafe fn factor(&self, products: &'static Products) -> M::Factor;
}

impl<M: Multiplier> Constant<M> for u8 {
    #[inline(always)]
    unsafe fn factor(&self, products: &'static Products) -> M::Factor {
        // SAFETY: as the caller guarantees.
        unsafe { M::factor(products, *self) }
    }
}

impl<V: Shuffle> Constant<Nibbles<V>> for NibbleTables {
    #[inline(always)]
    unsafe fn factor(&self, _: &'static Products) -> [V; 2] {
        // SAFETY: as the caller guarantees.
        unsafe { [V::table(&self.0[0]), V::table(&self.0[1])] }
    }
}

/// One instruction for a product: GFNI's.
pub struct Gfni<V>(PhantomData<V>);

impl<V: Affine> Multiplier for Gfni<V> {
    type Vector = V;
    type Operand = V;
    type Factor = V;
    const NAME: &str = "GFNI";
    const COSTS: Costs = Costs { two_shared: 3, alone: 2 };
    const TAKES_PAIRS: bool = V::BYTES == 64;

    #[inline(always)]
    unsafe fn operand(bytes: &V) -> V {
        *bytes
    }

    #[inline(always)]
    unsafe fn factor(products: &'static Products, constant: u8) -> V {
        // SAFETY: as the caller guarantees.
        unsafe { V::bit_matrix(products.matrices[usize::from(constant)]) }
    }

    #[inline(always)]
    unsafe fn product(operand: &V, factor: &V) -> V {
        // SAFETY: as the caller guarantees.
        unsafe { V::transform(operand, factor) }
    }
}

/// A shuffle for each nibble.
pub struct Nibbles<V>(PhantomData<V>);

impl<V: Shuffle> Multiplier for Nibbles<V> {
    type Vector = V;
    type Operand = [V; 2];
    type Factor = [V; 2];
    const NAME: &str = "shuffles";
    const COSTS: Costs = Costs { two_shared: 10, alone: 7 };

    #[inline(always)]
    unsafe fn operand(bytes: &V) -> [V; 2] {
        // SAFETY: as the caller guarantees.
        unsafe { V::nibbles(bytes) }
    }

    #[inline(always)]
    unsafe fn factor(products: &'static Products, constant: u8) -> [V; 2] {
        // SAFETY: as the caller guarantees.
        unsafe { Constant::<Self>::factor(&products.nibbles[usize::from(constant)], products) }
    }

    #[inline(always)]
    unsafe fn product(nibbles: &[V; 2], tables: &[V; 2]) -> V {
        // SAFETY: as the caller guarantees.
        unsafe {
            V::xor(&V::look_up(&tables[0], &nibbles[0]), &V::look_up(&tables[1], &nibbles[1]))
        }
    }

    #[inline(always)]
    unsafe fn add_product(sum: &mut V, nibbles: &[V; 2], tables: &[V; 2]) {
        // SAFETY: as the caller guarantees.
        unsafe {
            V::add_two(
                sum,
                &V::look_up(&tables[0], &nibbles[0]),
                &V::look_up(&tables[1], &nibbles[1]),
            );
        }
    }
}

/// For any CPU. A table has the constant's product with each bit, and an integer multiplication puts
/// that into each byte of a word that has the bit. It takes half the steps of a look-up for each byte.
pub(crate) struct Tables;

impl Multiplier for Tables {
    type Vector = Words;
    type Operand = Words;
    type Factor = &'static [[u8; 16]; 2];
    const NAME: &str = "tables";
    const COSTS: Costs = Costs { two_shared: 40, alone: 32 };

    #[inline(always)]
    unsafe fn operand(bytes: &Words) -> Words {
        *bytes
    }

    #[inline(always)]
    unsafe fn factor(products: &'static Products, constant: u8) -> Self::Factor {
        &products.nibbles[usize::from(constant)].0
    }

    // Left to the compiler, as the FFT has hundreds of these.
    #[inline]
    unsafe fn product(operand: &Words, tables: &Self::Factor) -> Words {
        const LOWEST_BITS: u64 = u64::MAX / 0xff;
        operand.map(|word| {
            let term = |bit: usize| {
                (word >> bit & LOWEST_BITS) * u64::from(tables[bit / 4][1 << (bit % 4)])
            };
            (0..8).fold(0, |sum, bit| sum ^ term(bit))
        })
    }
}
