//! The ring of polynomials modulo xⁿ+1 that holds a copy of each field.
//!
//! There, multiplying by x is a rotation. An element has the coefficient of xⁱ in bit `i`.

use super::field::{Field, polynomial_product};

/// The ring whose modulus xⁿ+1 is a multiple of the field's p(x).
#[derive(Clone, Copy)]
pub struct Ring(pub Field);

/// A nonzero constant written as (1+x)^`orbit` · x^`rotation`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrbitForm {
    pub orbit: usize,
    pub rotation: usize,
}

impl Ring {
    /// The bits in an element, called `n`: the order of x in the field.
    pub const fn bits(self) -> usize {
        match self.0 {
            Field::Gf16 => 5,
            Field::Gf64 => 9,
            Field::Gf256 => 17,
            Field::Bytes => panic!("the bytewise field has no small ring"),
        }
    }

    pub fn mul(self, a: u32, b: u32) -> u32 {
        let product = polynomial_product(a, b);
        ((product & ((1 << self.bits()) - 1)) ^ (product >> self.bits())) as u32
    }

    /// h(x) = (xⁿ+1) / p(x), which generates the ideal that is isomorphic to the field.
    pub fn cofactor(self) -> u32 {
        let (mut rest, mut quotient) = (1u32 << self.bits() | 1, 0);
        while rest != 0 {
            let shift = rest.ilog2() as usize - self.0.bits();
            quotient |= 1 << shift;
            rest ^= self.0.modulus() << shift;
        }
        quotient
    }

    /// θ(x): the multiple of h(x) that is 1 modulo p(x), and so the unit of the ideal.
    pub fn idempotent(self) -> u32 {
        let cofactor = self.cofactor();
        let inverse = self.0.logs().div(1, self.to_field(cofactor));
        self.mul(cofactor, inverse.into())
    }

    /// The isomorphism φ from the field to the ideal.
    pub fn to_ideal(self, element: u8) -> u32 {
        self.mul(element.into(), self.idempotent())
    }

    /// φ⁻¹. It ignores whatever lies outside the ideal.
    pub fn to_field(self, element: u32) -> u8 {
        self.0.reduce(element)
    }

    /// The sparse transform: of the ring elements that stand for `element`, the one with the
    /// fewest terms. They differ by multiples of p(x).
    pub fn sparse(self, element: u8) -> u32 {
        let image = self.to_ideal(element);
        (0..1 << (self.bits() - self.0.bits()))
            .map(|multiple| image ^ self.mul(self.0.modulus(), multiple))
            .min_by_key(|&candidate| (candidate.count_ones(), candidate))
            .unwrap_or(image)
    }

    /// How many classes the nonzero constants form under rotation.
    pub fn orbits(self) -> usize {
        self.0.logs().order / self.bits()
    }

    /// `None` for zero, which lies in no orbit.
    pub fn orbit_form(self, element: u8) -> Option<OrbitForm> {
        let mut first = 1;
        for orbit in 0..self.orbits() {
            let is_element =
                |&rotation: &usize| self.to_field(self.mul(first, 1 << rotation)) == element;
            if let Some(rotation) = (0..self.bits()).find(is_element) {
                return Some(OrbitForm { orbit, rotation });
            }
            first = self.mul(first, 0b11);
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn elements(field: Field) -> impl Iterator<Item = u8> + Clone {
        (0..field.size()).map(|element| element as u8)
    }

    #[test]
    fn worked_examples_of_the_paper() {
        let ring = Ring(Field::Gf16);
        // (1+x²)(x+x⁴) = x³+x⁴
        assert_eq!(ring.mul(0b00101, 0b10010), 0b11000);
        // x² maps to 1+x+x³+x⁴, and its sparse form is x².
        assert_eq!(ring.to_ideal(0b100), 0b11011);
        assert_eq!(ring.sparse(0b100), 0b100);
        // For both of the paper's fields, θ = p+1.
        for field in [Field::Gf16, Field::Gf64] {
            assert_eq!(Ring(field).idempotent(), field.modulus() ^ 1);
        }
    }

    #[test]
    fn the_ideal_is_isomorphic_to_the_field() {
        for ring in Field::ALL.map(Ring) {
            let unit = ring.idempotent();
            assert_eq!(ring.mul(unit, unit), unit);
            for a in elements(ring.0) {
                assert_eq!(ring.to_field(ring.to_ideal(a)), a);
                for b in elements(ring.0) {
                    let product = ring.mul(ring.to_ideal(a), ring.to_ideal(b));
                    assert_eq!(product, ring.to_ideal(ring.0.logs().mul(a, b)));
                }
            }
        }
    }

    #[test]
    fn sparse_forms_stand_for_their_constants_with_few_terms() {
        for (field, total, most) in
            [(Field::Gf16, 25, 2), (Field::Gf64, 144, 3), (Field::Gf256, 595, 3)]
        {
            let ring = Ring(field);
            assert!(elements(field).all(|a| ring.to_field(ring.sparse(a)) == a));
            let weights = elements(field).map(|a| ring.sparse(a).count_ones());
            assert_eq!(weights.clone().sum::<u32>(), total);
            assert_eq!(weights.max(), Some(most));
        }
    }

    #[test]
    fn every_nonzero_constant_has_an_orbit() {
        assert_eq!(Field::ALL.map(|field| Ring(field).orbits()), [3, 7, 15]);
        for ring in Field::ALL.map(Ring) {
            assert!(elements(ring.0).all(|a| ring.orbit_form(a).is_some() == (a != 0)));
        }
    }
}
