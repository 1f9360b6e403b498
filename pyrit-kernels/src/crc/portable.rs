//! CRCs by table, for any CPU.

use super::{Batch, CrcKernels, Entries, Polynomial, Tables};
use crc::{Algorithm, Crc, Table};

/// Not every catalogue that the crate accepts has it.
const NVME_ALGORITHM: Algorithm<u64> = Algorithm {
    poly: 0xad93_d235_94c9_3659,
    check: 0xae8b_1486_0a79_9888,
    residue: 0xf310_303b_2b6f_6e42,
    ..crc::CRC_64_XZ
};

static CASTAGNOLI: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&crc::CRC_32_ISCSI);
static IEEE: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&crc::CRC_32_ISO_HDLC);
static NVME: Crc<u64, Table<16>> = Crc::<u64, Table<16>>::new(&NVME_ALGORITHM);

impl CrcKernels {
    /// The kernels for any CPU.
    pub fn portable(tables: &'static Tables) -> CrcKernels {
        CrcKernels { tables, entries: &Entries { extend, fold: None, multiply } }
    }
}

fn extend(tables: &Tables, Batch { shards, range, pieces, places, spacing, .. }: Batch<u64>) {
    for (index, shard) in shards.iter().enumerate() {
        for (piece, part) in pieces.within(range.clone()) {
            let sum = &mut places[index * spacing + piece];
            *sum = extended(tables.polynomial, *sum, &shard[part]);
        }
    }
}

fn extended(polynomial: Polynomial, sum: u64, bytes: &[u8]) -> u64 {
    // The crate starts from a register that is not reflected.
    let narrow = |crc: &Crc<u32, Table<16>>| {
        let mut digest = crc.digest_with_initial((!sum as u32).reverse_bits());
        digest.update(bytes);
        digest.finalize().into()
    };
    match polynomial {
        Polynomial::Castagnoli => narrow(&CASTAGNOLI),
        Polynomial::Ieee => narrow(&IEEE),
        Polynomial::Nvme => {
            let mut digest = NVME.digest_with_initial((!sum).reverse_bits());
            digest.update(bytes);
            digest.finalize()
        }
    }
}

pub(super) fn multiply(tables: &Tables, a: u64, b: u64) -> u64 {
    tables.modulus.times_x(tables.modulus.multiply(a, b))
}
