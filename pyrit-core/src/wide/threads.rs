//! Gives each thread of the caller's rayon pool its own byte range of all shards.

use pyrit_kernels::wide::Piece;

/// The least work worth handing over, in bytes of passes: some tens of microseconds.
const LEAST_WORK: usize = 4 << 20;

/// More pieces than threads let a thread that gets less of a core take fewer.
const PIECES_A_THREAD: usize = 4;

/// Returns false if compared outputs differ.
pub(super) fn run(whole: Piece, passes: usize) -> bool {
    let worthwhile = (whole.shard_len().saturating_mul(passes) / LEAST_WORK).min(whole.strips());
    // A small job does not even ask for the pool, which would start it.
    let threads = if worthwhile > 1 { rayon::current_num_threads().min(worthwhile) } else { 1 };
    let each = if threads > 1 { (worthwhile / threads).min(PIECES_A_THREAD) } else { 1 };
    run_pieces(whole, threads * each)
}

fn run_pieces(piece: Piece, pieces: usize) -> bool {
    if pieces == 1 {
        return piece.run();
    }
    let (half, each) = (pieces / 2, piece.shard_len() / pieces);
    let (first, second) = piece.split_at(each * half);
    rayon::join(|| run_pieces(first, half), || run_pieces(second, pieces - half)) == (true, true)
}
