//! CRCs of many shards at a time.
//!
//! A CRC is the remainder of a polynomial, so bytes can be *folded*: multiplied by a power of x and
//! added to later bytes, which leaves the CRC as it was. The vector kernels fold rows of 64 bytes onto
//! each other until one is left.

#![allow(unsafe_code, reason = "kernels work on raw pointers")]

mod algebra;
mod batch;
mod pace;
mod portable;
mod tables;

cfg_select! {
    all(target_arch = "x86_64", target_feature = "sse2") => {
        mod group;
        mod loops;
        mod matrices;
        mod register;
        pub mod x86;
    }
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little") => {
        pub mod aarch64;
        mod group;
        mod loops;
        mod register;
    }
    _ => {}
}

pub use batch::{Batch, Cuts, Pieces};
pub use pace::Pace;
pub use tables::{GROUP_ROWS, Polynomial, Tables};

/// Each needs the CPU features of its kernel, and tables of a polynomial that it is for.
struct Entries {
    extend: unsafe fn(&Tables, Batch<u64>),
    fold: Option<unsafe fn(&Tables, Batch<u8>, usize)>,
    /// As [`algebra::Modulus::multiply`], times x.
    multiply: unsafe fn(&Tables, u64, u64) -> u64,
}

/// The kernels for one CRC. Holding them proves that the CPU can run them.
#[derive(Clone, Copy)]
pub struct CrcKernels {
    tables: &'static Tables,
    entries: &'static Entries,
}

impl CrcKernels {
    /// Each place has the CRC of the bytes so far, which is 0 for none, and gets that with these bytes.
    ///
    /// # Panics
    ///
    /// If a shard lacks the bytes or a place.
    #[inline]
    pub fn extend(self, batch: Batch<u64>) {
        // SAFETY: the constructor has chosen the entries for this CPU and these tables.
        unsafe { (self.entries.extend)(self.tables, batch) }
    }

    /// Whether there is a kernel for [`CrcKernels::fold`].
    pub fn can_fold(self) -> bool {
        self.entries.fold.is_some()
    }

    /// Each place has a block that stands for the blocks so far, and gets one that stands for these
    /// too. Each of its planes comes from that plane of theirs alone, by the same rule. Bytes after a piece's last whole
    /// block are left out.
    ///
    /// # Panics
    ///
    /// If it cannot fold, no ring has such blocks, or a shard lacks the bytes or a place.
    #[inline]
    pub fn fold(self, batch: Batch<u8>, block_len: usize) {
        let fold = self.entries.fold.expect("the caller has asked whether it can fold");
        // SAFETY: as in `extend`.
        unsafe { fold(self.tables, batch, block_len) }
    }

    /// The CRC of some bytes and then `len` more, from the CRCs of the two.
    pub fn join(self, mut first: u64, second: u64, mut len: usize) -> u64 {
        while len > 0 {
            let power = self.tables.powers[len.trailing_zeros() as usize];
            // SAFETY: as in `extend`.
            first = unsafe { (self.entries.multiply)(self.tables, first, power) };
            len &= len - 1;
        }
        first ^ second
    }

    /// The CRC of `len` zeros.
    pub fn of_zeros(self, len: usize) -> u64 {
        self.join(self.tables.ones, self.tables.ones, len)
    }
}
