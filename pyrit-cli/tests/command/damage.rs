//! Damaged sets.

use crate::support::*;
use fastrand::Rng;

const LEN: usize = 2 * STRIPE + 1000;

/// The damage is found, worked around, and repaired to the very same files.
#[track_caller]
fn assert_heals(scratch: &Scratch, whole: &Snapshot, len: usize) {
    scratch.run("verify s").exits(1);
    scratch.assert_decodes("s", &random_bytes(len));
    scratch.run("repair s").exits(0);
    assert_eq!(&scratch.snapshot("s"), whole);
}

fn spoil_chunk(scratch: &Scratch, index: usize, stripe: usize) {
    scratch.edit(&shard(index), |bytes| bytes[DESCRIPTION + stripe * FRAME + 7] ^= 1);
}

#[test]
fn every_shard_may_be_damaged_if_each_stripe_has_enough() {
    let scratch = Scratch::encoded(LEN);
    let whole = scratch.snapshot("s");
    (0..6).for_each(|index| spoil_chunk(&scratch, index, index / 2));
    scratch
        .assert_decodes("s", &random_bytes(LEN))
        .says("warning: shard 2: s/f.002.pyrit is damaged: 1 bad chunk of 3");
    let set = &scratch.run("verify s --json").exits(1).json()["sets"][0];
    assert_eq!(
        (&set["status"], &set["shards"][5]["status"]),
        (&"repairable".into(), &"damaged".into())
    );
    assert_heals(&scratch, &whole, LEN);
    scratch.run("repair s").exits(0).says("nothing to repair");
}

#[test]
fn a_wrong_bit_anywhere_in_a_shard_is_found() {
    let scratch = Scratch::encoded(10);
    let whole = scratch.snapshot("s");
    for offset in 0..scratch.read(shard(0)).len() {
        scratch.edit(&shard(offset % 6), |bytes| bytes[offset] ^= 1 << (offset % 8));
        assert_heals(&scratch, &whole, 10);
    }
}

#[test]
fn damage_to_the_ends_loses_no_chunk() {
    let harms: [fn(&mut Vec<u8>); 5] = [
        |bytes| bytes[..DESCRIPTION].fill(0),
        |bytes| bytes.truncate(bytes.len() - DESCRIPTION),
        |bytes| drop(bytes.drain(..50)),
        |bytes| drop(bytes.splice(..0, *b"\xef\xbb\xbf")),
        |bytes| bytes.extend(b"\r\n"),
    ];
    let scratch = Scratch::encoded(LEN);
    let whole = scratch.snapshot("s");
    for harm in harms {
        (0..6).for_each(|index| scratch.edit(&shard(index), harm));
        assert_heals(&scratch, &whole, LEN);
    }
    // One description in the whole set is enough.
    (0..6).for_each(|index| scratch.edit(&shard(index), harms[0]));
    (1..6).for_each(|index| scratch.edit(&shard(index), harms[1]));
    assert_heals(&scratch, &whole, LEN);

    let other = scratch.read(shard(5));
    (0..4).for_each(|index| {
        scratch.edit(&shard(index), |bytes| {
            bytes[..DESCRIPTION].copy_from_slice(&other[..DESCRIPTION])
        })
    });
    assert_heals(&scratch, &whole, LEN);
}

#[test]
fn a_cut_off_end_loses_only_its_chunks() {
    let scratch = Scratch::encoded(LEN);
    let whole = scratch.snapshot("s");
    [0, 1].into_iter().for_each(|index| {
        scratch.edit(&shard(index), |bytes| bytes.truncate(DESCRIPTION + FRAME + 9))
    });
    [2, 3]
        .into_iter()
        .for_each(|index| scratch.edit(&shard(index), |bytes| drop(bytes.drain(..FRAME))));
    assert_heals(&scratch, &whole, LEN);
}

#[test]
fn wrecks_are_replaced() {
    let scratch = Scratch::encoded(5000);
    let whole = scratch.snapshot("s");
    let harms: [fn(&mut Vec<u8>); 3] =
        [Vec::clear, |bytes| bytes.fill(0x55), |bytes| bytes.truncate(40)];
    for harm in harms {
        scratch.edit(&shard(2), harm);
        assert_heals(&scratch, &whole, 5000);
    }
}

#[test]
fn a_chunk_counts_only_in_its_own_run_shard_and_stripe() {
    let scratch = Scratch::encoded(LEN);
    let whole = scratch.snapshot("s");
    scratch.run("encode f -k 4 -r 2 -o other").exits(0);
    let donors = [
        (scratch.read(shard(0)), 1),
        (scratch.read(shard(1)), 0),
        (scratch.read("other/f.000.pyrit"), 0),
    ];
    for (donor, stripe) in donors {
        scratch.edit(&shard(0), |bytes| {
            // The bytes that name the run and the shard stay, so only the checksum can tell.
            let label = bytes[DESCRIPTION + CHUNK..][..8].to_vec();
            bytes[DESCRIPTION..][..FRAME]
                .copy_from_slice(&donor[DESCRIPTION + stripe * FRAME..][..FRAME]);
            bytes[DESCRIPTION + CHUNK..][..8].copy_from_slice(&label);
        });
        assert_heals(&scratch, &whole, LEN);
    }
}

#[test]
fn too_much_damage_names_the_lost_bytes_and_changes_nothing() {
    let scratch = Scratch::encoded(LEN);
    (0..3).for_each(|index| spoil_chunk(&scratch, index, 0));
    (2..6).for_each(|index| spoil_chunk(&scratch, index, 2));
    let damaged = scratch.snapshot("s");
    scratch.write("old", b"kept");
    for line in ["decode s -o out", "decode s -o old --force", "verify s", "repair s"] {
        scratch
            .run(line)
            .exits(3)
            .says("2 more shards")
            .says(&format!("bytes 0..{STRIPE}\n"))
            .says(&format!("bytes {}..{LEN}\n", 2 * STRIPE));
    }
    assert_eq!(
        (scratch.names(""), scratch.read("old")),
        (vec!["f".into(), "old".into(), "s".into()], b"kept".to_vec())
    );
    assert_eq!(scratch.snapshot("s"), damaged);
    assert!(scratch.run("decode s -o -").exits(3).0.stdout.is_empty());
    let set = &scratch.run("verify s --json").exits(3).json()["sets"][0];
    assert_eq!((&set["lost"][1]["end"], &set["shards_needed"]), (&LEN.into(), &2.into()));
    scratch.run(&format!("decode {} -o out", shard(4))).exits(3).says(&format!("bytes 0..{LEN}"));
}

#[test]
fn wrong_bytes_with_right_checksums_never_pass() {
    let scratch = Scratch::encoded(LEN);
    let whole = scratch.snapshot("s");
    scratch.edit(&shard(5), |bytes| forge_chunk(bytes));
    assert_heals(&scratch, &whole, LEN);

    // With no shard to spare, nothing can tell which is wrong.
    scratch.edit(&shard(1), |bytes| forge_chunk(bytes));
    (4..6).for_each(|index| scratch.remove(shard(index)));
    let damaged = scratch.snapshot("s");
    for line in ["decode s -o out", "verify s", "repair s"] {
        scratch.run(line).exits(3).says("stored hash");
    }
    assert!(!scratch.path("out").exists());
    assert_eq!(scratch.snapshot("s"), damaged);
}

#[test]
fn repair_into_another_folder_leaves_the_sources_alone() {
    let scratch = Scratch::encoded(LEN);
    let whole = scratch.snapshot("s");
    scratch.remove(shard(1));
    spoil_chunk(&scratch, 4, 1);
    let damaged = scratch.snapshot("s");
    scratch.shell("chmod -R a-w s").exits(0);
    scratch.run_unprivileged("repair s").exits(4).says("Permission denied");
    scratch.run_unprivileged("repair s -o new").exits(0);
    scratch.shell("chmod -R u+w s").exits(0);
    assert_eq!(scratch.snapshot("s"), damaged);
    assert_eq!(scratch.names("new"), ["f.001.pyrit", "f.004.pyrit"]);
    assert!(scratch.snapshot("new").0.iter().all(|(name, bytes)| whole.0[name] == *bytes));
    // As after a kill between the renames.
    scratch.remove("new/f.004.pyrit");
    scratch.run("repair s -o new").exits(0);
    assert_eq!(scratch.names("new"), ["f.001.pyrit", "f.004.pyrit"]);
    scratch.run("verify s new").exits(1).says("damaged duplicate of shard 4");
}

#[test]
fn descriptions_outside_the_limits_are_refused() {
    let cases: [(usize, &[u8], &str); 9] = [
        (8, &[2, 0], "format version 2, which is newer"),
        (8, &[0, 0], "version 0"),
        (12, &[0, 0], "at least 1 data shard"),
        (12, &[255; 4], "65535+65535"),
        (16, &[6, 0], "index is 6"),
        (18, &[5], "no field has 5 bits"),
        (20, &[255; 4], "4294967295 bytes"),
        (12, &[100, 0, 100, 0, 0, 0, 8], "200 chunks"),
        (24, &[255; 8], "18446744073709551615 bytes"),
    ];
    let scratch = Scratch::encoded(100);
    for (offset, bytes, words) in cases {
        scratch.write("bad", &scratch.read(shard(0)));
        scratch.edit("bad", |shard| forge_description(shard, offset, bytes));
        scratch.run("decode bad -o out").exits(3).says(words);
    }
    // Within the limits, but with 2^39 stripes that no file holds.
    (0..6).for_each(|index| {
        scratch
            .edit(&shard(index), |shard| forge_description(shard, 24, &(1u64 << 60).to_le_bytes()))
    });
    scratch.run("verify s").exits(3).says("bytes 0..1152921504606846976");
}

#[test]
fn random_damage_gives_the_right_bytes_or_exit_3() {
    let (rng, content) = (&mut Rng::with_seed(1), random_bytes(900));
    let scratch = Scratch::encoded(900);
    let originals: Vec<_> = (0..6).map(|index| scratch.read(shard(index))).collect();
    let mut outcomes = [0, 0];
    for _ in 0..150 {
        let mut untouched = 0;
        for (index, original) in originals.iter().enumerate() {
            let (mut bytes, at) = (original.clone(), rng.usize(..original.len()));
            match rng.u8(..8) {
                0 => bytes.truncate(at),
                1 => drop(bytes.drain(..at)),
                2 => rng.fill(&mut bytes[at..]),
                3 => bytes.insert(at, 0),
                4 => bytes[at..].copy_from_slice(&originals[rng.usize(..6)][at..]),
                _ => untouched += 1,
            }
            scratch.write(shard(index), &bytes);
        }
        let ran = scratch.run("decode s -o -");
        let succeeded = ran.0.status.success();
        assert!(
            if succeeded {
                ran.0.stdout == content
            } else {
                untouched < 4 && ran.0.status.code() == Some(3)
            },
            "{}",
            ran.text()
        );
        outcomes[usize::from(succeeded)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}
