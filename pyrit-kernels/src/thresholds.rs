//! Every number that changes only the speed, with what it was measured on.
//!
//! The register shapes of an instruction set are in its own crate.

/// The sets of L1 repeat after this many bytes.
pub(crate) const PAGE: usize = 4096;

// Which kernel a plan takes.

/// What a product costs in the unrolled encoder, and behind a jump. Zen 4 and 5.
pub(crate) const UNROLLED_AND_JUMP_COSTS: (usize, usize) = (3, 5);

/// The fewest inputs and outputs at which the staged kernel beats the per-constant one, for a field with
/// this many planes. AVX-512 on Zen 4 and 5.
pub(crate) fn staged_from(planes: usize) -> (usize, usize) {
    if planes == 4 { (16, 16) } else { (32, 16) }
}

/// The time of the ring's FFT that writes this many blocks, in tenths of a term of a matrix. The longest
/// networks outgrow L1. Zen 4.
pub(crate) fn tenths_of_terms(blocks: usize) -> usize {
    blocks * if blocks <= 3000 { 19 } else { 30 }
}

/// The same FFT on vectors of half the width, in tenths of its time on whole ones. Zen 4.
pub(crate) const NARROW_FFT_TENTHS: usize = 15;

/// With fewer inputs or outputs, the butterflies of either side cost more than a matrix over bytes. Zen 4.
pub(crate) const LEAST_SHARDS_FOR_RUNS: usize = 8;

/// The most constants whose tables a plan holds: half of L1. Holding them gains 15% with AVX2 on Zen 3.
pub(crate) const MOST_EXPANDED: usize = 512;

// How much of the shards a kernel takes at once.

/// The staged copies of one group of inputs, which have to stay in an L1 of 32 KiB. Zen 4.
pub(crate) const STAGED_INPUTS_LEN: usize = 28 * 1024;

/// With several groups of outputs, this much of the inputs stays in L1 for all of them. Zen 4.
pub(crate) const GROUPED_INPUTS_LEN: usize = 12 << 10;

/// The lines of each shard that the FFT for bytes takes in a row, for polynomials of this many points in all.
/// Those may have two thirds of L1, and more than four lines gain only on the narrowest. Zen 5.
pub(crate) fn lines_of_a_run(points: usize, l1_ways: usize) -> usize {
    let room = (l1_ways * PAGE * 2 / 3).min(32 << 10);
    (room / (points * 64)).clamp(1, if points <= 16 { 8 } else { 4 })
}

/// A streamed tile is short, so that memory does not idle while the loads and the stores take turns. Zen 4.
pub(crate) const LEAST_STREAMED_TILE: usize = 768;

/// The most scratch that streamed tiles may take of L1. Zen 4.
pub(crate) const MOST_STREAMED_LEN: usize = 20 << 10;

// How a call uses memory.

/// Shorter shards are packets: a call on them goes straight to its kernel. Zen 3 and 4.
pub(crate) const LONGEST_PACKET: usize = 2048;

/// Within this many bytes of each other in their pages, the outputs of a run hold up each other's stores. With
/// several runs, scattering them pays only where they share the very lines. Zen 5.
pub(crate) fn crowded_span(has_one_run: bool) -> usize {
    if has_one_run { 512 } else { 128 }
}

/// From this length on, one slice is first taken up to a whole vector, as stores across two lines take twice
/// as long. Zen 5.
pub(crate) const LEAST_ALIGNED_SLICE: usize = 1024;

/// Hardware prefetch follows this many shards. Zen 4.
pub(crate) const HARDWARE_STREAMS: usize = 16;

/// Calls on more bytes than this do not fit one core's share of the caches, whatever the caller says. Cold
/// shards gain a third by prefetching, and hot ones would lose a tenth. Zen 4.
pub(crate) const PREFETCH_FROM: usize = 4 << 20;

/// With more shards than hardware prefetch follows, it is enough not to fit L2: from there on
/// prefetching costs hot shards nothing. Zen 4.
pub(crate) const PREFETCH_MANY_FROM: usize = 1 << 20;

/// How far ahead of a kernel lines are fetched, in bytes of each shard. Zen 4 and 5.
pub(crate) const PREFETCH_DISTANCE: usize = 2560;

/// The same in the FFT for bytes: with that many shards, lines from further ahead evict each other. Zen 4.
pub(crate) const RUNS_PREFETCH_DISTANCE: usize = 512;

/// Calls on more bytes than this have outgrown L3, so their outputs would not stay cached anyway. Zen 4 and 5.
pub(crate) const STREAM_FROM: usize = 32 << 20;

/// With fewer outputs, streaming unasked costs more than it saves. Zen 5.
pub(crate) const LEAST_STREAMED_OUTPUTS: usize = 2;

// Checksums.

/// The inputs' CRCs are taken this many bytes of each at a time, and then those are coded from L2. Tiles that
/// fit L1 lose a tenth, as large `Vec`s all lie in the same sets of it. Zen 5.
pub(crate) const SUMMED_TILE: usize = 16 << 10;

/// The most that the tiles of all shards may take of L2 together. Zen 5.
pub(crate) const SUMMED_TILES: usize = 384 << 10;

/// How far ahead of a CRC kernel such a tile is fetched. Zen 5.
#[allow(dead_code, reason = "some architectures have no CRC kernel")]
pub(crate) const SUMMED_PREFETCH_DISTANCE: usize = 4096;

/// From memory, short tiles gain a third: the CRCs and the coding then both keep it busy. Zen 5.
pub(crate) const SUMMED_COLD_TILE: usize = 2048;

/// For pieces of fewer blocks, reading the outputs is faster than deriving their CRCs. Zen 5.
pub(crate) const LEAST_DERIVED_BLOCKS: usize = 16;

/// Fewer bytes are faster by the CRC instruction alone than by folding. Zen 5.
#[allow(dead_code, reason = "some architectures have no CRC kernel")]
pub(crate) const LEAST_FOLDED_LEN: usize = 192;
