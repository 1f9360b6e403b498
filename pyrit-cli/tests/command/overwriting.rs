//! Nothing is overwritten without `--force`.

use crate::support::*;

#[test]
fn encode_refuses_before_it_writes() {
    let scratch = Scratch::encoded(5000);
    (0..5).for_each(|index| scratch.remove(shard(index)));
    let before = scratch.snapshot("s");
    scratch.run("encode f -k 4 -r 2 -o s").exits(2).says("s/f.005.pyrit exists").says("--force");
    assert_eq!(scratch.snapshot("s"), before);
    scratch.run("encode f -k 4 -r 2 -o s --force").exits(0);
    scratch.run("verify s").exits(0);
    scratch.run("encode f -k 2 -r 1 -o s --force").exits(0).says("s/f.003.pyrit and any after it");
}

#[test]
fn a_file_that_appears_meanwhile_is_kept() {
    let scratch = Scratch::new();
    let child = scratch.stalled_encode("");
    scratch.write(shard(0), b"mine");
    finish(child).exits(2).says("exists");
    assert_eq!((scratch.names("s").len(), scratch.read(shard(0))), (1, b"mine".to_vec()));
}

#[test]
fn decode_refuses_before_it_writes() {
    let scratch = Scratch::encoded(5000);
    scratch.write("f", b"newer");
    scratch.run("decode s").exits(2).says("--force");
    assert_eq!(scratch.read("f"), b"newer");
    scratch.run("decode s --force").exits(0);
    scratch.run("decode s -o new/").exits(0);
    assert!(scratch.read("f") == random_bytes(5000) && scratch.read("new/f") == random_bytes(5000));
}

#[test]
fn not_even_force_overwrites_an_input() {
    let scratch = Scratch::encoded(5000);
    let whole = scratch.snapshot("s");
    scratch
        .run(&format!("encode {} --name f -o s --force", shard(1)))
        .exits(2)
        .says("it is an input");
    scratch.run(&format!("decode s -o {} --force", shard(1))).exits(2).says("it is an input");
    assert_eq!(scratch.snapshot("s"), whole);
}

#[test]
fn repair_goes_around_files_that_are_not_its_own() {
    let scratch = Scratch::encoded(5000);
    let originals = [0, 1, 2].map(|index| scratch.read(shard(index)));
    scratch.rename(&shard(1), &shard(0));
    scratch.write(shard(2), b"mine");
    scratch.run("repair s").exits(0).says("s/f.002.1.pyrit");
    assert_eq!(
        (scratch.read(shard(0)), scratch.read(shard(2))),
        (originals[1].clone(), b"mine".to_vec())
    );
    scratch.run("verify s").exits(0);

    ["s/f.000.1.pyrit", "s/f.002.1.pyrit"].into_iter().for_each(|name| scratch.remove(name));
    scratch.run("repair s --force").exits(0);
    assert_eq!(
        [scratch.read("s/f.000.1.pyrit"), scratch.read(shard(0)), scratch.read(shard(2))],
        originals
    );
}

#[test]
fn repair_follows_a_link_to_the_damaged_file() {
    let scratch = Scratch::encoded(5000);
    let original = scratch.read(shard(3));
    scratch.shell("mv s/f.003.pyrit far; ln -s ../far s/f.003.pyrit; echo >> far").exits(0);
    scratch.run("repair s").exits(0);
    assert!(scratch.path(shard(3)).is_symlink() && scratch.read("far") == original);
}
