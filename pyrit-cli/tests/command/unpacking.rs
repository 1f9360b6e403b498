//! An unpack changes what it was asked to, and says what it has passed over.

use crate::folders::hostile;
use crate::support::*;
use std::os::unix::fs::MetadataExt;

#[test]
fn paths_that_differ_only_in_their_slashes_are_apart() {
    let scratch = Scratch::new();
    // Every way to cut the digits into a path.
    let paths: Vec<String> = (0..128)
        .map(|cuts| {
            (1..=8).fold("top/".to_owned(), |path, digit| {
                format!("{path}{digit}{}", ["", "/"][cuts >> (digit - 1) & 1])
            })
        })
        .collect();
    paths.iter().for_each(|path| scratch.write(path, path.as_bytes()));
    scratch.shell("$0 encode top -o s && $0 decode s --unpack -o out").exits(0).says("128 files");
    assert!(paths.iter().all(|path| scratch.read(format!("out/{path}")) == path.as_bytes()));
}

#[test]
fn one_entry_does_not_stop_the_others() {
    let scratch = Scratch::new();
    // The entries, the one that is named, and whether `a` ends as a folder.
    type Case<'a> = (&'a [(&'a str, u8, &'a str)], Option<&'a str>, Option<bool>);
    let cases: [Case; 9] = [
        (&[("a", b'1', "gone")], Some("a"), None),
        (&[("a", b'0', ""), ("a", b'1', "gone")], Some("a"), None),
        (&[("a", b'5', ""), ("b", b'1', "a")], Some("b"), Some(true)),
        (&[("a", b'0', ""), ("a", b'5', ""), ("a/f", b'0', "")], None, Some(true)),
        (&[("a", b'2', "first"), ("a", b'5', "")], None, Some(true)),
        (&[("a/f", b'0', ""), ("a", b'0', "")], Some("a"), Some(true)),
        (&[("a", b'0', ""), ("a/f", b'0', "")], Some("a/f"), Some(false)),
        (&[("a", b'2', "."), ("a/f", b'0', "")], Some("a/f"), Some(false)),
        (&[(".", b'0', "")], Some(""), None),
    ];
    for (number, (entries, named, is_folder)) in cases.into_iter().enumerate() {
        hostile(&scratch, &[&[("first", b'0', "")], entries, &[("last", b'0', "")]].concat());
        let ran = scratch.run(&format!("decode s --unpack -o {number}"));
        match named {
            Some(name) => ran.exits(4).says("1 path").says(&format!("not restored: {name}:")),
            None => ran.exits(0),
        };
        let is = |name| {
            scratch
                .path(format!("{number}/{name}"))
                .symlink_metadata()
                .ok()
                .map(|found| found.is_dir())
        };
        assert_eq!(
            ["first", "a", "last"].map(is),
            [Some(false), is_folder, Some(false)],
            "{number}"
        );
    }
}

#[test]
fn a_folder_in_the_place_of_a_file_stays_and_stops_no_other() {
    let scratch = Scratch::new();
    ["d/a", "d/b", "out/d/a/mine"].into_iter().for_each(|name| scratch.write(name, b"x"));
    scratch.shell("$0 encode d -o s; $0 decode s --unpack -o out").exits(2);
    scratch.run("decode s --unpack -o out --force").exits(4).says("not restored: d/a");
    assert_eq!([scratch.read("out/d/a/mine"), scratch.read("out/d/b")], [b"x"; 2]);
}

#[test]
fn force_replaces_nothing_on_the_way() {
    for obstacle in
        ["ln -s ../../big out/top/data", "ln -s gone out/top/data", "echo > out/top/data"]
    {
        let scratch = Scratch::new();
        ["top/data/x", "big/x"].into_iter().for_each(|name| scratch.write(name, name.as_bytes()));
        let encode = "$0 encode top -o s; tar -cf - top/data/x | $0 encode - -o bare";
        scratch.shell(&format!("{encode}; mkdir -p out/top; {obstacle}")).exits(0);
        let inode = || scratch.path("out/top/data").symlink_metadata().unwrap().ino();
        let before = inode();
        for sources in ["s --only top/data/x", "bare --only top/data/x"] {
            scratch
                .run(&format!("decode {sources} --unpack -o out --force"))
                .exits(2)
                .says("on the way");
            assert_eq!(inode(), before);
        }
        let ran = scratch.run("decode s --only top/data --unpack -o out --force").exits(0);
        assert_eq!(ran.text().contains("the link at out/top/data"), obstacle.starts_with("ln"));
        assert_eq!(
            [scratch.read("out/top/data/x"), scratch.read("big/x")],
            [&b"top/data/x"[..], b"big/x"]
        );
    }
}

#[test]
fn only_takes_each_name_as_it_is_listed() {
    let scratch = Scratch::new();
    let names = ["a\nb", r"a\nb", r"a\\nb", r"a\b", "a\u{202e}b", r"a\u{202e}b"];
    names.iter().for_each(|name| scratch.write(format!("d/{name}/f"), name.as_bytes()));
    scratch.run("encode d -k 1 -r 0 -o s").exits(0);
    let (text, mut restored) = (scratch.run("list s").exits(0).text(), Vec::new());
    for listed in text.split_whitespace().filter(|word| word.ends_with("/f")) {
        let out = restored.len().to_string();
        scratch.run(&format!("decode s --unpack -o {out} --only {listed}")).exits(0);
        restored.push(scratch.names(&format!("{out}/d")));
    }
    assert_eq!(restored, scratch.names("d").into_iter().map(|name| vec![name]).collect::<Vec<_>>());
}

#[test]
fn a_backslash_that_is_no_escape_is_listed_and_taken_as_it_is() {
    let scratch = Scratch::new();
    let names = [r"a\\b", r"a\b", r"c\new", r"unit\x2d"];
    names.iter().for_each(|name| scratch.write(format!("d/{name}"), b"x"));
    scratch.run("encode d -k 1 -r 0 -o s").exits(0);
    let listed = scratch.run("list s --json").exits(0).json();
    assert_eq!([2, 4].map(|at| &listed["entries"][at]["path"]), [r"d/a\b", r"d/unit\x2d"]);
    for (number, name) in names.into_iter().enumerate().skip(1) {
        scratch.run(&format!("decode s --unpack -o {number} --only d/{name}")).exits(0);
        assert_eq!(scratch.names(&format!("{number}/d")), [name]);
    }
    scratch.run(r"decode s --unpack -o none --only d/x\ny").exits(2).says("did not find");
}

#[test]
fn padding_is_passed_over_and_a_second_archive_is_not() {
    let scratch = Scratch::new();
    hostile(&scratch, &[("a", b'0', "")]);
    let archive = scratch.read("x.tar");
    let (header, zeros, noise) = (&archive[..512], &[0; 512][..], &random_bytes(8000)[..]);
    let cases: [(&[&[u8]], i32); 6] = [
        (&[&archive, noise], 0),
        (&[&archive, header, noise], 0),
        (&[&archive, &archive], 2),
        (&[&archive, &[0; 40_000 / 512 * 512], header], 2),
        (&[header, zeros, noise], 2),
        (&[zeros, zeros, noise], 2),
    ];
    for (number, (pieces, code)) in cases.into_iter().enumerate() {
        scratch.write("x.tar", &pieces.concat());
        scratch
            .shell(&format!("$0 encode x.tar -k 2 -r 1 -fo s; $0 decode s --unpack -o {number}"))
            .exits(code)
            .says("after");
        scratch.run("list s").exits(code);
        assert_eq!(scratch.names(&number.to_string()).len(), usize::from(code == 0));
    }
}

#[test]
fn setuid_bits_and_followed_links_get_a_word() {
    let scratch = Scratch::new();
    hostile(&scratch, &[("tool", b'0', ""), ("shared", b'5', "")]);
    scratch.run("decode -q s --unpack -o out").exits(0).says("setgid bits of tool and shared");
    scratch.shell("ln -s out/tool file; ln -s out/shared folder").exits(0);
    scratch
        .run("encode -q file folder --name n -o t")
        .exits(0)
        .says("link file")
        .says("link folder");
    assert!(!scratch.run("encode folder/ -o u").exits(0).text().contains("followed"));
}

#[test]
fn a_file_in_place_is_compared_where_either_has_data() {
    let scratch = Scratch::new();
    let edit = |name: &str, offset: u64, byte: u8| {
        let file = std::fs::File::options().write(true).open(scratch.path(name)).unwrap();
        // Reading these holes would outlast any patience.
        file.set_len(1 << 40).unwrap();
        std::os::unix::fs::FileExt::write_all_at(&file, &[byte], offset).unwrap();
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
    };
    ["d/f", "d/other"].into_iter().for_each(|name| scratch.write(name, b"x"));
    edit("d/f", 1 << 30, 1);
    scratch.shell("$0 encode d -o s && $0 decode s --unpack -o out").exits(0);
    for (offset, byte, code) in [(1 << 39, 1, 2), (1 << 39, 0, 0), (1 << 30, 0, 2)] {
        edit("out/d/f", offset, byte);
        scratch.shell("rm -f out/d/other; $0 decode s --unpack -o out").exits(code);
    }
}
