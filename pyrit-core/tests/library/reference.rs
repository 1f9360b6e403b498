//! The byte format, a symbol at a time. It shares no code with the library and doubles as its spec.

use pyrit_core::{Codec, Construction, Field, Transform};

/// `w`, `n` and p(x).
fn parameters(field: Field) -> (usize, usize, u32) {
    match field {
        Field::Gf16 => (4, 5, 1 << 4 | 1 << 3 | 1 << 2 | 1 << 1 | 1),
        Field::Gf64 => (6, 9, 1 << 6 | 1 << 3 | 1),
        Field::Gf256 => (8, 17, 1 << 8 | 1 << 5 | 1 << 4 | 1 << 3 | 1),
        Field::Bytes => (8, 255, 1 << 8 | 1 << 4 | 1 << 3 | 1 << 2 | 1),
        other => panic!("the reference does not know {other:?}"),
    }
}

pub fn field_product(field: Field, a: u8, b: u8) -> u8 {
    let (w, _, modulus) = parameters(field);
    let mut product = 0;
    for bit in (0..w).rev() {
        product <<= 1;
        if product >> w == 1 {
            product ^= modulus;
        }
        if b >> bit & 1 == 1 {
            product ^= u32::from(a);
        }
    }
    product as u8
}

/// The embedding is plain field multiplication. The parity transform extends the symbol to `n`
/// bits, multiplies modulo xⁿ+1 and keeps the first `w`.
fn symbol_product(field: Field, transform: Transform, constant: u8, symbol: u8) -> u8 {
    if transform == Transform::Embedding {
        return field_product(field, constant, symbol);
    }
    let (w, n, modulus) = parameters(field);
    let mut bits: Vec<u8> = (0..w).map(|bit| symbol >> bit & 1).collect();
    for j in w..n {
        bits.push((1..=w).filter(|t| modulus >> t & 1 == 1).map(|t| bits[j - t]).sum::<u8>() % 2);
    }
    let bit = |j: usize| (0..w).map(|s| constant >> s & 1 & bits[(j + n - s) % n]).sum::<u8>() % 2;
    (0..w).map(|j| bit(j) << j).sum()
}

/// For each symbol of a shard: the offset of its lowest bit's byte, that bit, and the plane length.
fn symbol_places(w: usize, len: usize) -> Vec<(usize, usize, usize)> {
    let mut places = Vec::new();
    for block in (0..len).step_by(64 * w) {
        let plane = ((len - block) / w).min(64);
        places.extend((0..8 * plane).map(|symbol| (block + symbol / 8, symbol % 8, plane)));
    }
    places
}

/// `matrix` times `inputs`, leaving zero in the bytes after the last plane.
pub fn multiply(
    field: Field,
    transform: Transform,
    matrix: &[Vec<u8>],
    inputs: &[Vec<u8>],
) -> Vec<Vec<u8>> {
    if field == Field::Bytes {
        return multiply_bytes(matrix, inputs);
    }
    let (w, len) = (parameters(field).0, inputs[0].len());
    let places = symbol_places(w, len);
    let read = |shard: &Vec<u8>| -> Vec<u8> {
        let symbol = |&(offset, bit, plane): &(usize, usize, usize)| {
            (0..w).map(|i| (shard[offset + i * plane] >> bit & 1) << i).sum::<u8>()
        };
        places.iter().map(symbol).collect()
    };
    let symbols: Vec<Vec<u8>> = inputs.iter().map(read).collect();
    let mut products = vec![None; 1 << (2 * w)];

    let mut outputs = vec![vec![0; len]; matrix.len()];
    for (row, output) in matrix.iter().zip(&mut outputs) {
        for (at, &(offset, bit, plane)) in places.iter().enumerate() {
            let mut sum = 0;
            for (&constant, input) in row.iter().zip(&symbols) {
                let known = &mut products[usize::from(constant) << w | usize::from(input[at])];
                sum ^= *known
                    .get_or_insert_with(|| symbol_product(field, transform, constant, input[at]));
            }
            (0..w).for_each(|i| output[offset + i * plane] |= (sum >> i & 1) << bit);
        }
    }
    outputs
}

/// Each byte is a symbol.
fn multiply_bytes(matrix: &[Vec<u8>], inputs: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let output = |row: &Vec<u8>| {
        let terms =
            |at: usize| row.iter().zip(inputs).map(move |(&constant, input)| (constant, input[at]));
        let byte = |at| terms(at).fold(0, |sum, (a, b)| sum ^ field_product(Field::Bytes, a, b));
        (0..inputs[0].len()).map(byte).collect()
    };
    matrix.iter().map(output).collect()
}

/// The matrix of a bytewise construction, straight from its formula.
fn bytewise_coefficients(construction: Construction, k: usize, r: usize) -> Vec<Vec<u8>> {
    let times = |a, b| field_product(Field::Bytes, a, b);
    let powers: Vec<u8> =
        std::iter::successors(Some(1), |&power| Some(times(power, 2))).take(255).collect();
    let inverse =
        |a: u8| powers[(255 - powers.iter().position(|&power| power == a).unwrap()) % 255];
    let over = |a: usize, b: usize| times(a as u8, inverse(b as u8));
    let point = |n: usize| {
        if construction == Construction::Zfec && n > 0 { powers[n - 1] } else { n as u8 }
    };
    let distances =
        |i: usize, n: usize| (0..k).filter(|&t| t != i).map(|t| point(n) ^ point(t)).fold(1, times);
    let divisors: Vec<u8> = (0..k).map(|i| inverse(distances(i, i))).collect();
    let element = |j: usize, i: usize| match construction {
        Construction::IsalCauchy => inverse(((k + j) ^ i) as u8),
        Construction::IsalVandermonde => powers[i * j % 255],
        Construction::Jerasure if j == 0 => 1,
        Construction::Jerasure if j == r - 1 => over(k ^ i, k),
        Construction::Jerasure => times(over(k ^ i, k), over(k + j, (k + j) ^ i)),
        _ => times(distances(i, k + j), divisors[i]),
    };
    (0..r).map(|j| (0..k).map(|i| element(j, i)).collect()).collect()
}

/// The Fourier construction's matrix, straight from its formula.
fn fourier_coefficients(field: Field, k: usize, r: usize) -> Vec<Vec<u8>> {
    let m = k.min(r).next_power_of_two();
    let product =
        |z: usize| (1..m).fold(1, |product, t| field_product(field, product, (z ^ t) as u8));
    let inverse =
        (1..=255).find(|&inverse| field_product(field, product(0), inverse) == 1).unwrap();
    let by_sum: Vec<u8> =
        (0..field.size()).map(|z| field_product(field, product(z), inverse)).collect();
    let sum = |i, j| if k >= r { (m + i) ^ j } else { i ^ (m + j) };
    (0..r).map(|j| (0..k).map(|i| by_sum[sum(i, j)]).collect()).collect()
}

fn coefficients(codec: &Codec) -> Vec<Vec<u8>> {
    if codec.field() == Field::Bytes {
        return bytewise_coefficients(
            codec.construction(),
            codec.data_shards(),
            codec.parity_shards(),
        );
    } else if codec.construction() == Construction::Fourier {
        return fourier_coefficients(codec.field(), codec.data_shards(), codec.parity_shards());
    }
    let row = |row| (0..codec.data_shards()).map(|column| codec.coefficient(row, column)).collect();
    (0..codec.parity_shards()).map(row).collect()
}

/// The parity of `data`. Only the default construction's coefficients come from the library, and golden
/// vectors pin those.
pub fn encode(codec: &Codec, data: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut parity = multiply(codec.field(), codec.transform(), &coefficients(codec), data);
    if codec.field() == Field::Bytes {
        return parity;
    }
    let twin = Codec::builder(codec.data_shards(), codec.parity_shards())
        .construction(codec.construction())
        .field(Field::Gf256);
    let len = data[0].len();
    for (row, shard) in coefficients(&twin.build().unwrap()).iter().zip(&mut parity) {
        for offset in len - len % parameters(codec.field()).0..len {
            for (&constant, input) in row.iter().zip(data) {
                shard[offset] ^= field_product(Field::Gf256, constant, input[offset]);
            }
        }
    }
    parity
}
