//! The memory ceiling: read the inputs, XOR them, and write the sum to every output.

#![allow(unsafe_code, reason = "to run the loop at the CPU's full vector width")]

use super::{Coder, Shards};
use crate::stripe::Loss;
use anyhow::Result;

pub struct Ceiling;

impl Coder for Ceiling {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        xor_all(data, parity);
        Ok(())
    }

    fn rebuild(&mut self, _: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        self.encode(sources, outputs)
    }
}

pub fn xor_all(inputs: &[impl AsRef<[u8]>], outputs: Shards) {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn avx512(inputs: &[impl AsRef<[u8]>], outputs: Shards) {
            xor_inlined(inputs, outputs);
        }
        #[target_feature(enable = "avx2")]
        fn avx2(inputs: &[impl AsRef<[u8]>], outputs: Shards) {
            xor_inlined(inputs, outputs);
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: just detected.
            return unsafe { avx512(inputs, outputs) };
        } else if is_x86_feature_detected!("avx2") {
            // SAFETY: just detected.
            return unsafe { avx2(inputs, outputs) };
        }
    }
    xor_inlined(inputs, outputs);
}

#[inline(always)]
fn xor_inlined(inputs: &[impl AsRef<[u8]>], outputs: Shards) {
    let done = xor_pieces::<256>(inputs, outputs, 0);
    let done = xor_pieces::<16>(inputs, outputs, done);
    xor_pieces::<1>(inputs, outputs, done);
}

#[inline(always)]
fn xor_pieces<const N: usize>(
    inputs: &[impl AsRef<[u8]>],
    outputs: Shards,
    mut at: usize,
) -> usize {
    let len = outputs[0].len();
    while at + N <= len {
        let mut sum = [0; N];
        for input in inputs {
            sum.iter_mut().zip(&input.as_ref()[at..at + N]).for_each(|(sum, byte)| *sum ^= byte);
        }
        for output in outputs.iter_mut() {
            output[at..at + N].copy_from_slice(&sum);
        }
        at += N;
    }
    at
}

/// What the ceiling has to write, worked out the plain way.
pub fn xor_of(inputs: &[&mut [u8]]) -> Vec<u8> {
    let mut sum = vec![0; inputs[0].len()];
    inputs
        .iter()
        .for_each(|input| sum.iter_mut().zip(&**input).for_each(|(sum, byte)| *sum ^= byte));
    sum
}
