//! Undamaged sets, and the command line itself.

use crate::support::*;
use std::fs;
use std::os::unix::fs::PermissionsExt;

#[test]
fn files_of_any_length_come_back() {
    for len in [0, 1, 3, 4, 5, 4097, STRIPE - 1, STRIPE, STRIPE + 1, 5 * STRIPE + 777] {
        let scratch = Scratch::encoded(len);
        assert_eq!(
            scratch.names("s"),
            (0..6)
                .map(|index| shard(index)[2..].to_owned().into())
                .collect::<Vec<std::ffi::OsString>>()
        );
        // A small file does not grow by whole stripes.
        assert_eq!(
            scratch.read(shard(5)).len(),
            2 * DESCRIPTION + len.div_ceil(4) + 24 * len.div_ceil(STRIPE)
        );
        scratch.run("verify s").exits(0).says("is intact");
        let last_chunk = (len % STRIPE).div_ceil(4);
        let padding = (4 * last_chunk - len % STRIPE).min(last_chunk);
        let bytes = scratch.read(shard(3));
        assert!(bytes.iter().rev().skip(DESCRIPTION + 24).take(padding).all(|&byte| byte == 0));
        assert_eq!(scratch.assert_decodes("s", &random_bytes(len)).text(), "");

        [0, 3].into_iter().for_each(|index| scratch.remove(shard(index)));
        scratch.remove("f");
        scratch.run("decode s").exits(0).says("shard 3: missing");
        assert!(scratch.read("f") == random_bytes(len));
    }
}

#[test]
fn the_default_and_the_extreme_shapes_come_back() {
    for (options, k, r) in [
        ("", 10, 4),
        ("-k 1 -r 0", 1, 0),
        ("-k 1 -r 255", 1, 255),
        ("-k 255 -r 1", 255, 1),
        ("-k 128 -r 128", 128, 128),
        ("-k 20 -r 40", 20, 40),
    ] {
        let scratch = Scratch::new();
        scratch.write("f", &random_bytes(70_001));
        scratch.run(&format!("encode f -o s {options}")).exits(0);
        let whole = scratch.snapshot("s");
        assert_eq!(whole.0.len(), k + r);
        (0..r).for_each(|index| scratch.remove(shard(index)));
        scratch.assert_decodes("s", &random_bytes(70_001));
        scratch.shell("ulimit -Sn 64; $0 repair s").exits(0);
        assert_eq!(scratch.snapshot("s"), whole);
    }
}

#[test]
fn pipes_work_at_both_ends() {
    let scratch = Scratch::new();
    scratch.write("f", &random_bytes(3 * STRIPE + 5));
    scratch
        .shell("cat f | $0 encode - -o s && $0 decode s -o - | cmp - f")
        .exits(0)
        .says("stdin.000.pyrit");
    scratch.shell("mkfifo p && { cmp p f & $0 decode s -o p && wait $! && test -p p; }").exits(0);
    scratch.shell("$0 encode - -o e < /dev/null").exits(0);
    scratch.assert_decodes("e", b"");
}

#[test]
fn a_closed_output_pipe_is_no_panic() {
    let scratch = Scratch::encoded(STRIPE);
    scratch.remove(shard(0));
    for (line, code) in
        [("decode s -o -", 4), ("verify s --json", 1), ("info s", 0), ("repair s", 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = std::process::Command::new(PYRIT);
        Ran(command
            .args(line.split(' '))
            .current_dir(scratch.path(""))
            .stdout(writer)
            .output()
            .unwrap())
        .exits(code);
    }
}

#[test]
fn folders_get_shards_in_turn_and_repair_keeps_that_up() {
    let scratch = Scratch::new();
    scratch.write("f", &random_bytes(5000));
    scratch.run("encode f -o a -o b -o c -o d").exits(0).says("any 1 of the 4 folders can be lost");
    assert_eq!(scratch.names("c"), ["f.002.pyrit", "f.006.pyrit", "f.010.pyrit"]);
    scratch.run("encode f -o x -o y -o ./x").exits(0).says("0 of the 2 folders").says("warning");

    let before = ["a", "b", "c", "d"].map(|folder| scratch.snapshot(folder));
    fs::remove_dir_all(scratch.path("c")).unwrap();
    scratch.remove("a/f.012.pyrit");
    scratch.assert_decodes("a b c d", &random_bytes(5000)).says("left out c");
    fs::create_dir(scratch.path("c")).unwrap();
    scratch.run("repair d c b a").exits(0);
    assert_eq!(["a", "b", "c", "d"].map(|folder| scratch.snapshot(folder)), before);
}

#[test]
fn info_tells_what_the_shards_say() {
    let scratch = Scratch::encoded(1234);
    scratch.remove(shard(1));
    scratch
        .run("info s")
        .exits(0)
        .says("1234 bytes")
        .says("4+2, Gf16, Embedding")
        .says("5 of 6 present");
    let set = &scratch.run(&format!("info {} --json", shard(2))).exits(0).json()["sets"][0];
    assert_eq!(
        (&set["name"], &set["k"], &set["r"], &set["length"]),
        (&"f".into(), &4.into(), &2.into(), &1234.into())
    );
    assert_eq!(set["blake3"], blake3::hash(&random_bytes(1234)).to_hex().as_str());
    assert_eq!(
        (&set["shards"][1]["status"], &set["shards"][2]["status"]),
        (&"missing".into(), &"present".into())
    );
}

#[test]
fn a_private_file_stays_private() {
    let scratch = Scratch::new();
    scratch.shell("umask 022; echo secret > f; chmod 600 f; $0 encode f -o s; rm s/f.003.pyrit; $0 repair s; $0 decode s -o g").exits(0);
    for name in [&shard(0), &shard(3), "g"] {
        assert_eq!(scratch.path(name).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}

#[test]
fn bad_calls_get_their_exit_codes_and_write_nothing() {
    let scratch = Scratch::new();
    scratch.write("f", b"content");
    scratch.run("--help").exits(0).says("3  the data cannot be recovered");
    scratch.run("").exits(2);
    scratch.run("decode").exits(2);
    scratch.run("encode f -k 0 -o s").exits(2).says("at least 1 data shard");
    scratch.run("encode f -k 200 -r 57 -o s").exits(2).says("200+57");
    scratch.run("encode f --name a/b -o s").exits(2).says("a/b");
    scratch.run("encode . -o s").exits(2).says("is a folder");
    scratch.run("encode absent -o s").exits(4).says("absent");
    scratch.run("encode f -o f/s").exits(4).says("f/s");
    for command in ["decode", "verify", "repair", "info"] {
        scratch.run(&format!("{command} absent")).exits(4).says("absent");
        scratch.run(&format!("{command} f")).exits(3).says("not a shard file");
    }
    assert_eq!(scratch.names(""), ["f"]);
}
