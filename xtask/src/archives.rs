//! The tests of the command's archives that need more than Rust, and its slow fault tests.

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
    let tests = cmd!(shell, "cargo test --workspace --test command --bin pyrit -- --ignored");
    run_tests(tests, &["neighbours::", "fault_tests::"]).map(drop)
}
