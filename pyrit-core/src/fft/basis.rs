//! The polynomial basis of the additive FFT of Lin, Chung and Han (2014).
//!
//! Let `s_j` be the polynomial that is zero on the points `0..2^j` and 1 at `2^j`. It is linear. A
//! polynomial is written in the basis whose member `i` is the product of the `s_j` for the bits of `i`.
//! So on a run of `2^(j+1)` points it is `low + s_j · high`, where `s_j` is some `t` on the first half
//! and `t + 1` on the second. That is the butterfly.

use crate::math::code::Decoding;
use crate::math::field::Field;

pub struct Basis {
    /// At the middle point of each run, the `t` of its butterflies.
    pub twiddles: [u8; 256],
    /// The derivative of each `s_j`, which is a constant.
    pub slopes: [u8; 8],
}

impl Basis {
    pub fn of(field: Field) -> Basis {
        let (logs, mut twiddles, mut slopes) = (field.logs(), [0; 256], [0; 8]);
        // Before it is scaled, `s_j` goes to `s_j(x) · (s_j(x) + s_j(2^j))`. These are its values at the
        // powers of two, and its derivative.
        let (mut values, mut slope): ([u8; 8], u8) = (core::array::from_fn(|bit| 1 << bit), 1);
        for level in 0..field.bits() {
            let (unit, half) = (values[level], 1 << level);
            slopes[level] = logs.div(slope, unit);
            for start in (2 * half..field.size()).step_by(2 * half) {
                let bit = start.trailing_zeros() as usize;
                twiddles[start + half] =
                    twiddles[start - (1 << bit) + half] ^ logs.div(values[bit], unit);
            }
            values[..field.bits()]
                .iter_mut()
                .for_each(|value| *value = logs.mul(*value, *value ^ unit));
            slope = logs.mul(slope, unit);
        }
        Basis { twiddles, slopes }
    }
}

/// By point: the number of an input or an output, and the constant by which it is multiplied.
pub type Ends = [Option<(u8, u8)>; 256];

/// The inputs and the outputs of `decoding`, with the scales that leave a plain Cauchy matrix between them.
pub fn ends(decoding: &Decoding) -> (Ends, Ends) {
    let (logs, mut inputs, mut outputs) = (decoding.field.logs(), [None; _], [None; _]);
    for (number, column) in decoding.columns().iter().enumerate() {
        inputs[usize::from(column.point)] = Some((number as u8, logs.power(column.log_scale)));
    }
    for (number, row) in decoding.rows().iter().enumerate() {
        outputs[usize::from(row.point)] =
            Some((number as u8, logs.power(logs.order - row.log_scale)));
    }
    (inputs, outputs)
}
