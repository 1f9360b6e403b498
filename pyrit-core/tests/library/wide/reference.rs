//! The wide codes straight from the formulas of `docs/formats.md`. It shares nothing with the library.

use pyrit_core::WideCode;
use std::sync::LazyLock;

/// Of symbols, to the base `x`.
struct Field {
    logs: Vec<usize>,
    powers: Vec<usize>,
}

fn field(modulus: usize, basis: &[usize]) -> Field {
    let size = 1 << basis.len();
    let mut symbols = vec![0; size];
    for symbol in 0..size {
        let bits = basis.iter().enumerate().filter(|(bit, _)| symbol >> bit & 1 == 1);
        symbols[bits.fold(0, |sum, (_, element)| sum ^ element)] = symbol;
    }
    let (mut field, mut element) = (Field { logs: vec![0; size], powers: Vec::new() }, 1);
    for log in 0..size - 1 {
        field.logs[symbols[element]] = log;
        field.powers.push(symbols[element]);
        element = if 2 * element < size { 2 * element } else { (2 * element) ^ modulus };
    }
    field
}

static SIXTEEN_BITS: LazyLock<Field> = LazyLock::new(|| {
    let low = [0x0001, 0xacca, 0x3c0e, 0x163e, 0xc582, 0xed2e, 0x914c, 0x4012];
    let high = [0x6c98, 0x10d8, 0x6a72, 0xb900, 0xfdb8, 0xfb34, 0xff38, 0x991e];
    field(0x1002d, &[low, high].concat())
});

static EIGHT_BITS: LazyLock<Field> =
    LazyLock::new(|| field(0x11d, &[1, 214, 152, 146, 86, 200, 88, 230]));

/// Where each symbol of a shard has its bytes, the low one first.
fn places(code: WideCode, len: usize) -> Vec<Vec<usize>> {
    let apart = |start: usize| {
        let half = (len - start).min(64) / 2;
        (start..start + half).map(move |at| vec![at, at + half])
    };
    match code {
        WideCode::Leopard8 => (0..len).map(|at| vec![at]).collect(),
        WideCode::Jam => (0..len).step_by(2).map(|at| vec![at, at + 1]).collect(),
        _ => (0..len).step_by(64).flat_map(apart).collect(),
    }
}

/// The parity shards that have the numbers `rows`, of `r` in all.
pub fn parity(
    code: WideCode,
    data: &[Vec<u8>],
    r: usize,
    rows: impl Iterator<Item = usize>,
) -> Vec<Vec<u8>> {
    let Field { logs, powers } =
        if code == WideCode::Leopard8 { &*EIGHT_BITS } else { &*SIXTEEN_BITS };
    let (for_data, for_parity) = (data.len().next_power_of_two(), r.next_power_of_two());
    let is_low =
        code == WideCode::Jam || code == WideCode::ReedSolomonSimd && for_data < for_parity;
    let log_of_factor = |j: usize, i: usize| {
        let (m, far, near) = if is_low { (for_data, j, i) } else { (for_parity, i, j) };
        logs[(m + far) / m] + powers.len() - logs[(m + far) ^ near]
    };
    let places = places(code, data[0].len());
    let row = |j| {
        let mut parity = vec![0; data[0].len()];
        for (i, shard) in data.iter().enumerate() {
            let factor = log_of_factor(j, i);
            for bytes in &places {
                let symbol = bytes.iter().rfold(0, |high, &at| high << 8 | usize::from(shard[at]));
                let product =
                    if symbol == 0 { 0 } else { powers[(logs[symbol] + factor) % powers.len()] };
                bytes.iter().zip(product.to_le_bytes()).for_each(|(&at, byte)| parity[at] ^= byte);
            }
        }
        parity
    };
    rows.map(row).collect()
}
