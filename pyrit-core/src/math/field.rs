//! The four fields, and their arithmetic by logarithms.

/// The finite field of a code. It limits the number of shards and sets the block length.
///
/// Smaller fields are faster. An element is a byte with the coefficient of xⁱ in bit `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// Polynomials modulo x⁴+x³+x²+x+1: up to 16 shards, in blocks of 256 bytes.
    Gf16,
    /// Polynomials modulo x⁶+x³+1: up to 64 shards, in blocks of 384 bytes.
    Gf64,
    /// Polynomials modulo x⁸+x⁵+x⁴+x³+1: up to 256 shards, in blocks of 512 bytes.
    Gf256,
    /// Polynomials modulo x⁸+x⁴+x³+x²+1, for the bytewise constructions: up to 256 shards. Each byte is a
    /// symbol, so there are no blocks.
    Bytes,
}

impl Field {
    /// Every field that has a ring, smallest first.
    pub(crate) const ALL: [Field; 3] = [Field::Gf16, Field::Gf64, Field::Gf256];

    /// The bits in an element, called `w`.
    pub const fn bits(self) -> usize {
        self.modulus().ilog2() as usize
    }

    /// The number of elements, which is also the most shards that a code can have.
    pub const fn size(self) -> usize {
        1 << self.bits()
    }

    /// p(x).
    pub(crate) const fn modulus(self) -> u32 {
        match self {
            Field::Gf16 => 0b1_1111,
            Field::Gf64 => 0b100_1001,
            Field::Gf256 => 0b1_0011_1001,
            Field::Bytes => 0b1_0001_1101,
        }
    }

    /// The remainder of a polynomial modulo p(x).
    pub(crate) const fn reduce(self, mut polynomial: u32) -> u8 {
        while polynomial >> self.bits() != 0 {
            polynomial ^= self.modulus() << (polynomial.ilog2() as usize - self.bits());
        }
        polynomial as u8
    }

    pub(crate) fn logs(self) -> &'static Logs {
        static LOGS: [Logs; 4] = [
            Logs::new(Field::Gf16),
            Logs::new(Field::Gf64),
            Logs::new(Field::Gf256),
            Logs::new(Field::Bytes),
        ];
        &LOGS[self as usize]
    }
}

/// The product of two polynomials over GF(2), whose degrees add up to less than 64.
pub const fn polynomial_product(a: u32, mut b: u32) -> u64 {
    let mut product = 0;
    while b != 0 {
        product ^= (a as u64) << b.trailing_zeros();
        b &= b - 1;
    }
    product
}

/// Logarithms and powers of one field.
pub struct Logs {
    /// The number of nonzero elements.
    pub order: usize,
    /// The entry for zero is 0, so a product of logarithms skips zero factors by itself.
    log: [u8; 256],
    /// Long enough for a sum of four logarithms, which saves a division for each product.
    power: [u8; 1024],
}

impl Logs {
    const fn new(field: Field) -> Logs {
        let order = field.size() - 1;
        // x has order 5, 9 or 17 only, but 1+x generates the three fields that have a ring.
        let generator = if matches!(field, Field::Bytes) { 0b10 } else { 0b11 };
        let (mut log, mut power) = ([0; 256], [0; 1024]);
        let (mut element, mut exponent) = (1, 0);
        while exponent < power.len() {
            power[exponent] = element;
            if exponent < order {
                log[element as usize] = exponent as u8;
            }
            element = field.reduce(polynomial_product(element as u32, generator) as u32);
            exponent += 1;
        }
        Logs { order, log, power }
    }

    #[inline]
    pub fn log(&self, element: u8) -> usize {
        self.log[usize::from(element)].into()
    }

    /// `exponent` is at most four times the order.
    #[inline]
    pub fn power(&self, exponent: usize) -> u8 {
        self.power[exponent]
    }

    pub fn mul(&self, a: u8, b: u8) -> u8 {
        if a == 0 || b == 0 {
            return 0;
        }
        self.power(self.log(a) + self.log(b))
    }

    /// `b` is not zero.
    pub fn div(&self, a: u8, b: u8) -> u8 {
        debug_assert_ne!(b, 0);
        self.mul(a, self.power(self.order - self.log(b)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_agree_with_polynomial_arithmetic() {
        for field in Field::ALL.into_iter().chain([Field::Bytes]) {
            let last = (field.size() - 1) as u8;
            for (a, b) in (0..=last).flat_map(|a| (0..=last).map(move |b| (a, b))) {
                let product = field.reduce(polynomial_product(a.into(), b.into()) as u32);
                assert_eq!(field.logs().mul(a, b), product, "{field:?}: {a} * {b}");
                if b != 0 {
                    assert_eq!(field.logs().div(product, b), a);
                }
            }
        }
    }
}
