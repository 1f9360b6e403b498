//! Each constant of a field of 256 elements, in the forms that the multipliers take.
//!
//! Kernels look a constant up as they go, so that a plan need only hold its matrix. These stay in L1.

/// A constant's products with every low nibble and every high nibble.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct NibbleTables(pub(super) [[u8; 16]; 2]);

/// The constants of one field.
#[repr(C, align(64))]
pub struct Products {
    pub(crate) nibbles: [NibbleTables; 256],
    /// Multiplying by it as an 8×8 bit matrix. Byte `7 - i` has the input bits that make output bit `i`.
    pub(super) matrices: [u64; 256],
}

impl Products {
    /// The field of the bytewise codes: modulo x⁸+x⁴+x³+x²+1.
    #[inline]
    pub(crate) fn of_bytes() -> &'static Products {
        static PRODUCTS: Products = Products::new(0x1d);
        &PRODUCTS
    }

    /// The field of the bytes after the planes: modulo x⁸+x⁵+x⁴+x³+1.
    pub(crate) fn of_gf256() -> &'static Products {
        static PRODUCTS: Products = Products::new(0x39);
        &PRODUCTS
    }

    /// `overflow` is x⁸ in the field.
    const fn new(overflow: u8) -> Products {
        let mut products =
            Products { nibbles: [NibbleTables([[0; 16]; 2]); 256], matrices: [0; 256] };
        let mut constant = 0;
        while constant < 256 {
            let (mut product, mut bit) = (constant as u8, 0);
            while bit < 8 {
                let mut at = 0;
                while at < 16 {
                    if at >> (bit % 4) & 1 == 1 {
                        products.nibbles[constant].0[bit / 4][at] ^= product;
                    }
                    if at < 8 && product >> at & 1 == 1 {
                        products.matrices[constant] |= 1 << (8 * (7 - at) + bit);
                    }
                    at += 1;
                }
                product = (product << 1) ^ ((product >> 7) * overflow);
                bit += 1;
            }
            constant += 1;
        }
        products
    }
}
