//! Random trees come back the same, and what is salvaged of them is right.

use crate::support::*;
use fastrand::Rng;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

#[derive(Debug, PartialEq)]
pub struct Facts {
    mode: u32,
    modified: i64,
    /// The hash of a file, or the target of a link.
    content: OsString,
    /// The first name of the same file.
    first: PathBuf,
}

/// Of all below `top`.
pub fn facts(top: &Path) -> BTreeMap<PathBuf, Facts> {
    let (mut all, mut firsts, mut waiting) =
        (BTreeMap::new(), BTreeMap::new(), vec![PathBuf::new()]);
    while let Some(name) = waiting.pop() {
        let path = top.join(&name);
        let found = path.symlink_metadata().unwrap();
        let mut content = OsString::new();
        if found.is_dir() {
            waiting.extend(
                path.read_dir().unwrap().map(|entry| name.join(entry.unwrap().file_name())),
            );
            waiting.sort();
        } else if found.is_symlink() {
            content = path.read_link().unwrap().into();
        } else {
            content = blake3::hash(&fs::read(&path).unwrap()).to_string().into();
        }
        let first = firsts.entry((found.dev(), found.ino())).or_insert(name.clone()).clone();
        all.insert(name, Facts { mode: found.mode(), modified: found.mtime(), content, first });
    }
    all
}

#[track_caller]
pub fn assert_same(top: &Path, expected: &BTreeMap<PathBuf, Facts>, case: &str) {
    let found = facts(top);
    expected
        .iter()
        .for_each(|(name, facts)| assert_eq!(found.get(name), Some(facts), "{case}: {name:?}"));
    assert_eq!(found.len(), expected.len(), "{case}");
}

fn text(rng: &mut Rng, pieces: &[&[u8]], longest: usize) -> OsString {
    let len = [rng.usize(1..9), rng.usize(90..110), rng.usize(1..=longest)][rng.usize(..3)];
    let mut bytes = Vec::new();
    while bytes.len() < len {
        bytes.extend(pieces[rng.usize(..pieces.len())]);
    }
    OsString::from_vec(bytes)
}

/// Half are from so few that they meet again in other folders.
fn name(rng: &mut Rng) -> OsString {
    if rng.bool() {
        return (0..rng.usize(1..3))
            .map(|_| ["a", "n", "\\", "\n"][rng.usize(..4)])
            .collect::<String>()
            .into();
    }
    let odd: &[u8] = if cfg!(target_os = "linux") { b"\xff" } else { b"~" };
    text(rng, &[b"a", b"b", b".", b" ", b"\n", b"\\", b"-", "中".as_bytes(), odd], 250)
}

/// Fills `top`. Some files are copies of `inner`.
pub fn grow(top: &Path, rng: &mut Rng, inner: &[u8]) {
    fs::create_dir_all(top).unwrap();
    let (mut folders, mut files) = (vec![top.to_owned()], Vec::<PathBuf>::new());
    for _ in 0..rng.usize(10..40) {
        let path = folders[rng.usize(..folders.len())].join(name(rng));
        if path.as_os_str().len() > 900 || path.symlink_metadata().is_ok() {
            continue;
        }
        match rng.u8(..10) {
            0 | 1 => {
                fs::create_dir(&path).unwrap();
                folders.push(path);
                continue;
            }
            2 => std::os::unix::fs::symlink(
                text(rng, &[b"x", b"/", b"./", b"..", b"\n"], 300),
                &path,
            )
            .unwrap(),
            3 if !files.is_empty() => {
                fs::hard_link(&files[rng.usize(..files.len())], &path).unwrap()
            }
            4 => fs::write(&path, inner).unwrap(),
            5 => {
                let (file, pages) = (fs::File::create(&path).unwrap(), rng.u64(2..120));
                file.set_len(pages * 4096 + rng.u64(..2) * 77).unwrap();
                (0..rng.u64(1..pages)).for_each(|_| {
                    file.write_all_at(&[rng.u8(1..)], rng.u64(..pages * 4096)).unwrap()
                });
            }
            _ => fs::write(&path, random_bytes([0, 512, rng.usize(..20_000)][rng.usize(..3)]))
                .unwrap(),
        }
        files.push(path);
    }
    for path in files.iter().filter(|path| !path.is_symlink()).chain(folders.iter().rev()) {
        let time = SystemTime::UNIX_EPOCH - Duration::from_secs(1 << 28)
            + Duration::from_secs(rng.u64(..1 << 31));
        fs::File::open(path).unwrap().set_modified(time).unwrap();
        let mode = rng.u32(..0o1000) | if path.is_dir() { 0o500 } else { 0o400 };
        fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
    }
}

#[test]
fn random_trees_come_back_the_same() {
    for seed in 0..40 {
        let (scratch, rng) = (Scratch::new(), &mut Rng::with_seed(seed));
        grow(&scratch.path("top"), rng, b"plain");
        let expected = facts(&scratch.path("top"));
        let run = |line: &str| {
            if seed % 8 == 0 { scratch.run_unprivileged(line) } else { scratch.run(line) }
        };
        run("encode top -k 3 -r 1 -o s").exits(0);
        scratch.remove(format!("s/top.tar.00{}.pyrit", seed % 4));
        // The second time, all is in the way, and some of it is read-only.
        for options in ["", "--force"] {
            run(&format!("decode s --unpack -o out {options}")).exits(0);
            assert_same(&scratch.path("out/top"), &expected, &format!("seed {seed}"));
            assert_eq!(scratch.names("out"), ["top"]);
        }
        let listed = scratch.run("list s --json").exits(0).json();
        assert_eq!(listed["entries"].as_array().unwrap().len(), expected.len());

        let one = expected.keys().nth(rng.usize(..expected.len())).unwrap();
        let bytes = hex::encode(
            Path::new("top").iter().chain(one).collect::<PathBuf>().into_os_string().into_vec(),
        );
        let entry =
            listed["entries"].as_array().unwrap().iter().find(|entry| entry["path_hex"] == bytes);
        let only = entry.unwrap()["path"].as_str().unwrap();
        scratch
            .run_with(&["decode", "s", "--unpack", "-o", "part", "--only", only].map(AsRef::as_ref))
            .exits(0);
        let part = facts(&scratch.path("part/top"));
        assert!(
            part.keys()
                .eq(expected.keys().filter(|name| name.starts_with(one) || one.starts_with(name)))
        );
        assert!(
            part.iter().all(|(name, found)| found.content == expected[name].content),
            "seed {seed}"
        );
        scratch.shell("chmod -R u+w .").exits(0);
    }
}

#[test]
fn of_entries_that_collide_each_is_in_place_or_named() {
    let mut outcomes = [0, 0];
    for seed in 0..60 {
        let (scratch, rng) = (Scratch::new(), &mut Rng::with_seed(seed));
        let path = |rng: &mut Rng| ["a", "b", "ab", "a/b", "a/a", "b/a", "a/b/a"][rng.usize(..7)];
        let entries: Vec<_> = (0..rng.usize(2..9))
            .map(|_| (path(rng), b"001255"[rng.usize(..6)], path(rng)))
            .collect();
        let (mut kinds, mut named) = (BTreeMap::<PathBuf, u8>::new(), 0);
        for &(name, kind, original) in &entries {
            let kind_of = |path: &Path| kinds.get(path).copied();
            let kind = if kind == b'1' {
                kind_of(original.as_ref()).filter(|&kind| kind != b'5')
            } else {
                Some(kind)
            };
            let way = || Path::new(name).ancestors().skip(1);
            let is_folder = kind_of(name.as_ref()) == Some(b'5');
            match kind.filter(|&kind| kind == b'5' || !is_folder) {
                Some(kind) if way().all(|above| kind_of(above).is_none_or(|kind| kind == b'5')) => {
                    kinds.extend(
                        way().map(|above| (above.to_owned(), b'5')).chain([(name.into(), kind)]),
                    );
                }
                _ => {
                    kinds.retain(|path, _| is_folder || path != Path::new(name));
                    named += 1;
                }
            }
        }
        kinds.insert(PathBuf::new(), b'5');

        crate::folders::hostile(&scratch, &entries);
        let ran = scratch.run("decode s --unpack -o out").exits(if named == 0 { 0 } else { 4 });
        assert_eq!(ran.text().matches("not restored:").count(), named, "{entries:?}");
        let kind = |facts: Facts| match facts.mode >> 12 {
            0o04 => b'5',
            0o12 => b'2',
            _ => b'0',
        };
        let found =
            facts(&scratch.path("out")).into_iter().map(|(path, facts)| (path, kind(facts)));
        assert_eq!(found.collect::<BTreeMap<_, _>>(), kinds, "{entries:?}");
        outcomes[usize::from(named > 0)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}

#[test]
fn what_salvage_puts_in_place_is_right() {
    let (mut restored, mut guesses) = (0, 0);
    for seed in 0..40 {
        let (scratch, rng) = (Scratch::new(), &mut Rng::with_seed(seed));
        // The stored archives have the same names, with other contents.
        grow(&scratch.path("old/top"), &mut rng.clone(), b"outdated");
        let pack = ["$0 encode top -o ../t && $0 decode ../t -o ../inner", "tar -cf ../inner top"]
            [seed as usize % 2];
        scratch.shell(&format!("cd old && {pack}")).exits(0);
        grow(&scratch.path("top"), rng, &scratch.read("inner"));
        let encode =
            ["$0 encode top", "tar -c top | $0 encode - --name top.tar"][seed as usize / 2 % 2];
        scratch.shell(&format!("{encode} -k 20 -r 0 -o s")).exits(0);
        let mut shards = scratch.names("s");
        rng.shuffle(&mut shards);
        shards[..rng.usize(1..6)]
            .iter()
            .for_each(|shard| scratch.remove(Path::new("s").join(shard)));

        scratch.run("decode s --salvage --unpack -o out").exits(3);
        let expected = facts(&scratch.path("top"));
        guesses += usize::from(scratch.path("out/top.tar.guessed").exists());
        assert!(scratch.names("out").iter().all(|name| name == "top" || name == "top.tar.guessed"));
        let top = Some(scratch.path("out/top")).filter(|top| top.exists());
        for (name, found) in top.iter().flat_map(|top| facts(top)) {
            let original = &expected[&name];
            assert_eq!(found.content, original.content, "seed {seed}: {name:?}");
            assert!(
                found.mode == original.mode || found.mode == 0o040_700,
                "seed {seed}: {name:?}"
            );
            restored += 1;
        }
        scratch.shell("chmod -R u+w .").exits(0);
    }
    assert!(restored > 300 && guesses > 10, "{restored} restored, {guesses} with guesses");
}
