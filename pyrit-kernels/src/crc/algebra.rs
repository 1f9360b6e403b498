//! Polynomials over GF(2), slowly, to work out the kernels' constants.
//!
//! As in the three CRCs, a word is reflected: its bit `i` is the coefficient of x^(63 - i).

const ONE: u64 = 1 << 63;

/// x^64 plus this word. A CRC of 32 bits has its polynomial times x^32 here, so that its register is
/// the low half of a word, and one kernel serves both widths.
#[derive(Clone, Copy)]
pub struct Modulus(pub u64);

impl Modulus {
    pub fn times_x(self, word: u64) -> u64 {
        (word >> 1) ^ ((word & 1) * self.0)
    }

    pub fn multiply(self, a: u64, b: u64) -> u64 {
        (0..64).fold(0, |product, bit| self.times_x(product) ^ ((b >> bit & 1) * a))
    }

    /// x^exponent.
    pub fn power(self, exponent: usize) -> u64 {
        (0..usize::BITS - exponent.leading_zeros()).rev().fold(ONE, |power, bit| {
            let square = self.multiply(power, power);
            if exponent >> bit & 1 == 1 { self.times_x(square) } else { square }
        })
    }

    /// x^127 divided by the modulus, for Barrett's reduction.
    pub fn reciprocal(self) -> u64 {
        let (mut remainder, mut quotient) = (1, 0);
        for bit in 0..64 {
            quotient |= (remainder & 1) << bit;
            remainder = self.times_x(remainder);
        }
        quotient
    }
}

/// For each bit, the set of `words` whose XOR is that bit alone. `None` if they are no basis.
pub fn invert(words: [u32; 32]) -> Option<[u32; 32]> {
    let mut rows: [(u32, u32); 32] = core::array::from_fn(|index| (words[index], 1 << index));
    for bit in 0..32 {
        let pivot = (bit..32).find(|&row| rows[row].0 >> bit & 1 == 1)?;
        rows.swap(bit, pivot);
        let (word, set) = rows[bit];
        for (index, row) in rows.iter_mut().enumerate() {
            if index != bit && row.0 >> bit & 1 == 1 {
                *row = (row.0 ^ word, row.1 ^ set);
            }
        }
    }
    Some(rows.map(|(_, set)| set))
}
