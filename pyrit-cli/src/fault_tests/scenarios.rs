//! The commands that are interrupted, and what must hold afterwards.

use crate::commands::{self, arguments::Line};
use crate::failure::Exit;
use crate::read::recover::{Extent, assess, recover};
use crate::read::{discover::discover, health::Health, set::Set, stripes::Method};
use clap::Parser;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

const OLD: &[u8] = b"what was there before";
const NEW: &[u8] = b"what is to be there afterwards";

/// In its lines, `@` stands for the rig's folder.
pub struct Scenario {
    pub line: &'static str,
    pub set_up: fn(&Path),
    /// What holds at every moment.
    pub is_safe: fn(&Path) -> bool,
    /// What exit code 0 promises.
    pub is_done: fn(&Path) -> bool,
}

impl Scenario {
    /// Each of its runs moves megabytes, so it gets fewer.
    pub fn is_long(&self) -> bool {
        self.line.contains("long")
    }

    pub fn success(&self) -> Exit {
        if self.line.contains("--salvage") { Exit::Unrecoverable } else { Exit::Done }
    }
}

pub fn run(root: &Path, line: &str) -> Exit {
    let words = line.split(' ').map(|word| word.replace('@', root.to_str().unwrap()));
    commands::run(&Line::parse_from(["pyrit".to_owned()].into_iter().chain(words)).command)
}

fn sets(root: &Path) -> Vec<Set> {
    discover(&["a", "b", "c", "d", "c/deep"].map(|folder| root.join(folder)), None, false)
        .unwrap()
        .sets
}

/// The content of each set that can be decoded.
fn contents(root: &Path) -> Vec<Vec<u8>> {
    let decoded = |set: &Set| {
        let mut content = Vec::new();
        let findings = recover(set, Method::Quick, Extent::All, "", |stripe| {
            content.extend(stripe.content());
            Ok(())
        });
        findings.unwrap().is_recovered.then_some(content)
    };
    sets(root).iter().filter_map(decoded).collect()
}

fn has_old_or_new(root: &Path) -> bool {
    contents(root).iter().any(|content| content == OLD || content == NEW)
}

/// Whether there is one set, with this content and a good file for every shard.
fn is_intact(root: &Path, content: &[u8]) -> bool {
    let has_all = |set: &Set| {
        Health::new(set, Some(&assess(set, Extent::All).unwrap().1)).bad_shards().is_empty()
    };
    contents(root) == [content] && sets(root).iter().all(has_all)
}

fn has_only_new(root: &Path) -> bool {
    is_intact(root, NEW)
}

fn inputs(root: &Path) {
    fs::write(root.join("old"), OLD).unwrap();
    fs::write(root.join("new"), NEW).unwrap();
}

fn old_set(root: &Path, options: &str) {
    inputs(root);
    assert_eq!(run(root, &format!("encode @/old --name f {options}")), Exit::Done);
}

fn spoil(path: &Path) {
    let mut bytes = fs::read(path).unwrap();
    bytes[100] ^= 1;
    fs::write(path, bytes).unwrap();
}

/// As after a power cut in which only the renames in `b` lasted.
fn half_renamed(root: &Path) {
    fs::write(root.join("older"), "not wanted").unwrap();
    assert_eq!(run(root, "encode @/older --name f -k 3 -r 1 -o @/a -o @/b"), Exit::Done);
    old_set(root, "-k 3 -r 1 -o @/x -o @/y");
    for index in [0, 2] {
        let rename = |from: String, to: String| fs::rename(root.join(from), root.join(to)).unwrap();
        rename(format!("x/f.00{index}.pyrit"), format!("a/.f.00{index}.pyrit.pyrit-encoding"));
        rename(format!("y/f.00{}.pyrit", index + 1), format!("b/f.00{}.pyrit", index + 1));
    }
}

fn output_is(root: &Path, content: &[u8]) -> bool {
    fs::read(root.join("new")).is_ok_and(|found| found == content)
}

fn folder(root: &Path) {
    fs::create_dir_all(root.join("photos/inner")).unwrap();
    fs::write(root.join("photos/one"), NEW).unwrap();
    fs::write(root.join("photos/inner/two"), NEW).unwrap();
}

/// Whether each file of that folder is in `out` with one of `contents`, where `None` is no file.
fn unpacked_is(root: &Path, contents: &[Option<&[u8]>]) -> bool {
    ["one", "inner/two"].iter().all(|name| {
        contents.contains(&fs::read(root.join("out/photos").join(name)).ok().as_deref())
    })
}

fn has_archive(root: &Path) -> bool {
    contents(root)
        .iter()
        .any(|content| content.windows(NEW.len()).filter(|bytes| *bytes == NEW).count() == 2)
}

/// At `-k 1`, that is two stripes and a bit, which go through the threads of the pipeline.
fn long() -> Vec<u8> {
    NEW.repeat((1 << 20) / NEW.len() + 9)
}

fn long_set(root: &Path) {
    fs::write(root.join("long"), long()).unwrap();
    assert_eq!(run(root, "encode @/long -k 1 -r 1 -o @/a"), Exit::Done);
    fs::remove_file(root.join("long")).unwrap();
    fs::remove_file(root.join("a/long.000.pyrit")).unwrap();
}

const fn encoding(line: &'static str, set_up: fn(&Path), is_safe: fn(&Path) -> bool) -> Scenario {
    Scenario { line, set_up, is_safe, is_done: has_only_new }
}

const fn repairing(line: &'static str, set_up: fn(&Path)) -> Scenario {
    Scenario { line, set_up, is_safe: has_old_or_new, is_done: |root| is_intact(root, OLD) }
}

pub const SCENARIOS: &[Scenario] = &[
    encoding("encode @/new --name f -k 3 -r 1 -o @/c/deep", inputs, |_| true),
    encoding("encode @/new --name f -k 3 -r 1 -o @/a -o @/b", inputs, |_| true),
    encoding(
        "encode @/new --name f -k 3 -r 1 -o @/a --force",
        |root| old_set(root, "-k 3 -r 1 -o @/a"),
        has_old_or_new,
    ),
    encoding(
        "encode @/new --name f -k 3 -r 1 -o @/a -o @/b --force",
        |root| old_set(root, "-k 3 -r 1 -o @/a -o @/b"),
        has_old_or_new,
    ),
    // The surplus shards are enough to give the old content.
    encoding(
        "encode @/new --name f -k 2 -r 0 -o @/a -o @/b --force",
        |root| old_set(root, "-k 2 -r 3 -o @/a -o @/b -o @/a"),
        has_old_or_new,
    ),
    encoding("encode @/new --name f -k 3 -r 1 -o @/a -o @/b --force", half_renamed, has_old_or_new),
    // It is not given the folder that shows what the leftovers are part of.
    encoding("encode @/new --name f -k 3 -r 1 -o @/a --force", half_renamed, has_old_or_new),
    repairing("repair @/a @/b", half_renamed),
    repairing("repair @/a", |root| {
        old_set(root, "-k 2 -r 2 -o @/a");
        fs::remove_file(root.join("a/f.000.pyrit")).unwrap();
        spoil(&root.join("a/f.002.pyrit"));
    }),
    repairing("repair @/a @/b @/c @/d", |root| {
        old_set(root, "-k 2 -r 2 -o @/a -o @/b -o @/c -o @/d");
        fs::remove_file(root.join("b/f.001.pyrit")).unwrap();
        spoil(&root.join("a/f.000.pyrit"));
    }),
    repairing("repair @/a -o @/c/deep", |root| {
        old_set(root, "-k 2 -r 2 -o @/a");
        fs::remove_file(root.join("a/f.001.pyrit")).unwrap();
    }),
    Scenario {
        line: "decode @/a -o @/new --force",
        set_up: |root| old_set(root, "-k 2 -r 1 -o @/a"),
        is_safe: |root| output_is(root, NEW) || output_is(root, OLD),
        is_done: |root| output_is(root, OLD),
    },
    Scenario {
        line: "decode @/a @/b -o @/out/",
        set_up: |root| old_set(root, "-k 2 -r 1 -o @/a -o @/b"),
        is_safe: |root| fs::read(root.join("out/f")).ok().is_none_or(|found| found == OLD),
        is_done: |root| fs::read(root.join("out/f")).is_ok_and(|found| found == OLD),
    },
    Scenario {
        line: "encode @/photos --name f -k 2 -r 1 -o @/a --force",
        set_up: |root| {
            old_set(root, "-k 2 -r 1 -o @/a");
            folder(root);
        },
        is_safe: |root| has_old_or_new(root) || has_archive(root),
        is_done: |root| has_archive(root) && !has_old_or_new(root),
    },
    // One file is replaced, and one folder is new. For root, the other folder changes its group.
    Scenario {
        line: "decode @/a --unpack -o @/out --force",
        set_up: |root| {
            folder(root);
            fs::set_permissions(root.join("photos"), PermissionsExt::from_mode(0o750)).unwrap();
            let _ = std::os::unix::fs::chown(root.join("photos"), None, Some(8));
            assert_eq!(run(root, "encode @/photos -k 2 -r 1 -o @/a"), Exit::Done);
            fs::create_dir_all(root.join("out/photos")).unwrap();
            fs::write(root.join("out/photos/one"), OLD).unwrap();
        },
        is_safe: |root| {
            root.join("out/photos/one").exists() && unpacked_is(root, &[None, Some(OLD), Some(NEW)])
        },
        is_done: |root| unpacked_is(root, &[Some(NEW)]),
    },
    Scenario {
        line: "encode @/long --name f -k 1 -r 1 -o @/a --force",
        set_up: |root| {
            old_set(root, "-k 1 -r 1 -o @/a");
            fs::write(root.join("long"), long()).unwrap();
        },
        is_safe: |root| contents(root).iter().any(|content| content == OLD || *content == long()),
        is_done: |root| is_intact(root, &long()),
    },
    Scenario {
        line: "repair @/a --set long",
        set_up: long_set,
        is_safe: |root| contents(root) == [long()],
        is_done: |root| is_intact(root, &long()),
    },
    Scenario {
        line: "decode @/a --set long -o @/new",
        set_up: long_set,
        is_safe: |root| !root.join("new").exists() || output_is(root, &long()),
        is_done: |root| output_is(root, &long()),
    },
    Scenario {
        line: "decode @/a -o @/device",
        set_up: |root| {
            old_set(root, "-k 2 -r 1 -o @/a");
            std::os::unix::fs::symlink("/dev/null", root.join("device")).unwrap();
        },
        is_safe: has_old_or_new,
        is_done: has_old_or_new,
    },
];
