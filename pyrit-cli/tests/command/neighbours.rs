//! Other tars, ACLs, mounts and kills. `cargo xtask archives` runs these, as they need root and tools.

use crate::support::*;
use crate::trees::{assert_same, facts, grow};
use std::os::unix::fs::MetadataExt;

/// Runs its arguments as a user with no groups.
const AS_USER: &str = "setpriv --reuid 12345 --regid 12345 --clear-groups";

#[test]
#[ignore = "cargo xtask archives"]
fn what_real_tars_write_is_unpacked_and_they_read_ours() {
    let python = "python3 -c 'import sys, tarfile\nwith tarfile.open(\"x.tar\", \"w\", format=int(sys.argv[1])) as tar: tar.add(\"top\")'";
    let mut writers: Vec<String> = [
        "gnu",
        "oldgnu",
        "gnu -S",
        "gnu -G",
        "gnu -V label",
        "pax",
        "pax -G",
        "pax --xattrs --acls",
    ]
    .map(|form| format!("tar --format={form} -cf x.tar top"))
    .into();
    writers.extend(
        ["0.0", "0.1", "1.0"]
            .map(|form| format!("tar --format=pax -S --sparse-version={form} -cf x.tar top")),
    );
    writers.extend(["pax", "paxr"].map(|form| format!("bsdtar --format={form} -cf x.tar top")));
    writers.extend([1, 2].map(|form| format!("{python} {form}")));
    for seed in 0..3 {
        let scratch = Scratch::new();
        grow(&scratch.path("top"), &mut fastrand::Rng::with_seed(seed), b"plain");
        // Not all of them store times before 1970, or hard links to symbolic links.
        scratch.shell("find top -type l -links +1 -exec rm {} +; find top -exec touch -h -t 200102030405 {} +").exits(0);
        let expected = facts(&scratch.path("top"));
        for writer in &writers {
            scratch
                .shell(&format!(
                    "rm -rf out; {writer}; $0 encode x.tar -f -o s && $0 decode s --unpack -o out"
                ))
                .exits(0);
            if writer.starts_with("bsdtar") {
                // It garbles the name of a sparse file that is not UTF-8, so it is held to its own reading.
                scratch
                    .shell("rm -rf theirs; mkdir theirs; bsdtar -xpf x.tar -C theirs; true")
                    .exits(0);
                assert_same(&scratch.path("out/top"), &facts(&scratch.path("theirs/top")), writer);
            } else {
                assert_same(&scratch.path("out/top"), &expected, writer);
            }
        }
        scratch.shell("$0 encode top -o own && $0 decode own -o own.tar").exits(0);
        for reader in ["tar -xpf ../own.tar", "bsdtar -xpf ../own.tar"] {
            scratch.shell(&format!("rm -rf out; mkdir out; cd out; {reader}")).exits(0);
            assert_same(&scratch.path("out/top"), &expected, reader);
        }
    }
    let scratch = Scratch::new();
    scratch.write(format!("top/{0}/{0}", "n".repeat(90)), b"split");
    scratch
        .shell("tar --format=ustar -c top | $0 encode - -o s && $0 decode s --unpack -o out")
        .exits(0);
    assert_eq!(facts(&scratch.path("out/top")), facts(&scratch.path("top")));
}

#[test]
#[ignore = "cargo xtask archives"]
fn holes_stay_holes() {
    let scratch = Scratch::new();
    scratch.shell("mkdir d; echo a > d/f; truncate -s 9G d/f; echo z >> d/f; truncate -s 10G d/f; truncate -s 9M d/none").exits(0);
    scratch.shell("$0 encode d -o s && $0 decode s --unpack -o out && cmp -i 9663676000 -n 999 d/f out/d/f").exits(0);
    for (name, len) in [("out/d/f", 10 << 30), ("out/d/none", 9 << 20)] {
        let found = scratch.path(name).metadata().unwrap();
        assert!(found.len() == len && found.blocks() < 100, "{name}");
    }
}

#[test]
#[ignore = "cargo xtask archives"]
fn acls_and_groups_open_nothing() {
    let scratch = Scratch::new();
    let script = "set -e; umask 022; mkdir d out; echo x | tee d/shared d/denied d/team; chmod 600 d/shared
        setfacl -m u:7:rw d/shared; setfacl -m u:7:- d/denied; chgrp 8 d/team; chmod 640 d/team; setfacl -dm u:9:r out";
    scratch.shell(script).exits(0);
    scratch
        .run("encode -q d -o s")
        .exits(0)
        .says("ACLs and extended attributes of d/denied and d/shared");
    for encode in ["true", "tar --acls -c d | $0 encode - --name d.tar -f -o s"] {
        let ran = scratch.shell(&format!(
            "{encode}; $0 decode s --unpack -f -o out; cd out/d; stat -c '%n %a %g' *; getfacl -s *"
        ));
        assert!(
            !ran.exits(0)
                .says("denied 600 0\nshared 600 0\nteam 640 8\n")
                .text()
                .contains("user:9")
        );
    }
    scratch
        .shell("$0 encode d/shared -o out && stat -c %a out/shared.000.pyrit")
        .exits(0)
        .says("\n600");
    scratch
        .run_unprivileged("decode s --unpack -o theirs")
        .exits(0)
        .says("fewer rights to theirs/d/team");
    assert_eq!(scratch.path("theirs/d/team").metadata().unwrap().mode() & 0o777, 0o600);
}

#[test]
#[ignore = "cargo xtask archives"]
fn mount_points_are_filled_and_obstacles_are_found_first() {
    let scratch = Scratch::new();
    scratch.write("script", format!(r#"set -e; P=$PWD/pyrit; chmod 755 .; umask 022
        mkdir -p top/m/n top/bound elsewhere out/top/m out/top/bound; echo a > top/a; ln top/a top/m/n/twin
        echo b > top/bound/b; echo z > top/z; $P encode top -o s
        mount -t tmpfs none out/top/m; mount --bind elsewhere out/top/bound
        refused() {{ if "$@" decode s --unpack -o out --force; then exit 1; fi; test ! -e out/top/a; test "$(ls -A out)" = top; }}
        : > out/top/z; mount --bind top/a out/top/z; refused $P; umount out/top/z
        mount -o remount,ro out/top/m; refused $P; mount -o remount,rw out/top/m
        chown 12345 out out/top/bound; refused {AS_USER} $P
        chmod 1777 out/top; refused {AS_USER} $P
        $P decode s --unpack -o out --force; diff -r top out/top"#).as_bytes());
    let ran = scratch.shell("cp $0 pyrit && unshare --mount sh script").exits(0);
    ran.says("z: it is a mount point").says("no permission").says("sticky");
}

#[test]
#[ignore = "cargo xtask archives"]
fn the_run_after_a_kill_gives_read_only_folders_their_modes() {
    let scratch = Scratch::new();
    let script = "set -e; chmod 755 .; cp $0 pyrit; mkdir -p top/old top/new; echo a > top/old/a; ln top/old/a top/old/b
        echo c > top/new/c; chmod 555 top/old top/new; chown -R 12345:12345 .; $0 encode top -o s";
    scratch.shell(script).exits(0);
    let modes =
        |top: &str| scratch.shell(&format!("cd {top}; find . -printf '%p %m %n\\n' | sort")).text();
    let mut kills = 0;
    for call in ["renameat2", "chmod", "syncfs", "rmdir"] {
        for number in 1..5 {
            let ran = scratch.shell(&format!(
                "rm -rf out; mkdir -p out/top/old; chmod 555 out/top/old; chown -R 12345:12345 out
                strace -f -o /dev/null -e inject=?{call}:signal=KILL:when={number} {AS_USER} ./pyrit decode s --unpack -o out && exit 7
                {AS_USER} ./pyrit decode s --unpack -o out"
            ));
            kills += usize::from(ran.0.status.success());
            assert_eq!(modes("out/top"), modes("top"), "{call} {number}: {}", ran.text());
            assert_eq!(scratch.names("out"), ["top"]);
        }
    }
    assert!(kills >= 5, "{kills}");
}

#[test]
#[ignore = "cargo xtask archives"]
fn a_later_level_comes_out_as_with_tar_or_is_refused() {
    let changes = [
        ("echo new > top/a/f; echo new > top/b/h", 0),
        ("mv top/a top/c", 2),
        ("mv top/a top/c; mv top/b top/a; mv top/c top/b", 2),
        ("mv top/a/f top/a/h", 2),
        ("rm -r top/b", 2),
    ];
    for (form, (change, code)) in
        ["gnu", "pax"].into_iter().flat_map(|form| changes.map(|case| (form, case)))
    {
        let scratch = Scratch::new();
        ["top/a/f", "top/b/f"].into_iter().for_each(|name| scratch.write(name, name.as_bytes()));
        let level = |set| {
            format!("sleep 0.05; tar -H {form} -g list -c top | $0 encode - -o {set}; sleep 0.05")
        };
        scratch
            .shell(&format!(
                "{}; {change}; {}; $0 decode s --unpack -o out",
                level("s"),
                level("t")
            ))
            .exits(0);
        let (before, ran) = (
            facts(&scratch.path("out/top")),
            scratch.run("decode t --unpack -o out --force").exits(code),
        );
        if code != 0 {
            ran.says("| tar -xG -f -");
            assert_same(&scratch.path("out/top"), &before, change);
            scratch.shell("cd out; $0 decode ../t -o - | tar -xG -f -").exits(0);
        }
        scratch.shell("diff -r top out/top").exits(0);
    }
}

#[test]
#[ignore = "cargo xtask archives"]
fn a_full_incremental_archive_adds_to_a_folder_in_use() {
    let scratch = Scratch::new();
    ["top/a/f", "out/mine", "out/a/mine"].into_iter().for_each(|name| scratch.write(name, b"x"));
    scratch.shell("tar -g list -C top -c . | $0 encode - -o s").exits(0);
    scratch.run("decode s --unpack -o out").exits(0).says("keeping mine and a/mine");
    assert_eq!(scratch.names("out/a"), ["f", "mine"]);
}

#[test]
#[ignore = "cargo xtask archives"]
fn a_folder_that_exists_gets_its_group_or_a_warning() {
    let scratch = Scratch::new();
    let script =
        "mkdir -p d/team out/d/team theirs/d/team; chgrp 8 d/team; chmod 750 d/team; chown 7 d
        $0 encode -q d -o s; $0 decode s --unpack -f -o out; stat -c '%a %g' out/d/team";
    scratch.shell(script).exits(0).says("750 8").says("does not restore the owners of d");
    scratch
        .run_unprivileged("decode s --unpack -f -o theirs")
        .exits(0)
        .says("could not give theirs/d/team");
    assert_eq!(scratch.path("theirs/d/team").metadata().unwrap().mode() & 0o777, 0o700);
}

#[test]
#[ignore = "cargo xtask archives"]
fn an_old_kernel_gets_a_sync_for_each_file() {
    let scratch = Scratch::new();
    (0..30).for_each(|number| scratch.write(format!("d/{number}"), b"x"));
    let unpack = "setarch --uname-2.6 strace -f -e fsync -o log $0 decode s --unpack -o out";
    scratch
        .shell(&format!("$0 encode d -o s && {unpack} && test $(grep -c fsync log) -gt 30"))
        .exits(0);
}

#[test]
#[ignore = "cargo xtask archives"]
fn a_file_in_place_is_read_once_however_many_names_it_has() {
    let script = "set -e; mkdir d; echo x > d/f; for i in $(seq 200); do ln d/f d/$i; done
        $0 encode d -k 2 -r 1 -o s; $0 decode s --unpack -o out
        strace -f -e pread64 -o log $0 decode s --unpack -o out || test $(wc -l < log) -lt 100";
    Scratch::new().shell(script).exits(0).says("exists");
}
