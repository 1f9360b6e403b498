//! The four wide codes, and the shapes that each takes.

use crate::Error;
use core::fmt;
use pyrit_kernels::wide::{Code, Layout, Rate};

/// Whose bytes a [`WideCodec`](crate::WideCodec) writes.
///
/// Each rounds one side of the shape up to a power of two. That and the other side together may have
/// 65,536 shards, or 256 in `Leopard8`. The three codes of 16 bits take only even lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WideCode {
    /// Those of reed-solomon-simd 3 and of commonware. It rounds up the smaller side.
    ///
    /// Shards can be cut at multiples of 64 bytes, and their pieces coded apart.
    ReedSolomonSimd,
    /// Those of Leopard, and of klauspost/reedsolomon with `WithLeopardGF16` or above 256 shards. It
    /// rounds up `r`, and so differs from `ReedSolomonSimd` only where that gives more than for `k`.
    ///
    /// Shards can be cut at multiples of 64 bytes.
    Leopard16,
    /// Those of JAM's test vectors. It rounds up `k`.
    ///
    /// Each two bytes are coded apart, so many small segments can be laid end to end and coded in one
    /// call, which is much faster than a call for each.
    Jam,
    /// Those of leopard-codec, and of klauspost/reedsolomon with `WithLeopardGF` up to 256 shards. It
    /// rounds up `r`.
    ///
    /// Each byte is coded apart, so shards can have any length.
    Leopard8,
}

impl WideCode {
    pub(super) fn layout(self) -> Layout {
        match self {
            WideCode::ReedSolomonSimd | WideCode::Leopard16 => Layout::Apart,
            WideCode::Jam => Layout::LittleEndian,
            WideCode::Leopard8 => Layout::Bytes,
        }
    }

    fn rate(self, data: usize, parity: usize) -> Rate {
        let bits = |count: usize| usize::BITS - count.saturating_sub(1).leading_zeros();
        match self {
            WideCode::ReedSolomonSimd if bits(data) < bits(parity) => Rate::Low,
            WideCode::Jam => Rate::Low,
            _ => Rate::High,
        }
    }

    pub(super) fn with_shape(self, data: usize, parity: usize) -> Result<Code, Error> {
        if data == 0 {
            return Err(Error::NoDataShards);
        }
        let code = Code::new(data, parity, self.rate(data, parity), self.layout());
        code.ok_or(Error::WideShape { data, parity, code: self })
    }

    /// The text of [`Error::WideShape`].
    pub(crate) fn write_why_not(
        self,
        f: &mut fmt::Formatter<'_>,
        data: usize,
        parity: usize,
    ) -> fmt::Result {
        let (side, first, rest) = match self.rate(data, parity) {
            Rate::High => ("parity", parity, data),
            Rate::Low => ("data", data, parity),
        };
        let (run, points) = ((first as u128).next_power_of_two(), self.layout().points());
        write!(
            f,
            "{data}+{parity} shards are too many for the {self:?} code: with the {side} shards rounded \
             up to {run} they are {}, and it holds {points}",
            run + rest as u128
        )
    }
}
