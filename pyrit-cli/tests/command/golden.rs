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

#[test]
fn an_archive_of_the_first_release_unpacks_and_is_salvaged() {
    use std::os::unix::fs::MetadataExt;
    let (scratch, long) = (Scratch::new(), format!("{:0150}", 7));
    scratch
        .shell(&format!("cp -R '{}/tests/golden_archive' s", env!("CARGO_MANIFEST_DIR")))
        .exits(0);
    scratch.run("decode s --unpack -o out").exits(0);
    let old = scratch.path("out/top/old").metadata().unwrap();
    assert_eq!((old.mode() & 0o777, old.mtime(), old.nlink()), (0o600, -86_400, 2));
    assert_eq!(
        scratch.path("out/top/link").read_link().unwrap().to_str().unwrap(),
        format!("z/{long}")
    );
    assert_eq!(
        [scratch.read("out/top/twin"), scratch.read("out/top/link")],
        [&b"old\n"[..], b"long\n"]
    );

    [0, 8].into_iter().for_each(|index| scratch.remove(format!("s/top.tar.00{index}.pyrit")));
    scratch.run("decode s --salvage --unpack -o left").exits(3).says("names were lost");
    assert_eq!(scratch.names("left"), ["top"]);
    assert_eq!(
        [scratch.read("left/top/twin"), scratch.read(format!("left/top/z/{long}"))],
        [&b"old\n"[..], b"long\n"]
    );
}
