//! Folders with more in them than one set.

use crate::support::*;

#[test]
fn strays_duplicates_and_unrelated_files_are_named_and_left_out() {
    let scratch = Scratch::encoded(5000);
    scratch.run("encode f -k 4 -r 2 -o other").exits(0);
    scratch.rename("other/f.001.pyrit", "s/stray");
    scratch.write("s/copy", &scratch.read(shard(2)));
    scratch.write("s/notes.txt", b"hello");
    scratch.shell("mkfifo s/pipe; mkdir s/inner; ln -s nowhere s/link").exits(0);
    let ran = scratch.assert_decodes(&format!("s {}", shard(0)), &random_bytes(5000));
    let ran = ran
        .says("s/stray: it is a shard of another run")
        .says("duplicate of shard 2")
        .says("s/notes.txt: it is not a shard file");
    assert!(!ran.says("s/pipe").says("s/inner").says("s/link").text().contains("shard 0"));
    assert_eq!(
        scratch.run("verify s --json").exits(0).json()["left_out"].as_array().unwrap().len(),
        5
    );
}

#[test]
fn copies_of_one_shard_count_once_but_fill_each_others_holes() {
    let scratch = Scratch::encoded(STRIPE + 100);
    scratch.write("s/copy", &scratch.read(shard(0)));
    scratch.edit("s/copy", |bytes| bytes[DESCRIPTION] ^= 1);
    scratch.edit(&shard(0), |bytes| bytes[DESCRIPTION + FRAME] ^= 1);
    (4..6).for_each(|index| scratch.remove(shard(index)));
    scratch.assert_decodes("s", &random_bytes(STRIPE + 100));
    scratch.remove(shard(3));
    scratch.run("decode s -o -").exits(3).says("1 more shard ");
}

#[test]
fn each_set_is_taken_in_turn_and_decode_asks_which() {
    let scratch = Scratch::encoded(5000);
    scratch.write("g", b"another file");
    scratch.run("encode g -k 2 -r 1 -o s").exits(0);
    let whole = scratch.snapshot("s");
    scratch.remove("s/g.000.pyrit");
    scratch.run("verify s").exits(1).says("is intact").says("is damaged");
    scratch.remove(shard(5));
    scratch.run("repair s").exits(0);
    assert_eq!(scratch.snapshot("s"), whole);

    let sets = &scratch.run("info s --json").exits(0).json()["sets"];
    let id = sets[0]["run_id"].as_str().unwrap();
    scratch.run("decode s -o out").exits(2).says(&format!("--set {id}  \"f\"")).says("\"g\"");
    scratch.run("decode s --set h -o out").exits(2).says("\"h\"");
    scratch.assert_decodes(&format!("s --set {}", &id[..8]), &random_bytes(5000));
    scratch.assert_decodes("s --set g", b"another file");
}

#[test]
fn a_lost_set_does_not_stop_the_repair_of_another() {
    let scratch = Scratch::encoded(5000);
    scratch.run("encode f --name g -o t").exits(0);
    let whole = scratch.snapshot("t");
    (0..3).for_each(|index| scratch.edit(&shard(index), |bytes| bytes[DESCRIPTION] ^= 1));
    scratch.remove("t/g.002.pyrit");
    scratch.run("repair s t").exits(3);
    assert_eq!(scratch.snapshot("t"), whole);
}
