//! The two ways for data to enter the ring and leave it.

use super::ring::Ring;

/// How data enters the ring and leaves it.
///
/// The two give different parity bytes, so shards must be rebuilt with the one that encoded them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Transform {
    /// Pad with zeros on the way in and reduce on the way out. The default when `k >= r`.
    Embedding,
    /// Append parity bits on the way in and drop them on the way out. The default when `k < r`.
    Parity,
}

impl Transform {
    pub(crate) fn to_ring(self, ring: Ring, symbol: u8) -> u32 {
        let mut element = u32::from(symbol);
        if self == Transform::Parity {
            // The ideal holds the elements that p(x) annihilates, so each further bit is the one
            // that clears its term of that product.
            for bit in ring.0.bits()..ring.bits() {
                let terms = (1..=ring.0.bits()).filter(|term| ring.0.modulus() >> term & 1 == 1);
                element |= terms.fold(0, |sum, term| sum ^ (element >> (bit - term) & 1)) << bit;
            }
        }
        element
    }

    pub(crate) fn to_symbol(self, ring: Ring, element: u32) -> u8 {
        match self {
            Transform::Embedding => ring.to_field(element),
            Transform::Parity => (element % ring.0.size() as u32) as u8,
        }
    }

    /// The field element that a stored symbol stands for, on which constants act by plain
    /// multiplication.
    pub(crate) fn to_field(self, ring: Ring, symbol: u8) -> u8 {
        ring.to_field(self.to_ring(ring, symbol))
    }
}

#[cfg(test)]
mod tests {
    use super::super::field::Field;
    use super::*;

    #[test]
    fn parity_bits_are_the_papers() {
        for symbol in 0..16u8 {
            let expected = u32::from(symbol) | (symbol.count_ones() % 2) << 4;
            assert_eq!(Transform::Parity.to_ring(Ring(Field::Gf16), symbol), expected);
        }
        for symbol in 0..64u8 {
            let expected = u32::from(symbol) | u32::from(symbol & 7 ^ symbol >> 3) << 6;
            assert_eq!(Transform::Parity.to_ring(Ring(Field::Gf64), symbol), expected);
        }
    }

    #[test]
    fn sparse_constants_multiply_the_field_elements_behind_the_symbols() {
        for ring in Field::ALL.map(Ring) {
            let last = (ring.0.size() - 1) as u8;
            for transform in [Transform::Embedding, Transform::Parity] {
                for constant in 0..=last {
                    let sparse = ring.sparse(constant);
                    for symbol in 0..=last {
                        let lifted = transform.to_ring(ring, symbol);
                        assert_eq!(transform.to_symbol(ring, lifted), symbol);
                        let product = transform.to_symbol(ring, ring.mul(sparse, lifted));
                        let expected =
                            ring.0.logs().mul(constant, transform.to_field(ring, symbol));
                        assert_eq!(transform.to_field(ring, product), expected);
                    }
                }
            }
        }
    }
}
