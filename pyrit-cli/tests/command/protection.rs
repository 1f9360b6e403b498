//! Folders that can be lost, owners and modes.

use crate::support::*;
use std::fs;
use std::os::unix::fs::MetadataExt;

#[test]
fn repair_fills_a_folder_that_holds_other_sets() {
    let scratch = Scratch::new();
    scratch.write("f", &random_bytes(5000));
    for name in ["f", "g"] {
        scratch
            .run(&format!("encode f --name {name} -o a -o b -o c -o d"))
            .exits(0)
            .says("one device");
    }
    let before = scratch.snapshot("c");
    scratch.shell("rm c/*; $0 repair a b c d --set g").exits(0);
    scratch.run("repair a b c d").exits(0).says("any 1 of the 4 folders can be lost");
    assert_eq!(scratch.snapshot("c"), before);
}

#[test]
fn a_layout_that_cannot_lose_a_folder_gets_a_warning_and_a_shape_that_can() {
    let scratch = Scratch::new();
    scratch.write("f", &random_bytes(5000));
    scratch.run("encode f -o a -o b -o c -o d").exits(0);
    assert_eq!(
        scratch.run("verify a b c d --json").exits(0).json()["sets"][0]["folders_to_spare"],
        1
    );
    fs::remove_dir_all(scratch.path("c")).unwrap();
    for line in ["repair a b d", "verify a b d"] {
        scratch.run(line).exits(0).says("0 of the 3 folders").says("warning").says("-k 10 -r 5");
    }
    scratch.run("encode f -k 10 -r 5 -o x -o y -o z").exits(0).says("any 1 of the 3 folders");
}

#[test]
fn repaired_shards_keep_their_owner_and_mode() {
    let scratch = Scratch::encoded(5000);
    scratch.remove(shard(0));
    scratch.edit(&shard(1), |bytes| bytes[DESCRIPTION] ^= 1);
    // Only root can give files away. For others, the owner to keep is their own.
    scratch
        .shell("chown 12345:23456 s/* 2>/dev/null; chmod 460 s/*; umask 077; $0 repair s")
        .exits(0);
    let access = |index| {
        scratch
            .path(shard(index))
            .metadata()
            .map(|file| (file.uid(), file.gid(), file.mode() & 0o777))
            .unwrap()
    };
    assert_eq!([access(0), access(1)], [access(5); 2]);
    assert_eq!(access(0).2, 0o460);
}

#[test]
fn shards_of_a_pipe_are_as_private_as_it_is() {
    let scratch = Scratch::new();
    scratch.shell("umask 022; mkfifo -m 640 p; echo secret > p & $0 encode p -o s").exits(0);
    assert_eq!(scratch.path("s/p.000.pyrit").metadata().unwrap().mode() & 0o777, 0o640);
}

#[test]
fn folders_on_one_device_are_one_disk() {
    let scratch = Scratch::new();
    scratch.write("f", b"content");
    scratch.run("encode f -o a -o b -o c -o d").exits(0).says("0 of the 1 disk can be lost");
    let set = &scratch.run("verify a b c d --json").exits(0).json()["sets"][0];
    assert_eq!((&set["disks"], &set["disks_to_spare"]), (&1.into(), &0.into()));
}
