//! Odd names, and hostile ones.

use crate::support::*;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

#[test]
fn any_file_name_comes_back() {
    let long = "é".repeat(127);
    let mut names = vec![
        "with space.txt".as_bytes(),
        "résumé 文件".as_bytes(),
        b"-dash",
        b".hidden",
        long.as_bytes(),
    ];
    // Other systems refuse to make such a file.
    names.extend(cfg!(target_os = "linux").then_some(&b"latin\xe9\xff"[..]));
    for name in names.into_iter().map(OsStr::from_bytes) {
        let scratch = Scratch::new();
        scratch.write(name, b"\xef\xbb\xbfline\r\n\0");
        scratch.run_with(&["encode".as_ref(), "-os".as_ref(), "--".as_ref(), name]).exits(0);
        let whole = scratch.snapshot("s");
        scratch.remove(name);
        scratch.remove(scratch.path("s").join(&scratch.names("s")[0]));
        scratch.run("decode s").exits(0);
        assert_eq!(scratch.read(name), b"\xef\xbb\xbfline\r\n\0");
        scratch.run("repair s").exits(0);
        assert_eq!(scratch.snapshot("s"), whole);
        assert_eq!(
            scratch.run("info s --json").json()["sets"][0]["name_hex"],
            hex::encode(name.as_bytes())
        );
    }
}

#[test]
fn a_stored_name_stays_in_the_folder_and_off_the_terminal() {
    for (stored, written) in
        [("../up", ".._up"), ("/root", "_root"), ("..", "_"), ("a\x1b[2J\u{9b}\n\0", "a_[2J___")]
    {
        let scratch = Scratch::new();
        scratch.write("f", b"content");
        scratch
            .run(&format!("encode f -k 1 -r 1 -o s --name {}", "n".repeat(stored.len())))
            .exits(0);
        let mut bytes = scratch.snapshot("s").0.pop_first().unwrap().1;
        forge_description(&mut bytes, 80, stored.as_bytes());
        scratch.write("in/shard\x07", &bytes);

        for line in [
            "info in",
            "info in --json",
            "verify in",
            "verify in --json",
            "decode in --set x",
            "decode in -o out/",
            "repair in",
        ] {
            let text = scratch.run(line).text();
            assert!(
                !text.is_empty()
                    && !text
                        .contains(|character: char| character.is_control() && character != '\n'),
                "{text:?}"
            );
        }
        assert_eq!(scratch.names("out"), [written]);
        assert_eq!(scratch.names("in").len(), 2);
        assert_eq!(scratch.names(""), ["f", "in", "out", "s"]);
    }
}

#[test]
fn a_link_at_the_stored_name_is_not_followed() {
    let scratch = Scratch::encoded(100);
    scratch.shell("mkdir out; echo kept > victim; ln -s ../victim out/f; ln -s ../victim out/.f.pyrit-decoding").exits(0);
    scratch.run("decode s -o out").exits(2);
    scratch.run("decode s -o out --force").exits(0);
    assert_eq!(
        (scratch.read("victim"), scratch.read("out/f")),
        (b"kept\n".to_vec(), random_bytes(100))
    );
}
