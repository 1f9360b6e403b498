//! Which points of the field a code's shards stand at.
//!
//! A run is `2^layers` points from a multiple of that. One side of the code lies in the first run,
//! and the other follows it.

use super::field::Field;

/// Where a shard has the bytes of its symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// 32 low bytes and then their high bytes, and half of each in what is left at the end.
    Apart,
    /// Each low byte is followed by its high byte.
    LittleEndian,
    /// A symbol is one byte.
    Bytes,
}

impl Layout {
    /// The elements of its field.
    pub fn points(self) -> usize {
        if self == Layout::Bytes { 1 << 8 } else { 1 << 16 }
    }

    /// Shards can be cut at multiples of this.
    pub fn block_len(self) -> usize {
        match self {
            Layout::Apart => 64,
            Layout::LittleEndian => 2,
            Layout::Bytes => 1,
        }
    }

    /// Whether a shard of `len` bytes has only whole symbols.
    #[inline]
    pub fn takes(self, len: usize) -> bool {
        self == Layout::Bytes || len.is_multiple_of(2)
    }
}

/// Which side lies in the first run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rate {
    /// The parity.
    High,
    /// The data.
    Low,
}

/// A shape that fits its field.
#[derive(Clone, Copy, Debug)]
pub struct Code {
    pub(super) data: usize,
    pub(super) parity: usize,
    pub(super) rate: Rate,
    pub(super) layout: Layout,
    pub(super) layers: usize,
}

impl Code {
    /// `None` if there is no data shard, or the field has too few points.
    pub fn new(data: usize, parity: usize, rate: Rate, layout: Layout) -> Option<Code> {
        let (first, rest) = if rate == Rate::High { (parity, data) } else { (data, parity) };
        let run = first.checked_next_power_of_two()?;
        let fits = data > 0 && run.checked_add(rest)? <= layout.points();
        // Where both sides round up to one run the rates have the same bytes, and this rebuilds faster.
        let rate = if fits && rest.next_power_of_two() == run { Rate::High } else { rate };
        fits.then_some(Code { data, parity, rate, layout, layers: run.ilog2() as usize })
    }

    /// `k`.
    #[inline]
    pub fn data(&self) -> usize {
        self.data
    }

    /// `r`.
    #[inline]
    pub fn parity(&self) -> usize {
        self.parity
    }

    #[inline]
    pub(super) fn field(&self) -> &'static Field {
        Field::of(self.layout)
    }

    pub(super) fn run_len(&self) -> usize {
        1 << self.layers
    }

    #[inline(always)]
    pub(super) fn point(&self, shard: usize) -> usize {
        match (self.rate, shard.checked_sub(self.data)) {
            (Rate::High, None) => self.run_len() + shard,
            (Rate::High, Some(parity)) => parity,
            (Rate::Low, None) => shard,
            (Rate::Low, Some(parity)) => self.run_len() + parity,
        }
    }

    /// One more than the highest point.
    pub(super) fn end(&self) -> usize {
        self.run_len() + if self.rate == Rate::High { self.data } else { self.parity }
    }
}
