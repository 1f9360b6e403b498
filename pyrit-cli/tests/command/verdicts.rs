//! What is called lost, damaged or unknown.

use crate::support::*;

#[test]
fn a_lost_set_is_lost_beside_a_good_one() {
    let scratch = Scratch::encoded(5000);
    scratch.run("encode f --name g -k 4 -r 2 -o s").exits(0);
    (0..3).for_each(|index| scratch.remove(format!("s/g.00{index}.pyrit")));
    for line in ["verify s", "repair s", "decode s --set g -o out"] {
        scratch.run(line).exits(3).says("\"g\"");
    }
    scratch.run("verify s --set f").exits(0);
    scratch.assert_decodes("s", &random_bytes(5000)).says("only 3 of the 4");

    // Nothing is left of it but names.
    (3..6).for_each(|index| scratch.write(format!("s/g.00{index}.pyrit"), b""));
    scratch.run("verify s").exits(3).says("s/g.003.pyrit");
    scratch.run("repair s").exits(3);
}

#[test]
fn a_run_with_as_many_shards_is_no_stray() {
    let scratch = Scratch::new();
    scratch.write("f", b"old");
    scratch.run("encode f -k 2 -r 1 -o old").exits(0);
    scratch.write("f", b"new");
    scratch.run("encode f -k 4 -r 1 -o new").exits(0);
    (0..2).for_each(|index| scratch.remove(format!("new/f.00{index}.pyrit")));
    scratch.run("verify old new").exits(3);
    scratch.run("decode old new -o out").exits(2).says("--set").says("3 of 5 shards");
    scratch.remove("new/f.002.pyrit");
    scratch.run("verify old new").exits(0);
}

#[test]
fn trouble_on_our_side_is_no_damage() {
    let scratch = Scratch::new();
    scratch.write("f", &random_bytes(5000));
    scratch.run("encode f -k 60 -r 4 -o s").exits(0);
    let whole = scratch.snapshot("s");
    for line in ["verify s", "repair s", "decode s -o out"] {
        scratch.shell(&format!("ulimit -n 32; $0 {line}")).exits(4).says("Too many open files");
    }

    scratch.shell("chmod 000 s/f.003.pyrit").exits(0);
    scratch
        .run_unprivileged("verify s")
        .exits(4)
        .says("Permission denied")
        .says("could not be checked");
    scratch.run_unprivileged("repair s --force").exits(4).says("Permission denied");
    assert!(scratch.run_unprivileged("decode s -o -").exits(0).0.stdout == random_bytes(5000));
    scratch.shell("chmod 644 s/f.003.pyrit").exits(0);
    assert_eq!(scratch.snapshot("s"), whole);

    scratch.shell("echo mine > s/private; chmod 000 s/private; rm s/f.003.pyrit").exits(0);
    scratch.run_unprivileged("verify s").exits(1);
}

#[test]
fn the_parity_finds_chunks_that_were_wrong_before_their_checksums() {
    let content = random_bytes(STRIPE + 1000);
    // With both spare shards the parity names the wrong one. With one, only the hash can.
    for lost in [None, Some(4), Some(0)] {
        let scratch = Scratch::encoded(content.len());
        let whole = scratch.snapshot("s");
        scratch.edit(&shard(1), |bytes| forge_chunk(bytes));
        lost.into_iter().for_each(|index| scratch.remove(shard(index)));
        scratch.run("verify s").exits(1).says("shard 1: s/f.001.pyrit is damaged");
        scratch.assert_decodes("s", &content);
        scratch.run("decode s -o out").exits(0);
        assert!(scratch.read("out") == content);
        scratch.run("repair s").exits(0);
        assert_eq!(scratch.snapshot("s"), whole);
    }
}

#[test]
fn damaged_duplicates_and_stumps_are_damage_and_are_repaired() {
    let scratch = Scratch::encoded(5000);
    scratch.write("s/copy", &scratch.read(shard(2)));
    let whole = scratch.snapshot("s");
    scratch.edit("s/copy", |bytes| bytes[DESCRIPTION] ^= 1);
    scratch.run("verify s").exits(1).says("damaged duplicate");
    scratch.run("repair s").exits(0);
    assert_eq!(scratch.snapshot("s"), whole);
    for (index, len) in [0, 1, 4, 7, 8, 50].into_iter().enumerate() {
        scratch.edit(&shard(index), |bytes| bytes.truncate(len));
        scratch.run("verify s").exits(1);
        scratch.run("repair s").exits(0);
        assert_eq!(scratch.snapshot("s"), whole);
    }
}

#[test]
fn a_renamed_shard_without_descriptions_is_found_by_its_tags() {
    for len in [5000, 2 * STRIPE + 5] {
        let scratch = Scratch::encoded(len);
        (4..6).for_each(|index| scratch.remove(shard(index)));
        scratch.rename(&shard(1), "s/nameless");
        scratch.edit("s/nameless", |bytes| {
            bytes[..DESCRIPTION].fill(0);
            bytes.truncate(bytes.len() - 20);
        });
        scratch.assert_decodes("s", &random_bytes(len));
    }
}

#[test]
fn a_hopeless_set_is_not_read() {
    let scratch = Scratch::encoded(100);
    for index in 0..6 {
        scratch
            .edit(&shard(index), |shard| forge_description(shard, 24, &(1u64 << 50).to_le_bytes()));
    }
    // Reading these holes would outlast any patience.
    let inflate = |index| {
        std::fs::File::options().write(true).open(scratch.path(shard(index)))?.set_len(1 << 40)
    };
    (0..3).for_each(|index| inflate(index).unwrap());
    scratch.run("verify s").exits(3);
    scratch.run(&format!("decode {} -o out", shard(0))).exits(3).says("3 more shards");
    inflate(3).unwrap();
    scratch.run("decode s -o out").exits(3).says("perhaps more");
    scratch.run("repair s").exits(3);
}
