//! One slice of bytes times one constant.

use crate::dispatch::Family;
use crate::{Backend, Error};
use alloc::boxed::Box;
use once_cell::race::OnceBox;
use pyrit_kernels::Scaler;

/// Overwrites `output` with `factor` times each byte of `input`, in [`Field::Bytes`](crate::Field::Bytes).
///
/// It needs no codec. For sums of several slices, a [`Matrix`](crate::Matrix) is faster.
///
/// ```
/// let mut output = [0; 3];
/// pyrit_core::mul_bytes(2, &[1, 3, 0x80], &mut output)?;
/// assert_eq!(output, [2, 6, 0x1d]);
/// # Ok::<(), pyrit_core::Error>(())
/// ```
///
/// # Errors
///
/// If the lengths differ. The input is shard 0 then, and the output shard 1.
#[inline]
pub fn mul_bytes(factor: u8, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    scale(factor, input, output, false)
}

/// Like [`mul_bytes`], but adds the products to `output`.
///
/// ```
/// let mut output = [1; 2];
/// pyrit_core::mul_add_bytes(2, &[1, 3], &mut output)?;
/// assert_eq!(output, [3, 7]);
/// # Ok::<(), pyrit_core::Error>(())
/// ```
///
/// # Errors
///
/// As for that.
#[inline]
pub fn mul_add_bytes(factor: u8, input: &[u8], output: &mut [u8]) -> Result<(), Error> {
    scale(factor, input, output, true)
}

static FASTEST: OnceBox<Scaler> = OnceBox::new();

#[inline(always)]
fn scale(factor: u8, input: &[u8], output: &mut [u8], adds: bool) -> Result<(), Error> {
    if output.len() != input.len() {
        return Err(Error::ShardLength { index: 1, expected: input.len(), found: output.len() });
    }
    FASTEST.get().unwrap_or_else(find_fastest).apply(factor, input, output, adds);
    Ok(())
}

#[cold]
fn find_fastest() -> &'static Scaler {
    FASTEST.get_or_init(|| Box::new(scaler(Backend::fastest())))
}

fn scaler(backend: Backend) -> Scaler {
    let kernels = Family::BYTEWISE.on(backend).ok();
    kernels.and_then(Scaler::new).expect("an available backend has bytewise kernels")
}

/// The public calls reach only the fastest.
#[test]
fn every_backend_scales_every_length_at_every_place_in_a_line() {
    use alloc::vec::Vec;
    let bytes = Vec::from_iter((0..1500u32).map(|at| (at * 167 + at / 256) as u8));
    for (backend, adds) in Backend::available().flat_map(|one| [(one, false), (one, true)]) {
        for len in (0..400).chain(1000..1400) {
            let (factor, start) = (len as u8, len * 7 / 3 % 64);
            let (input, mut found) = (&bytes[99..][..len], bytes.clone());
            scaler(backend).apply(factor, input, &mut found[start..][..len], adds);
            let mut expected = bytes.clone();
            for (sum, &byte) in expected[start..].iter_mut().zip(input) {
                *sum = crate::Field::Bytes.mul(factor, byte).unwrap() ^ if adds { *sum } else { 0 };
            }
            assert!(found == expected, "{backend:?}, {len} bytes from {start}, adding: {adds}");
        }
    }
}
