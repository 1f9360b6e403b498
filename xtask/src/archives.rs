//! The tests of the command's archives that need more than Rust.

use crate::support::{require, run_tests};
use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

pub fn run(shell: &Shell) -> Result<()> {
    ensure!(cmd!(shell, "id -u").read()? == "0", "mounting and changing users need root");
    let tools = [
        ("bsdtar", "libarchive-tools"),
        ("python3", "python3"),
        ("setfacl", "acl"),
        ("strace", "strace"),
        ("unshare", "util-linux"),
    ];
    require(shell, &tools)?;
    run_tests(cmd!(shell, "cargo test --workspace --test command -- --ignored"), &["neighbours::"])
        .map(drop)
}
