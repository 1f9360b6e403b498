//! The constants of one CRC.

#![allow(dead_code, reason = "an architecture reads only those of its own kernels")]

use super::algebra::{self, Modulus};
use crate::PLANE_LEN;
use core::array::from_fn;

/// The rows that a kernel folds in one step. Fewer are slower.
pub const GROUP_ROWS: usize = 8;

/// Rows follow each other, or are one plane of the blocks of a ring.
const STRIDES: [usize; 4] = [PLANE_LEN, 4 * PLANE_LEN, 6 * PLANE_LEN, 8 * PLANE_LEN];

/// That of a CRC which is reflected, and starts and ends with an XOR of all ones.
#[derive(Clone, Copy, PartialEq)]
pub enum Polynomial {
    /// CRC32C.
    Castagnoli,
    /// CRC32.
    Ieee,
    /// CRC64-NVME.
    Nvme,
}

/// What the two words of a 16-byte lane are multiplied by. Each lacks one x, as a carry-less product
/// of reflected words brings that along.
pub(super) type Factors = [u64; 2];

/// The constants of one CRC.
pub struct Tables {
    pub(super) polynomial: Polynomial,
    pub(super) modulus: Modulus,
    pub(super) reciprocal: u64,
    /// The bits of the register.
    pub(super) ones: u64,
    /// The factor at `i` moves a register on by 2^i bytes.
    pub(super) powers: [u64; usize::BITS as usize],
    /// These move the words of a row to the 16 bytes that start with its last word.
    pub(super) to_the_end: [u64; PLANE_LEN / 8],
    strides: [Stride; STRIDES.len()],
}

/// The constants for rows that start a certain number of bytes apart.
pub(super) struct Stride {
    /// Those at `i` move a row on by `i + 1` rows.
    pub ahead: [Factors; GROUP_ROWS],
    /// The factor at `i` moves the CRC of a group's row `i` to the start of its last row.
    pub after_row: [u64; GROUP_ROWS / 2],
    /// All zeros for a CRC of 64 bits.
    pub spread: Spread,
}

/// How to get rid of half of a group's rows without carry-less multiplication.
///
/// The bytes at one place in four rows have 32 bits. Where those are a basis of the remainders, a byte
/// of any other row equals some such four, and each of them is a bit matrix times that byte.
#[derive(Default)]
pub(super) struct Spread {
    /// In ascending order, up to the last row.
    pub kept: [u8; 4],
    pub dropped: [u8; 4],
    /// For each dropped row and then that before the group, one for each kept row, as GFNI takes it.
    pub matrices: [[u64; 4]; 5],
}

impl Tables {
    /// It takes some tens of microseconds.
    pub fn new(polynomial: Polynomial) -> Tables {
        let (modulus, ones) = match polynomial {
            Polynomial::Castagnoli => (Modulus(0x82f6_3b78), u32::MAX.into()),
            Polynomial::Ieee => (Modulus(0xedb8_8320), u32::MAX.into()),
            Polynomial::Nvme => (Modulus(0x9a6c_9329_ac4b_c9b5), u64::MAX),
        };
        let mut powers = [modulus.power(7); _];
        for index in 1..powers.len() {
            powers[index] = modulus.times_x(modulus.multiply(powers[index - 1], powers[index - 1]));
        }
        Tables {
            polynomial,
            modulus,
            reciprocal: modulus.reciprocal(),
            ones,
            powers,
            to_the_end: from_fn(|word| modulus.power(8 * PLANE_LEN - 64 * word - 1)),
            strides: STRIDES.map(|len| Stride::new(modulus, len, polynomial != Polynomial::Nvme)),
        }
    }

    /// # Panics
    ///
    /// If `len` is none of the [`STRIDES`].
    #[inline(always)]
    pub(super) fn stride(&self, len: usize) -> &Stride {
        let index = len / (2 * PLANE_LEN) - usize::from(len > PLANE_LEN);
        assert!(STRIDES[index] == len);
        &self.strides[index]
    }
}

impl Stride {
    fn new(modulus: Modulus, len: usize, spreads: bool) -> Stride {
        let (last, word) = (GROUP_ROWS - 1, modulus.power(64));
        let factors = |bytes: usize| {
            let second = modulus.power(8 * bytes - 1);
            [modulus.multiply(second, word), second]
        };
        Stride {
            ahead: from_fn(|index| factors((index + 1) * len)),
            after_row: from_fn(|row| factors((last - row) * len - PLANE_LEN)[0]),
            spread: if spreads { Spread::find(modulus, len) } else { Spread::default() },
        }
    }
}

impl Spread {
    fn find(modulus: Modulus, len: usize) -> Spread {
        // What each bit of a byte adds to the register: in each row, and then in that before them.
        let weights: [[u32; 8]; GROUP_ROWS + 1] = from_fn(|row| {
            let rows_after = if row < GROUP_ROWS { GROUP_ROWS - 1 - row } else { GROUP_ROWS };
            let weight = modulus.power(64 + 8 * len * rows_after);
            from_fn(|bit| (bit..7).fold(weight, |weight, _| modulus.times_x(weight)) as u32)
        });
        let mut choices = (0x80..=u8::MAX).filter(|rows| rows.count_ones() == 4);
        let found = choices.find_map(|kept| Spread::keeping(kept, &weights));
        found.expect("some rows are a basis, for each polynomial and stride that there is")
    }

    /// `rows` has a bit for each row to keep.
    fn keeping(rows: u8, weights: &[[u32; 8]; GROUP_ROWS + 1]) -> Option<Spread> {
        let list = |mut rows: u8| -> [u8; 4] {
            from_fn(|_| {
                let row = rows.trailing_zeros() as u8;
                rows &= rows - 1;
                row
            })
        };
        let (kept, dropped) = (list(rows), list(!rows));
        let inverse = algebra::invert(from_fn(|bit| weights[usize::from(kept[bit / 8])][bit % 8]))?;
        let mut matrices = [[0; 4]; 5];
        for (from, row) in dropped.into_iter().chain([GROUP_ROWS as u8]).enumerate() {
            for (from_bit, weight) in weights[usize::from(row)].iter().enumerate() {
                let set = (0..32).fold(0, |set, bit| set ^ ((weight >> bit & 1) * inverse[bit]));
                for to in (0..32).filter(|to| set >> to & 1 == 1) {
                    matrices[from][to / 8] |= 1 << (8 * (7 - to % 8) + from_bit);
                }
            }
        }
        Some(Spread { kept, dropped, matrices })
    }
}
