//! Writers of one set exclude each other, and replace only what they judged.

use crate::support::*;
use rustix::process::{Pid, Signal, kill_process};
use std::os::unix::process::ExitStatusExt;

#[test]
fn a_repair_waits_for_no_encode() {
    let scratch = Scratch::encoded(5000);
    scratch.remove(shard(1));
    let child = scratch.stalled_encode("--force");
    scratch.run("repair s").exits(4).says("another pyrit");
    finish(child).exits(0);
    scratch.run("verify s").exits(0);
    assert_eq!(scratch.names("s").len(), 6);
}

#[test]
fn an_encode_waits_for_no_repair() {
    let scratch = Scratch::encoded(5000);
    let before = scratch.snapshot("s");
    let held = std::fs::File::create(scratch.path("s/.f.004.pyrit.pyrit-repairing")).unwrap();
    held.lock().unwrap();
    scratch.run("encode f -k 2 -r 1 -o s --force").exits(4).says("another pyrit");
    scratch.remove("s/.f.004.pyrit.pyrit-repairing");
    assert_eq!(scratch.snapshot("s"), before);
}

#[test]
fn a_file_that_changes_meanwhile_is_not_replaced() {
    let scratch = Scratch::encoded(5000);
    let child = scratch.stalled_encode("--force");
    scratch.write(shard(5), b"mine");
    let before = (0..6).map(|index| scratch.read(shard(index))).collect::<Vec<_>>();
    finish(child).exits(4).says("has changed");
    assert!(scratch.snapshot("s").0.into_values().eq(before));
}

#[test]
fn nothing_is_published_after_a_signal() {
    let scratch = Scratch::encoded(5000);
    let before = scratch.snapshot("s");
    for signal in [Signal::INT, Signal::TERM, Signal::HUP].repeat(10) {
        let child = scratch.stalled_encode("--force");
        kill_process(Pid::from_child(&child), signal).unwrap();
        // That closes its input, as the death of a producer would.
        assert_eq!(finish(child).0.status.signal(), Some(signal.as_raw()));
        assert_eq!(scratch.snapshot("s"), before);
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let scratch = Scratch::new();
    let child = scratch.spawn("sh", ["-c", "trap '' INT HUP; exec $0 encode - -o s", PYRIT]);
    wait_until(|| scratch.names("s").len() == 14);
    [Signal::INT, Signal::HUP]
        .into_iter()
        .for_each(|signal| kill_process(Pid::from_child(&child), signal).unwrap());
    finish(child).exits(0);
}

#[test]
fn force_removes_the_replaced_run_and_no_other_set() {
    let scratch = Scratch::encoded(5000);
    scratch.run("encode f --name g -k 1 -r 0 -o s").exits(0);
    scratch.rename("s/g.000.pyrit", "s/f.007.pyrit");
    scratch
        .shell("$0 encode - --name f -k 1 -r 1 -o s --force < /dev/null")
        .exits(0)
        .says("input was empty");
    assert_eq!(scratch.names("s"), ["f.000.pyrit", "f.001.pyrit", "f.007.pyrit"]);
}

#[test]
fn no_flag_lets_repair_overwrite_another_set() {
    let scratch = Scratch::encoded(5000);
    scratch.run("encode f -k 4 -r 2 -o other").exits(0);
    let other = scratch.snapshot("other");
    scratch.remove(shard(1));
    scratch.run("repair s -o other --force").exits(0).says("other/f.001.1.pyrit");
    scratch.remove("other/f.001.1.pyrit");
    assert_eq!(scratch.snapshot("other"), other);

    scratch.rename("other/f.001.pyrit", &shard(1));
    scratch.run("repair s --force").exits(0);
    assert!(scratch.read(shard(1)) == other.0[std::ffi::OsStr::new("f.001.pyrit")]);
}
