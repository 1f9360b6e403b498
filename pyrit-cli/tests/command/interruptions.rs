//! Signals, failed writes and changing input. `cargo xtask crash` adds random kills and a full disk.

use crate::support::*;
use rustix::process::{Pid, Signal, kill_process};
use std::os::unix::{fs::FileExt, process::ExitStatusExt};

fn temporary(index: usize) -> String {
    format!("s/.f.{index:03}.pyrit.pyrit-encoding")
}

#[test]
fn a_signal_clears_away_the_unfinished_files() {
    for signal in [Signal::INT, Signal::TERM] {
        let scratch = Scratch::encoded(5000);
        let before = scratch.snapshot("s");
        let mut child = scratch.stalled_encode("--force");
        let _open = child.stdin.take();
        assert_eq!(scratch.names("s").len(), 12);
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(scratch.snapshot("s"), before);
    }
}

#[test]
fn after_a_kill_the_old_set_stands_and_the_next_run_clears_up() {
    let scratch = Scratch::encoded(5000);
    let mut child = scratch.stalled_encode("--force");
    scratch.run("encode f -k 4 -r 2 -o s --force").exits(4).says("another pyrit");
    child.kill().unwrap();
    child.wait().unwrap();
    scratch.assert_decodes("s", &random_bytes(5000)).says("unfinished");
    scratch.run("encode f -k 4 -r 2 -o s --force").exits(0);
    assert_eq!(scratch.names("s").len(), 6);
}

#[test]
fn a_kill_between_the_renames_leaves_a_whole_set() {
    for finishing in ["encode f -k 4 -r 2 -o s", "repair s"] {
        let scratch = Scratch::encoded(5000);
        let whole = scratch.snapshot("s");
        (1..6).for_each(|index| scratch.rename(&shard(index), &temporary(index)));
        scratch.assert_decodes("s", &random_bytes(5000));
        scratch.run("verify s").exits(1).says("temporary name");
        scratch.run(finishing).exits(0);
        assert_eq!(scratch.snapshot("s"), whole);
    }
}

#[test]
fn a_half_renamed_set_outlives_a_next_run_that_fails_or_differs() {
    for (script, code) in [
        ("ulimit -f 1; $0 encode f -k 4 -r 2 -o s --force", 4),
        ("echo >> f; $0 encode f -k 4 -r 2 -o s", 2),
    ] {
        let scratch = Scratch::encoded(5000);
        let whole = scratch.snapshot("s");
        (2..6).for_each(|index| scratch.rename(&shard(index), &temporary(index)));
        scratch.shell(script).exits(code);
        assert_eq!(scratch.snapshot("s"), whole);
    }
}

#[test]
fn a_failed_write_changes_nothing() {
    let scratch = Scratch::encoded(5 * STRIPE);
    scratch.edit(&shard(2), |bytes| bytes[DESCRIPTION] ^= 1);
    let before = scratch.snapshot("s");
    for line in ["encode f -k 4 -r 2 -o s --force", "repair s", "decode s --force"] {
        scratch.shell(&format!("ulimit -f 1200; $0 {line}")).exits(4).says("cannot write");
        assert_eq!(scratch.snapshot("s"), before);
        assert!(scratch.names("") == ["f", "s"] && scratch.read("f") == random_bytes(5 * STRIPE));
    }
}

#[test]
fn an_input_that_changes_is_an_error() {
    let scratch = Scratch::new();
    // So long that the encode cannot end first. Holes take no room.
    let file = std::fs::File::create(scratch.path("f")).unwrap();
    file.set_len(16 << 30).unwrap();
    let modified = file.metadata().unwrap().modified().unwrap();
    let child = scratch.start("encode f -o s");
    wait_until(|| !scratch.names("s").is_empty());
    let changed = || file.metadata().unwrap().modified().unwrap() != modified;
    wait_until(|| file.write_all_at(b"x", 0).is_ok() && changed());
    file.set_modified(modified).unwrap();
    finish(child).exits(4).says("changed while it was being read");
    assert!(scratch.names("s").is_empty());
}
