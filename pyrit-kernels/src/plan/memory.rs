//! How a call uses memory, whichever kernel it runs.

const PAGE: usize = 4096;

/// A kernel that reads each line this often needs its inputs to stay in L1.
pub const COPY_FROM_READS: usize = 4;

/// Hardware prefetch follows this many shards.
const HARDWARE_STREAMS: usize = 16;

/// Calls on more bytes than this do not fit one core's share of the caches, whatever the caller says.
const PREFETCH_FROM: usize = 4 << 20;

/// With more shards than hardware prefetch follows, it is enough not to fit L2: from there on
/// prefetching costs hot shards nothing.
const PREFETCH_MANY_FROM: usize = 1 << 20;

/// Calls on more bytes than this have outgrown L3, so their outputs would not stay cached anyway.
const STREAM_FROM: usize = 32 << 20;

/// What a caller knows of its shards. It changes only the speed.
#[derive(Clone, Copy)]
pub struct Usage {
    /// The length of the shards that those of the call are pieces of.
    pub whole_len: usize,
    /// Whether they come from memory, and the outputs will not be read next.
    pub streaming: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Memory {
    pub prefetch: bool,
    /// Write the outputs past the caches.
    pub stream: bool,
}

/// `shards` counts inputs and outputs.
#[inline]
pub fn choose(shards: usize, Usage { whole_len, streaming }: Usage) -> Memory {
    let footprint = whole_len.saturating_mul(shards);
    let cached = if shards > HARDWARE_STREAMS { PREFETCH_MANY_FROM } else { PREFETCH_FROM };
    Memory {
        prefetch: streaming || footprint > cached,
        stream: streaming || footprint > STREAM_FROM,
    }
}

/// How many of the shards at `addresses` have a block in the same sets of L1 as the middle one.
/// Those sets repeat every page, so this is all of them for page-aligned shards and large `Vec`s.
pub fn crowd(addresses: impl Iterator<Item = usize> + Clone, block_len: usize) -> usize {
    let middle = addresses.clone().nth(addresses.size_hint().0 / 2).unwrap_or(0);
    addresses
        .filter(|address| {
            address.wrapping_sub(middle).wrapping_add(block_len / 2) % PAGE < block_len
        })
        .count()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Prefetch and stream.
    fn chosen(shards: usize, whole_len: usize, streaming: bool) -> [bool; 2] {
        let Memory { prefetch, stream } = choose(shards, Usage { whole_len, streaming });
        [prefetch, stream]
    }

    #[test]
    fn a_stripe_that_fits_the_caches_is_left_to_them_unless_it_is_said_to_be_cold() {
        assert_eq!(chosen(16, 256 << 10, false), [false, false]);
        assert_eq!(chosen(24, 32 << 10, false), [false, false]);
        assert_eq!(chosen(24, 16 << 10, true), [true, true]);
    }

    #[test]
    fn larger_stripes_are_prefetched_and_huge_ones_streamed() {
        assert_eq!(chosen(14, 1 << 20, false), [true, false]);
        assert_eq!(chosen(256, 16 << 10, false), [true, false]);
        assert_eq!(chosen(14, 4 << 20, false), [true, true]);
        assert_eq!(chosen(14, usize::MAX, false), [true, true]);
    }

    #[test]
    fn shards_at_one_place_in_their_pages_are_a_crowd() {
        let spaced = |stride: usize| crowd((0..10).map(|index| 16 + index * stride), 256);
        assert_eq!([spaced(1 << 20), spaced(65536 + 16), spaced(65536 + 320)], [10, 10, 1]);
    }
}
