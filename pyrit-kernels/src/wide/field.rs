//! GF(2^16) as pairs from its subfield GF(2^8), so that all tables together take 14 KiB.
//!
//! Symbols are coordinates in a Cantor basis. Those below 256 are the subfield, and `β`, the symbol
//! 256, has `β² = β + g` with `g` the symbol 128. The symbol with the bytes `low` and `high` is
//! `(low ^ twist(high)) + high·β`, and the kernels hold it as those two factors.

use super::Layout;

/// The nonzero elements of GF(2^16), by which logarithms wrap.
pub(super) const ORDER: u32 = 65535;

/// Stands for the logarithm of zero in the subfield. From here on, [`Field::powers`] is zero.
const NO_LOG: u16 = 512;

/// Where the tables of the constants are followed by that of the twist.
pub(super) const TWIST: usize = 256;

/// The constant `a + h·β` as `[a, h·g, a + h]`, with which a product takes three in the subfield.
pub(super) type Factor = [u8; 3];

/// The tables of one field.
#[repr(C, align(64))]
pub struct Field {
    /// Each constant's products with every low nibble and every high nibble.
    pub(super) nibbles: [[[u8; 16]; 2]; TWIST + 1],
    /// The same as 8×8 bit matrices. Byte `7 - i` has the input bits that make output bit `i`.
    pub(super) matrices: [u64; TWIST + 1],
    /// The factor of each symbol whose low byte is zero.
    high_bytes: [Factor; 256],
    /// Of the generator's 257th power, which generates the subfield.
    powers: [u8; 768],
    logs: [u16; 256],
    /// The logarithms in the subfield of the factors of the generator's first powers.
    cosets: [[u16; 3]; 257],
    /// The logarithm of `a + β`.
    logs_beside_beta: [u16; 256],
}

impl Field {
    #[inline]
    pub(super) fn of(layout: Layout) -> &'static Field {
        static LEOPARD16: Field = Field::new(
            0x1002d,
            &[
                0x0001, 0xacca, 0x3c0e, 0x163e, 0xc582, 0xed2e, 0x914c, 0x4012, //
                0x6c98, 0x10d8, 0x6a72, 0xb900, 0xfdb8, 0xfb34, 0xff38, 0x991e,
            ],
        );
        // Its basis takes other roots than that subfield's, so the products differ.
        static LEOPARD8: Field = Field::new(0x11d, &[1, 214, 152, 146, 86, 200, 88, 230]);
        if layout == Layout::Bytes { &LEOPARD8 } else { &LEOPARD16 }
    }

    #[inline(always)]
    pub(super) fn factor(&self, symbol: usize) -> Factor {
        let ([a, b, c], low) = (self.high_bytes[symbol >> 8 & 0xff], symbol as u8);
        [a ^ low, b, c ^ low]
    }

    /// The generator to a power of less than 2^31.
    #[inline(always)]
    pub(super) fn power(&self, log: u32) -> Factor {
        let log = (log & ORDER) + (log >> 16);
        let log = (log & ORDER) + (log >> 16);
        let ([a, b, c], turns) = (self.cosets[(log % 257) as usize], (log / 257) as usize);
        let powers = &self.powers[turns..];
        [powers[usize::from(a)], powers[usize::from(b)], powers[usize::from(c)]]
    }

    /// Zero gets that of one, so that a product leaves it out.
    pub(super) fn log(&self, symbol: usize) -> u16 {
        let [a, _, sum] = self.factor(symbol);
        let log = |byte: u8| self.logs[usize::from(byte)];
        match (a, a ^ sum) {
            (0, 0) => 0,
            (a, 0) => 257 * log(a),
            (a, high) => {
                let ratio = self.powers[usize::from(log(a) + 255 - log(high))];
                let beside = self.logs_beside_beta[usize::from(ratio)];
                ((257 * u32::from(log(high)) + u32::from(beside)) % ORDER) as u16
            }
        }
    }

    const fn new(modulus: u32, basis: &[u32]) -> Field {
        let mut field = Field {
            nibbles: [[[0; 16]; 2]; _],
            matrices: [0; _],
            high_bytes: [[0; 3]; _],
            powers: [0; _],
            logs: [NO_LOG; _],
            cosets: [[0; 3]; _],
            logs_beside_beta: [0; _],
        };
        field.fill_products(modulus, basis);
        field.fill_logs();
        field
    }

    const fn fill_products(&mut self, modulus: u32, basis: &[u32]) {
        let mut bit = 0;
        while bit < 8 {
            let mut other = 0;
            while other < 8 {
                let product = multiply(basis[bit], basis[other], modulus);
                self.set_image(1 << bit, other, low_byte(product, basis));
                other += 1;
            }
            if basis.len() > 8 {
                self.set_image(
                    TWIST,
                    bit,
                    low_byte(multiply(basis[bit], basis[8], modulus), basis),
                );
            }
            bit += 1;
        }
        // The tables of a sum are the sums of the tables.
        let mut constant = 1;
        while constant < 256 {
            let rest = constant & (constant - 1);
            let mut at = 0;
            while at < 32 {
                self.nibbles[constant][at / 16][at % 16] = self.nibbles[rest][at / 16][at % 16]
                    ^ self.nibbles[constant - rest][at / 16][at % 16];
                at += 1;
            }
            self.matrices[constant] = self.matrices[rest] ^ self.matrices[constant - rest];
            let (high, a) = (constant as u8, self.times(TWIST, constant as u8));
            self.high_bytes[constant] = [a, self.times(constant, 128), a ^ high];
            constant += 1;
        }
    }

    /// Makes the linear map numbered `map` take `bit` to `image`.
    const fn set_image(&mut self, map: usize, bit: usize, image: u8) {
        let mut at = 0;
        while at < 16 {
            if at >> (bit % 4) & 1 == 1 {
                self.nibbles[map][bit / 4][at] ^= image;
            }
            if at < 8 && image >> at & 1 == 1 {
                self.matrices[map] |= 1 << (8 * (7 - at) + bit);
            }
            at += 1;
        }
    }

    const fn times(&self, map: usize, byte: u8) -> u8 {
        self.nibbles[map][0][byte as usize % 16] ^ self.nibbles[map][1][byte as usize / 16]
    }

    /// The generator is the first `u + β` whose 257th power, `u² + u + g`, generates the subfield.
    const fn fill_logs(&mut self) {
        let mut u = 0;
        while !self.fill_powers(self.times(u, u as u8) ^ u as u8 ^ 128) {
            u += 1;
        }
        let (mut a, mut high, mut log) = (1, 0, 0);
        while log < 257 {
            let (log_a, log_high) = (self.logs[a as usize], self.logs[high as usize]);
            let carry = self.times(128, high);
            self.cosets[log] = [log_a, self.logs[carry as usize], self.logs[(a ^ high) as usize]];
            if high != 0 {
                let ratio = self.powers[(log_a + 255 - log_high) as usize];
                let beside = (log as u32 + ORDER - 257 * log_high as u32) % ORDER;
                self.logs_beside_beta[ratio as usize] = beside as u16;
            }
            (a, high) = (self.times(u, a) ^ carry, self.times(u ^ 1, high) ^ a);
            log += 1;
        }
    }

    /// Returns whether `base` generates the subfield.
    const fn fill_powers(&mut self, base: u8) -> bool {
        let (mut power, mut log) = (1, 0);
        while log < NO_LOG {
            if power == 1 && log % 255 != 0 {
                return false;
            }
            self.powers[log as usize] = power;
            self.logs[power as usize] = log % 255;
            power = self.times(base as usize, power);
            log += 1;
        }
        true
    }
}

/// Of two polynomials.
const fn multiply(mut a: u32, mut b: u32, modulus: u32) -> u32 {
    let mut product = 0;
    while b != 0 {
        product ^= a * (b & 1);
        a = (a << 1) ^ (modulus * (a >> (modulus.ilog2() - 1)));
        b >>= 1;
    }
    product
}

/// The low byte of the symbol of `element`, whose high byte has one bit or none.
const fn low_byte(element: u32, basis: &[u32]) -> u8 {
    // A Gray code reaches each low byte with one XOR.
    let (mut rest, mut step) = (element, 0u32);
    loop {
        let mut high = 8;
        while high < basis.len() && rest != basis[high] {
            high += 1;
        }
        if rest == 0 || high < basis.len() {
            return (step ^ step >> 1) as u8;
        }
        step += 1;
        rest ^= basis[step.trailing_zeros() as usize];
    }
}

#[test]
fn the_power_of_every_logarithm_is_its_symbol() {
    for layout in [Layout::Apart, Layout::Bytes] {
        let field = Field::of(layout);
        for symbol in 1..layout.points() {
            let log = u32::from(field.log(symbol));
            assert_eq!(field.power(log), field.factor(symbol));
            assert_eq!(field.power(log + 3 * ORDER), field.factor(symbol));
        }
    }
}
