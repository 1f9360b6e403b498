//! A file system with few names and no links. It takes FUSE and a loop device, which CI may lack.

use crate::support::*;

#[test]
#[ignore = "cargo xtask crash"]
fn on_exfat_each_name_that_does_not_fit_is_left_out() {
    let scratch = Scratch::new();
    let (unfit, fit) = (["readme", "dir/f", "a:b", "what?/f"], ["README", "DIR/f", "z"]);
    unfit.iter().chain(&fit).for_each(|name| scratch.write(format!("top/{name}"), name.as_bytes()));
    scratch.write(
        "script",
        br#"set -e; ln -s z top/link; ln top/z top/zz; $1 encode top -o s
        mkdir stick; truncate -s 8M image; mkfs.exfat image; device=$(losetup -f --show image)
        trap 'umount stick; losetup -d $device' EXIT; mount.exfat-fuse $device stick
        $1 decode s --unpack -o stick || echo "exit $?"; cp -R stick out"#,
    );
    let ran = scratch.shell("unshare --mount sh script $0").exits(0).says("exit 4");
    unfit
        .iter()
        .chain(&["link"])
        .fold(ran, |ran, name| ran.says(&format!("not restored: top/{name}:")));
    assert!(fit.iter().all(|name| scratch.read(format!("out/top/{name}")) == name.as_bytes()));
    assert_eq!(scratch.read("out/top/zz"), b"z");
}
