//! Committed shard files, which every later version has to open. They are never regenerated.

use crate::support::*;

/// The sample data of `docs/formats.md`.
fn content(len: usize) -> Vec<u8> {
    let states = std::iter::successors(Some(1u32), |state| {
        Some(state.wrapping_mul(1664525).wrapping_add(1013904223))
    });
    states.skip(1).take(len).map(|state| (state >> 24) as u8).collect()
}

#[test]
fn golden_shards_decode_and_are_written_again_byte_for_byte() {
    for (folder, k, len) in
        [("two-stripes", 2, 9205), ("gf64-parity", 2, 1001), ("gf256", 3, 1700), ("empty", 1, 0)]
    {
        let scratch = Scratch::new();
        let golden =
            scratch.snapshot(&format!("{}/tests/golden/v1/{folder}", env!("CARGO_MANIFEST_DIR")));
        let files: Vec<_> =
            golden.0.iter().map(|(name, bytes)| (scratch.path("s").join(name), bytes)).collect();
        files.iter().for_each(|(path, bytes)| scratch.write(path, bytes));
        scratch.run("verify s").exits(0);
        for lost in [&files[..files.len() - k], &files[k..]] {
            lost.iter().for_each(|(path, _)| scratch.remove(path));
            scratch.assert_decodes("s", &content(len));
            scratch.run("repair s").exits(0);
            assert_eq!(scratch.snapshot("s"), golden);
        }
    }
}
