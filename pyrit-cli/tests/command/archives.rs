//! Choosing what goes into an archive and what comes out, and what it says on the way.

use crate::support::*;
use std::os::unix::fs::MetadataExt;

fn project() -> Scratch {
    let scratch = Scratch::new();
    for name in ["p/a.o", "p/keep.o", "p/src/b.o", "p/src/main", "p/src/cache/x", "p/cache/x"] {
        scratch.write(name, name.as_bytes());
    }
    scratch
}

fn paths(scratch: &Scratch) -> Vec<String> {
    let listed = scratch.run("list s --json").exits(0).json();
    listed["entries"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| entry["path"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn exclude_takes_the_patterns_of_gitignore() {
    let scratch = project();
    let ran = scratch
        .run("encode p -o s --exclude *.o --exclude !keep.o --exclude /cache/ --exclude p/src");
    ran.exits(0).says("--exclude p/src has decided nothing");
    assert_eq!(
        paths(&scratch),
        ["p", "p/keep.o", "p/src", "p/src/cache", "p/src/cache/x", "p/src/main"]
    );
    scratch.run("encode p -o t --exclude [z-a]").exits(2).says("[z-a]");
    scratch.run("encode p/a.o -o t --exclude x").exits(2).says("for folders");
    assert!(!scratch.path("t").exists());
}

#[test]
fn only_restores_what_is_asked_for_or_nothing() {
    let scratch = project();
    scratch.shell("ln p/a.o p/src/twin; $0 encode p -o s").exits(0);
    scratch
        .run("decode s --unpack -o out --only p/src --only p/sr")
        .exits(2)
        .says("p/sr in the archive");
    assert!(scratch.names("out").is_empty());
    scratch.run("decode s --unpack -o out --only ./p/src/twin --only p/cache/").exits(0);
    assert_eq!(scratch.names("out/p"), ["cache", "src"]);
    assert_eq!(
        (scratch.names("out/p/src"), scratch.read("out/p/src/twin")),
        (vec!["twin".into()], b"p/a.o".to_vec())
    );
    scratch.run("decode s --only p").exits(2).says("--unpack");
}

#[test]
fn list_shows_the_entries_and_decode_points_to_unpack() {
    let scratch = Scratch::new();
    scratch.shell("mkdir d; echo one > d/f; ln -s f d/l; chmod 640 d/f; TZ=UTC0 touch -t 202001020304.05 d/f; $0 encode d -o s").exits(0);
    scratch
        .run("list s")
        .exits(0)
        .says("-rw-r-----            4 2020-01-02T03:04:05Z d/f\n")
        .says("d/l -> f");
    scratch.run("decode s").exits(0).says("--unpack");
    (0..5).for_each(|index| scratch.remove(format!("s/d.tar.00{index}.pyrit")));
    assert_eq!(scratch.run("list s --json").exits(3).json()["entries"], serde_json::json!([]));
    Scratch::encoded(5000).run("list s").exits(2).says("not a whole tar archive");
}

#[test]
fn what_cannot_be_unpacked_is_named() {
    let scratch = Scratch::new();
    scratch.shell("mkdir d; mkfifo d/pipe; echo x > d/z; tar -c d | $0 encode - -o s").exits(0);
    scratch.run("decode s --unpack -o out").exits(4).says("not restored: d/pipe");
    assert_eq!(scratch.names("out/d"), ["z"]);
    scratch
        .shell("tar -cz d | $0 encode - -o z; $0 decode z --unpack")
        .exits(2)
        .says("| gzip -d | tar -x");
    scratch
        .shell("tar -c d/z | head -c 600 | $0 encode - -o c; $0 decode c --unpack -o cut")
        .exits(2)
        .says("cut short");
    assert!(scratch.names("cut").is_empty());
}

#[test]
fn an_empty_folder_that_replaces_content_gets_a_warning() {
    let scratch = project();
    scratch
        .shell("$0 encode p -o s; rm -r p; mkdir -p p/mount; $0 encode -q p -o s --force")
        .exits(0)
        .says("was empty");
    assert_eq!(scratch.run("encode -q p -o s --force").exits(0).text(), "");
}

#[test]
fn names_like_its_own_temporary_ones_come_back() {
    let scratch = Scratch::new();
    scratch.write("out/.n.pyrit-unpacking/mine", b"kept");
    ["n/f", ".n.pyrit-unpacking/lock"].into_iter().for_each(|name| scratch.write(name, b"packed"));
    scratch
        .shell("$0 encode n .n.pyrit-unpacking --name n -o s && $0 decode s --unpack -o out")
        .exits(0);
    assert_eq!(scratch.names("out/.n.pyrit-unpacking"), ["lock", "mine"]);
    scratch.run("decode s --unpack -o out").exits(2).says("exists");
}

#[test]
fn nothing_lies_more_open_than_it_did() {
    let scratch = Scratch::new();
    let mode = |name: &str| scratch.path(name).metadata().unwrap().mode() & 0o777;
    scratch
        .shell(
            "umask 022; mkdir -m 700 home; mkdir home/d; echo x > home/d/f; $0 encode home/d -o s",
        )
        .exits(0);
    assert_eq!(mode("s/d.tar.000.pyrit"), 0o600);
    let ran = scratch
        .shell("umask 022; mkdir -p out/home; $0 encode home -o t && $0 decode t --unpack -o out");
    ran.exits(0).says("made out/home/d private");
    assert_eq!([mode("out/home"), mode("out/home/d")], [0o755, 0o700]);
}

#[cfg(target_os = "linux")]
#[test]
fn paths_far_beyond_path_max_come_back() {
    let scratch = Scratch::new();
    let down = "for i in $(seq 90); do mkdir -p $n; cd -P $n; done";
    let script = format!(
        "set -e; n=$(printf %0200d 7); mkdir d; (cd d; {down}; echo deep > f; ln f g; ln -s f l) 2>/dev/null
        $0 encode d -o s; $0 decode s --unpack -o out; $0 decode s --unpack -o out --force
        (cd out/d; {down}; cat l; test f -ef g) 2>/dev/null; rm -r d out"
    );
    scratch.shell(&script).exits(0).says("deep");
}
