//! Several sets of one name in one tree, as daily backups are.

use crate::support::*;
use fastrand::Rng;

/// As a failing disk or a bad copy leaves a shard.
const WRECKS: [fn(&mut Vec<u8>); 3] =
    [Vec::clear, |bytes| bytes.fill(0), |bytes| bytes.truncate(40)];

/// Each day has as many bytes, so only the folders tell their wrecks apart.
fn days(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    for day in names {
        scratch.write("db", day.as_bytes());
        scratch.run(&format!("encode db -k 2 -r 3 -o b/{day}")).exits(0);
    }
    scratch
}

fn shard_of(day: &str, index: usize) -> String {
    format!("b/{day}/db.00{index}.pyrit")
}

#[test]
fn no_day_is_taken_for_another() {
    let (names, mut outcomes) = (["mon", "tue", "wed"], [0; 4]);
    for seed in 0..30 {
        let (scratch, rng) = (days(&names), &mut Rng::with_seed(seed));
        let states = names.map(|day| {
            let (whole, left) =
                (scratch.snapshot(&format!("b/{day}")), [0, 1, 2, 4, 5, 5][rng.usize(..6)]);
            let mut indices = [0, 1, 2, 3, 4];
            rng.shuffle(&mut indices);
            for (turn, &index) in indices[left..].iter().enumerate() {
                match rng.usize(..if turn == 0 { 3 } else { 5 }) {
                    harm @ ..3 => scratch.edit(&shard_of(day, index), WRECKS[harm]),
                    3 => scratch.remove(shard_of(day, index)),
                    _ if left == 0 => scratch.write(shard_of(day, index), b"of another length"),
                    _ => scratch.remove(shard_of(day, index)),
                }
            }
            let code = [3, 3, 1, 1, 1, 0][left];
            (code, if code == 3 { scratch.snapshot(&format!("b/{day}")) } else { whole })
        });
        let worst = states.iter().map(|(code, _)| *code).max().unwrap();
        let lost = states.iter().filter(|(code, _)| *code == 3).count();
        let sources = ["-R b", "-R b --set db", "-R b/mon b/tue b/wed"][seed as usize % 3];
        let ran = scratch.run(&format!("verify {sources}")).exits(worst);
        if lost < names.len() {
            ran.says("3 sets").says(&format!("{lost} lost"));
        }
        scratch.run(&format!("repair {sources}")).exits(if worst == 3 { 3 } else { 0 });
        for (day, (code, expected)) in names.iter().zip(states) {
            assert_eq!(scratch.snapshot(&format!("b/{day}")), expected, "seed {seed}: {day}");
            outcomes[code as usize] += 1;
        }
    }
    assert!([0, 1, 3].iter().all(|&code| outcomes[code] > 10), "{outcomes:?}");
}

#[test]
fn a_wrecked_day_is_lost_without_recursive_too() {
    for wrecks in [4, 5] {
        let scratch = days(&["mon", "tue"]);
        let whole = scratch.snapshot("b/tue");
        (0..wrecks).for_each(|index| scratch.edit(&shard_of("mon", index), WRECKS[1]));
        (0..3).for_each(|index| scratch.remove(shard_of("tue", index)));
        let wrecked = scratch.snapshot("b/mon");
        scratch.run("verify b/mon b/tue").exits(3).says("b/mon/db.000.pyrit");
        scratch.run("repair b/mon b/tue --force").exits(3);
        assert_eq!([scratch.snapshot("b/mon"), scratch.snapshot("b/tue")], [wrecked, whole]);
    }
}

#[test]
fn a_misplaced_shard_does_not_pass_a_lost_day_off_as_its_own() {
    let harms = [
        "for f in b/mon/*; do : > $f; done",
        "for f in b/mon/*; do echo of another length > $f; done",
        "rm b/mon/*[1-4].pyrit; : > b/mon/db.000.pyrit",
        "rm b/mon/*[1-4].pyrit",
    ];
    for (harm, mistake) in harms.into_iter().flat_map(|harm| [(harm, "cp"), (harm, "mv")]) {
        let scratch = days(&["mon", "tue"]);
        let script = format!("{harm}; {mistake} b/tue/db.001.pyrit b/mon; rm b/tue/db.004.pyrit");
        scratch.shell(&script).exits(0);
        let before = scratch.snapshot("b/mon");
        for line in ["verify -R b", "repair -R b", "repair -R b/mon b/tue", "decode b/mon -o -"] {
            scratch.run(line).exits(3);
            assert_eq!(scratch.snapshot("b/mon"), before, "{script}: {line}");
        }
    }
}

#[test]
fn a_set_in_one_folder_fills_no_other_day_with_what_it_lacks() {
    for (harm, code) in [(": > db.000.pyrit; : > db.001.pyrit", 3), ("rm db.000.pyrit", 0)] {
        let scratch = days(&["mon", "tue"]);
        let whole = scratch.snapshot("b/tue");
        scratch.shell(&format!("rm b/tue/*[01].pyrit; cd b/mon; rm *[2-4].pyrit; {harm}")).exits(0);
        let before = scratch.snapshot("b/mon");
        scratch.run("repair b/mon b/tue").exits(code);
        assert_eq!([scratch.snapshot("b/mon"), scratch.snapshot("b/tue")], [before, whole]);
    }
}

#[test]
fn a_lost_day_among_others_is_no_stray_and_is_not_decoded_as_another() {
    let scratch = days(&["mon", "tue", "wed"]);
    (1..5).for_each(|index| scratch.remove(shard_of("mon", index)));
    scratch.run("verify b/mon b/tue b/wed").exits(3);
    (0..5).for_each(|index| scratch.write(shard_of("mon", index), b""));
    scratch.run("decode b/mon b/tue -o -").exits(2).says("lost set").says("--set");
}

#[test]
fn a_wreck_alone_on_its_disk_is_repaired_if_the_folder_is_named() {
    let scratch = Scratch::new();
    scratch.shell("echo x > f; $0 encode f -k 2 -r 1 -o m/a -o m/b -o m/c").exits(0);
    let whole = scratch.snapshot("m/b");
    for (harm, sources) in WRECKS.into_iter().zip(["m/c m/b m/a", "-R m m/b", "m/a m/b m/c"]) {
        scratch.edit("m/b/f.001.pyrit", harm);
        scratch.run("verify -R m").exits(3).says("name their folder");
        scratch.run(&format!("verify {sources}")).exits(1).says("m/b/f.001.pyrit is damaged");
        scratch.run(&format!("repair {sources}")).exits(0);
        assert_eq!(scratch.snapshot("m/b"), whole);
    }
}

#[test]
fn one_good_chunk_tells_whose_a_file_is_in_any_folder() {
    let (scratch, len) = (Scratch::encoded(4 * STRIPE + 9), 4 * STRIPE + 9);
    let mut bytes = scratch.read(shard(1));
    bytes[..DESCRIPTION + 3 * FRAME].fill(0);
    bytes[DESCRIPTION + 4 * FRAME..].fill(0);
    scratch.remove(shard(1));
    scratch.write("far/f.001.pyrit", &bytes);
    [0, 2]
        .into_iter()
        .for_each(|index| scratch.edit(&shard(index), |bytes| bytes[DESCRIPTION + 3 * FRAME] ^= 1));
    scratch.assert_decodes("s far", &random_bytes(len));
}

#[test]
fn force_replaces_no_set_whose_name_only_gives_the_same_file_names() {
    let scratch = Scratch::new();
    scratch.shell("echo x > f; $0 encode f --name \"$(printf 'a\\tb')\" -o s").exits(0);
    let before = scratch.snapshot("s");
    scratch.run("encode f --name a_b -o s --force").exits(2).says("another --name");
    assert_eq!(scratch.snapshot("s"), before);
}
