//! The vector of the portable backend.

use super::{Interleave, Vector};

/// Two words, which the compiler may keep in one register if the target has such.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Words(u64, u64);

/// A copy that straddles lines is much slower to read back.
#[repr(align(16))]
struct Aligned<T>(T);

impl Words {
    #[inline(always)]
    pub fn map(self, change: impl Fn(u64) -> u64) -> Words {
        Words(change(self.0), change(self.1))
    }
}

// SAFETY: integers are plain bytes, and need no CPU feature.
unsafe impl Vector for Words {
    #[inline]
    unsafe fn xor(a: &Words, b: &Words) -> Words {
        Words(a.0 ^ b.0, a.1 ^ b.1)
    }

    #[inline]
    unsafe fn or(a: &Words, b: &Words) -> Words {
        Words(a.0 | b.0, a.1 | b.1)
    }

    #[inline]
    unsafe fn is_zero(a: &Words) -> bool {
        a.0 | a.1 == 0
    }

    #[inline]
    unsafe fn add(sum: &mut Words, a: &Words) {
        *sum = Words(sum.0 ^ a.0, sum.1 ^ a.1);
    }

    /// LLVM pairs words up by following them back from their stores, and gives up on a long way. So
    /// the sums of `Gf256`, whose sixteen words would spill anyway, go through memory here.
    #[inline(always)]
    fn settle<const S: usize>(sums: &mut [Words; S]) {
        if S >= 8 {
            let mut stored = Aligned(*sums);
            core::hint::black_box(&mut stored);
            *sums = stored.0;
        }
    }
}

impl Interleave for Words {
    /// The odd bytes of the first vector change places with the even ones of the second.
    #[inline]
    unsafe fn unzip([a, b]: &[Words; 2]) -> [Words; 2] {
        let swap = |a: u64, b: u64| {
            let change = (a.to_le() >> 8 ^ b.to_le()) & 0x00ff_00ff_00ff_00ff;
            (a ^ u64::from_le(change << 8), b ^ u64::from_le(change))
        };
        let (first, second) = (swap(a.0, b.0), swap(a.1, b.1));
        [Words(first.0, second.0), Words(first.1, second.1)]
    }

    #[inline]
    unsafe fn zip(pair: &[Words; 2]) -> [Words; 2] {
        // SAFETY: words need no CPU feature.
        unsafe { Words::unzip(pair) }
    }
}
