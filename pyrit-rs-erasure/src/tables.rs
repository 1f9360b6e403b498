//! The tables of GF(2^8) modulo x⁸ + x⁴ + x³ + x² + 1, computed at compile time.

/// The powers of 2, twice over, so that a sum of two logarithms is an index.
pub static EXP_TABLE: [u8; 510] = {
    let (mut powers, mut n) = ([1u8; 510], 1);
    while n < powers.len() {
        powers[n] = (powers[n - 1] << 1) ^ ((powers[n - 1] >> 7) * 0x1d);
        n += 1;
    }
    powers
};

/// The logarithms to base 2, with 0 for zero.
pub static LOG_TABLE: [u8; 256] = {
    let (mut logs, mut n) = ([0; 256], 0);
    while n < 255 {
        logs[EXP_TABLE[n] as usize] = n as u8;
        n += 1;
    }
    logs
};

/// `a · b` at `[a][b]`.
pub static MUL_TABLE: [[u8; 256]; 256] = products(1);

/// `a · b` at `[a][b]`, for `b` below 16.
pub static MUL_TABLE_LOW: [[u8; 16]; 256] = products(1);

/// `a · (b << 4)` at `[a][b]`.
pub static MUL_TABLE_HIGH: [[u8; 16]; 256] = products(16);

/// Each element times the first `N` multiples of the integer `step`.
const fn products<const N: usize>(step: usize) -> [[u8; N]; 256] {
    let (mut table, mut a) = ([[0; N]; 256], 1);
    while a < 256 {
        let (log, mut b) = (LOG_TABLE[a] as usize, 1);
        while b < N {
            table[a][b] = EXP_TABLE[log + LOG_TABLE[b * step] as usize];
            b += 1;
        }
        a += 1;
    }
    table
}
