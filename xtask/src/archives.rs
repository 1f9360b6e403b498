//! The tests of the command's archives that need more than Rust.

use crate::support::{self, require, run_tests};
use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

pub fn run(shell: &Shell) -> Result<()> {
    ensure!(support::is_root(shell)?, "mounting and changing users need root");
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
