//! Scrubbing many backups, and the messages on the way.

use crate::support::*;

/// Two backups of one name, in folders of their own.
fn backups() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("all/notes.txt", b"unrelated");
    scratch.shell("for day in mon tue; do echo $day > f; $0 encode f -k 4 -r 2 -o all/$day/deep; done; ln -s .. all/mon/loop").exits(0);
    scratch
}

#[test]
fn recursive_commands_end_in_a_summary() {
    let scratch = backups();
    scratch.run("verify all").exits(3).says("--recursive");
    let whole = scratch.snapshot("all/tue/deep");
    scratch.remove("all/tue/deep/f.001.pyrit");
    let last_line = |line: &str, code| {
        String::from_utf8(scratch.run(line).exits(code).0.stdout)
            .unwrap()
            .lines()
            .last()
            .unwrap()
            .to_owned()
    };
    assert_eq!(last_line("verify all --recursive", 1), "2 sets: 1 intact, 1 repairable, 0 lost");
    assert_eq!(last_line("info all --recursive", 0), "2 sets: 1 complete, 1 incomplete");
    assert_eq!(last_line("repair all --recursive", 0), "2 sets: 1 intact, 1 repaired, 0 lost");
    assert_eq!(scratch.snapshot("all/tue/deep"), whole);

    scratch.write("all/tue/more notes", b"words");
    scratch.run("verify all --recursive").exits(0).says("left out 2 other files");

    // Another day's backup does not make this one a stray.
    (0..3).for_each(|index| scratch.remove(format!("all/tue/deep/f.00{index}.pyrit")));
    assert_eq!(last_line("verify all --recursive", 3), "2 sets: 1 intact, 0 repairable, 1 lost");
    assert_eq!(
        scratch.run("verify all --recursive --json").json()["sets"].as_array().unwrap().len(),
        2
    );
}

#[test]
fn a_recursive_repair_fills_a_new_disk_only_if_it_is_named() {
    let scratch = Scratch::new();
    scratch.write("f", b"content");
    scratch.run("encode f -k 4 -r 2 -o mnt/a -o mnt/b -o mnt/c").exits(0);
    let whole = scratch.snapshot("mnt/b");
    scratch.shell("rm mnt/b/*; $0 repair mnt mnt/b --recursive").exits(0);
    assert_eq!(scratch.snapshot("mnt/b"), whole);

    scratch.write("mnt/letters/one", b"hello");
    let ran = scratch.shell("rm mnt/b/*; mkdir mnt/lost+found; $0 repair mnt --recursive --quiet");
    ran.exits(0).says("weaker than it was").says("mnt/b. Next time");
    assert!(scratch.names("mnt/b").is_empty() && scratch.names("mnt/lost+found").is_empty());
    assert_eq!(scratch.names("mnt/letters"), ["one"]);
}

#[test]
fn quiet_prints_only_what_needs_attention() {
    let scratch = backups();
    for line in
        ["verify all --recursive", "repair all --recursive", "encode f -o s", "decode s -o out"]
    {
        assert_eq!(scratch.run(&format!("{line} --quiet")).exits(0).text(), "");
    }
    scratch.remove("all/tue/deep/f.001.pyrit");
    let text =
        scratch.run("verify all --recursive --quiet").exits(1).says("shard 1: missing").text();
    assert!(!text.contains("is intact"));
}

#[test]
fn lists_of_sets_say_when_each_was_written() {
    let scratch = backups();
    scratch.shell("TZ=UTC0 touch -t 202001020304.05 all/mon/deep/*").exits(0);
    for line in
        ["decode all/mon/deep all/tue/deep", "info all --recursive", "info all --recursive --json"]
    {
        scratch.run(line).says("2020-01-02T03:04:05Z");
    }
}

#[test]
fn messages_say_what_happened_and_what_to_do() {
    let scratch = Scratch::new();
    scratch.write("f", b"content");
    scratch.run("encode f -r 0 -o none").exits(0).says("warning: with -r 0 nothing is protected");
    scratch
        .run("encode f -o a -o b -o c -o d")
        .exits(0)
        .says("wrote 14 shards (f.000.pyrit and on) into a, b, c and d");
    scratch.shell("rm a/f.000.pyrit; chmod a-w a").exits(0);
    scratch.run_unprivileged("repair a b c d").exits(4).says("-o DIR");
    scratch.shell("chmod u+w a").exits(0);
}

#[test]
fn completions_and_the_man_page_have_every_command() {
    let scratch = Scratch::new();
    for line in ["completions bash", "completions zsh", "completions fish", "man"] {
        scratch.run(line).exits(0).says("repair").says("salvage").says("recursive");
    }
}

#[test]
fn a_recursive_search_says_what_it_passes_over() {
    let scratch = backups();
    scratch
        .shell("mkdir elsewhere; ln -s ../elsewhere all/link; mkdir -m 0 all/lost+found")
        .exits(0);
    let ran = scratch.run_unprivileged("verify all --recursive --quiet").exits(0);
    ran.says("all/link: it is a link to a folder").says("all/lost+found");
}

#[test]
fn among_many_other_files_a_shard_without_descriptions_is_still_found() {
    let scratch = Scratch::encoded(5000);
    (0..5000).for_each(|number| scratch.write(format!("s/other/{number}"), b"x"));
    scratch.edit(&shard(2), |bytes| {
        let end = bytes.len() - DESCRIPTION;
        bytes[..DESCRIPTION].fill(0);
        bytes[end..].fill(0);
    });
    scratch.rename(&shard(2), "s/other/nameless");
    let ran = scratch.run("verify s --recursive --json").exits(1).says("left out 5000 other files");
    assert_eq!(ran.json()["sets"][0]["shards"][2]["path"], "s/other/nameless");
    assert_eq!(ran.json()["left_out_unnamed"], 4000);
}
