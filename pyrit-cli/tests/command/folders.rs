//! Folders as archives.

use crate::support::*;
use std::os::unix::fs::MetadataExt;

const PHOTOS: &str = r#"set -e; umask 022; long=$(printf '%0150d' 7)
mkdir -p photos/empty "photos/$long" photos/locked
echo one > photos/a; echo two > "photos/$long/$long"; echo three > photos/locked/b; : > photos/nothing
ln photos/a photos/twin; ln -s ./../photos//a photos/near; ln -s "$long/$long" photos/far; ln -s /nowhere photos/out
[ "$(uname)" != Linux ] || echo four > "$(printf 'photos/caf\351')"
chmod 751 photos/a; touch -t 200102030405 photos/a photos/empty; touch -t 196001010000 photos/nothing
touch -h -t 200203040506 photos/near; chmod 555 photos/locked"#;

/// Everything that is to come back, for each path below `folder`.
fn listing(folder: &std::path::Path) -> Vec<String> {
    let mut lines = Vec::new();
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let (path, found) = (entry.path(), entry.metadata().unwrap());
        let inside = (
            path.read_link().ok(),
            found.is_file().then(|| std::fs::read(&path).unwrap()),
            found.is_dir().then(|| listing(&path)),
        );
        lines.push(format!(
            "{:?} {:o} {} {} {inside:?}",
            entry.file_name(),
            found.mode(),
            found.mtime(),
            found.nlink()
        ));
    }
    lines.sort();
    lines
}

/// Encodes an archive with these names, kinds and link targets, which no tar would write.
pub fn hostile(scratch: &Scratch, entries: &[(&str, u8, &str)]) {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, kind, link) in entries {
        let mut header = tar::Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_link_name_literal(link).unwrap();
        header.set_entry_type(tar::EntryType::new(*kind));
        header.set_mode(0o6755);
        header.set_size(0);
        header.set_cksum();
        builder.append(&header, std::io::empty()).unwrap();
    }
    scratch.write("x.tar", &builder.into_inner().unwrap());
    scratch.run("encode x.tar -k 2 -r 1 -o s --force").exits(0);
}

#[test]
fn a_folder_comes_back_and_tar_reads_it() {
    let scratch = Scratch::new();
    scratch.shell(PHOTOS).exits(0);
    scratch.run("encode photos/ -o s").exits(0).says("photos.tar");
    scratch.remove("s/photos.tar.002.pyrit");
    scratch.run_unprivileged("decode s --unpack -o out").exits(0);
    assert_eq!(scratch.names("out"), ["photos"]);
    assert_eq!(listing(&scratch.path("out/photos")), listing(&scratch.path("photos")));
    scratch.shell("mkdir t; $0 decode s -o - | tar -xp -C t").exits(0);
    assert_eq!(listing(&scratch.path("t/photos")), listing(&scratch.path("photos")));
    scratch.shell("chmod -R u+w .").exits(0);
}

#[test]
fn several_paths_and_the_current_folder_need_a_name() {
    let scratch = Scratch::new();
    ["a/x", "b/x", "c"].into_iter().for_each(|name| scratch.write(name, name.as_bytes()));
    scratch.run("encode a c -o s").exits(2).says("--name");
    scratch.run("encode a/x b/x --name n -o s").exits(2).says("both");
    scratch.run("encode a - --name n -o s").exits(2).says("standard input");
    scratch.shell("$0 encode a c --name both.tar -o s && $0 decode s --unpack -o out").exits(0);
    assert_eq!((scratch.read("out/a/x"), scratch.read("out/c")), (b"a/x".to_vec(), b"c".to_vec()));
    scratch
        .shell("$0 encode c --archive -o t && $0 decode t --unpack -o one")
        .exits(0)
        .says("c.tar");
    assert_eq!(scratch.names("one"), ["c"]);

    // Twice, so that there are earlier shards to leave out too.
    scratch.shell("cd a && $0 encode . --name n && $0 encode . --name n --force && $0 decode . --unpack -o ../self").exits(0);
    assert_eq!(scratch.names("self/a"), ["x"]);
}

#[test]
fn what_cannot_be_packed_is_named() {
    let scratch = Scratch::new();
    scratch.shell("umask 022; mkdir d; echo x > d/secret; chmod 600 d/secret; mkfifo d/pipe; $0 encode d -o s").exits(0).says("left out d/pipe");
    assert_eq!(scratch.path("s/d.tar.000.pyrit").metadata().unwrap().mode() & 0o777, 0o600);
    scratch.shell("chmod 000 d/secret").exits(0);
    scratch.run_unprivileged("encode d -o t").exits(4).says("d/secret");
    assert!(scratch.names("t").is_empty());
}

#[test]
fn a_file_that_changes_fails_the_run() {
    let scratch = Scratch::new();
    scratch.write("d/big", b"");
    let file = std::fs::File::options().write(true).open(scratch.path("d/big")).unwrap();
    file.set_len(16 << 30).unwrap();
    let child = scratch.start("encode d -o s");
    wait_until(|| {
        scratch
            .path("s/.d.tar.000.pyrit.pyrit-encoding")
            .metadata()
            .is_ok_and(|shard| shard.len() > 1000)
    });
    file.set_len(17 << 30).unwrap();
    finish(child).exits(4).says("d/big changed");
    assert!(scratch.names("s").is_empty());
}

#[test]
fn unpacking_stays_inside_its_folder() {
    let scratch = Scratch::new();
    scratch.write("victim/file", b"kept");
    let (victim, before) =
        (scratch.path("victim").display().to_string(), listing(&scratch.path("victim")));
    let absolute = format!("{victim}/new");
    let archives: [&[(&str, u8, &str)]; 6] = [
        &[("../victim/new", b'0', "")],
        &[(&absolute, b'0', "")],
        &[("link", b'2', &victim), ("link/new", b'0', "")],
        &[("link", b'2', &victim), ("link", b'5', "")],
        &[("twin", b'1', "../victim/file")],
        &[("link", b'2', &victim), ("twin", b'1', "link/file")],
    ];
    for entries in archives {
        hostile(&scratch, &[&[("first", b'0', "")], entries].concat());
        scratch.run("decode s --unpack -o out --force").exits(2);
        assert!(scratch.names("out").is_empty());
    }
    hostile(
        &scratch,
        &[("link", b'2', &format!("{victim}/file")), ("link", b'0', ""), ("d/new", b'0', "")],
    );
    std::os::unix::fs::symlink(&victim, scratch.path("out/d")).unwrap();
    scratch.run("decode s --unpack -o out").exits(2).says("--force");
    scratch.run("decode s --unpack -o out --force").exits(0);
    assert_eq!(listing(&scratch.path("victim")), before);
    assert_eq!(scratch.path("out/d/new").metadata().unwrap().mode() & 0o7777, 0o755);
}

#[test]
fn unpacking_overwrites_only_with_force_and_only_after_the_hash() {
    let scratch = Scratch::new();
    ["d/a", "d/z"].into_iter().for_each(|name| scratch.write(name, b"packed"));
    scratch.run("encode d -k 2 -r 1 -o s").exits(0);
    ["out/d/z", "out/d/other"].into_iter().for_each(|name| scratch.write(name, b"mine"));
    scratch.run("decode s --unpack -o out").exits(2).says("out/d/z exists");
    assert_eq!(scratch.names("out/d"), ["other", "z"]);
    scratch.run("decode s --unpack -o out --force").exits(0);
    assert_eq!([scratch.read("out/d/z"), scratch.read("out/d/other")], [&b"packed"[..], b"mine"]);

    (0..3).for_each(|index| {
        scratch.edit(&format!("s/d.tar.00{index}.pyrit"), |shard| {
            forge_description(shard, 48, &[0; 32])
        })
    });
    scratch.run("decode s --unpack -o none").exits(3);
    assert!(scratch.names("none").is_empty());
    Scratch::encoded(5000).run("decode s --unpack").exits(2).says("not a whole tar archive");
}
