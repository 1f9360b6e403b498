//! How a call uses memory, whichever kernel it runs.

use crate::kernel::Prefetch;

const PAGE: usize = 4096;

/// A kernel that reads each line this often needs its inputs to stay in L1.
const COPY_FROM_READS: usize = 4;

/// Hardware prefetch follows this many shards, if they are read at a steady pace.
const HARDWARE_STREAMS: usize = 16;

/// Shards this long are often cold, and then gain more by prefetching than warm ones lose.
const PREFETCH_FROM_LEN: usize = 48 << 10;

/// Shorter shards have outgrown L2 too, if they add up to more than this.
const PREFETCH_FROM: usize = 2 << 20;

/// Calls on more bytes than this have outgrown L3, so their outputs would not stay cached anyway.
const STREAM_FROM: usize = 32 << 20;

/// How a kernel goes through memory.
#[derive(Clone, Copy)]
pub struct Habits {
    /// How often it comes by each line of an input.
    pub reads: usize,
    /// Whether it reads new lines all the time, and not in bursts with arithmetic between them.
    pub is_steady: bool,
    pub writes_whole_lines: bool,
}

impl Habits {
    pub const STEADY: Habits = Habits { reads: 1, is_steady: true, writes_whole_lines: true };
}

#[derive(Clone, Copy)]
pub struct Call {
    /// Inputs and outputs.
    pub shards: usize,
    pub len: usize,
    /// Whether the outputs are overwritten, and start on cache lines.
    pub can_stream: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Memory {
    /// Read each input once, into scratch. That is what the staged kernel does.
    pub copy: bool,
    pub prefetch: Prefetch,
    /// Write the outputs past the caches.
    pub stream: bool,
}

/// `is_crowded` tells whether more inputs fall into one set of L1 than it holds.
#[inline]
pub fn choose(kernel: Habits, call: Call, is_crowded: impl FnOnce() -> bool) -> Memory {
    let copy = kernel.reads >= COPY_FROM_READS && is_crowded();
    let footprint = call.len.saturating_mul(call.shards);
    let stream = (copy || kernel.writes_whole_lines) && footprint > STREAM_FROM && call.can_stream;
    let suits_hardware = kernel.is_steady && !copy && call.shards <= HARDWARE_STREAMS;
    let prefetches =
        (call.len >= PREFETCH_FROM_LEN || footprint > PREFETCH_FROM) && !suits_hardware;
    Memory {
        copy,
        prefetch: Prefetch { inputs: prefetches, outputs: prefetches && !stream },
        stream,
    }
}

/// How many of the shards at `addresses` have a block in the same sets of L1 as the middle one.
/// Those sets repeat every page, so this is all of them for page-aligned shards and large `Vec`s.
pub fn crowd(addresses: impl ExactSizeIterator<Item = usize> + Clone, block_len: usize) -> usize {
    let middle = addresses.clone().nth(addresses.len() / 2).unwrap_or(0);
    addresses
        .filter(|address| {
            address.wrapping_sub(middle).wrapping_add(block_len / 2) % PAGE < block_len
        })
        .count()
}

#[cfg(test)]
mod tests {
    use super::*;

    const BURSTY: Habits = Habits { reads: 2, is_steady: false, writes_whole_lines: true };
    const NARROW: Habits = Habits { reads: 4, is_steady: true, writes_whole_lines: false };

    /// Copy, prefetch of inputs, prefetch of outputs, stream.
    fn chosen(
        kernel: Habits,
        shards: usize,
        len: usize,
        can_stream: bool,
        is_crowded: bool,
    ) -> [bool; 4] {
        let Memory { copy, prefetch, stream } =
            choose(kernel, Call { shards, len, can_stream }, || is_crowded);
        [copy, prefetch.inputs, prefetch.outputs, stream]
    }

    #[test]
    fn only_a_kernel_that_comes_back_to_crowded_inputs_copies() {
        assert_eq!(chosen(NARROW, 14, 8192, true, true), [true, false, false, false]);
        assert_eq!(chosen(NARROW, 14, 8192, true, false), [false; 4]);
        assert_eq!(chosen(BURSTY, 14, 8192, true, true), [false; 4]);
    }

    #[test]
    fn long_shards_are_prefetched_unless_the_hardware_does_it() {
        assert_eq!(chosen(BURSTY, 14, 64 << 10, true, false), [false, true, true, false]);
        assert_eq!(chosen(BURSTY, 256, 16 << 10, true, false), [false, true, true, false]);
        assert_eq!(chosen(Habits::STEADY, 16, 64 << 10, true, false), [false; 4]);
        assert_eq!(chosen(Habits::STEADY, 17, 64 << 10, true, false), [false, true, true, false]);
        assert_eq!(chosen(NARROW, 14, 64 << 10, true, true), [true, true, true, false]);
    }

    #[test]
    fn huge_calls_stream_whole_aligned_lines_and_do_not_fetch_them() {
        assert_eq!(chosen(BURSTY, 14, 4 << 20, true, false), [false, true, false, true]);
        assert_eq!(chosen(BURSTY, 14, 4 << 20, false, false), [false, true, true, false]);
        assert_eq!(chosen(NARROW, 14, 4 << 20, true, false), [false; 4]);
        assert_eq!(chosen(NARROW, 14, usize::MAX, true, true), [true, true, false, true]);
    }

    #[test]
    fn shards_at_one_place_in_their_pages_are_a_crowd() {
        let spaced = |stride: usize| crowd((0..10).map(|index| 16 + index * stride), 256);
        assert_eq!([spaced(1 << 20), spaced(65536 + 16), spaced(65536 + 320)], [10, 10, 1]);
    }
}
