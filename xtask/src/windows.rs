//! The library's tests for Windows, under Wine.

use crate::capi::WARNINGS;
use crate::cross::Cross;
use crate::support::{self, require, run_tests};
use anyhow::Result;
use xshell::{Shell, cmd};

pub fn run(shell: &Shell) -> Result<()> {
    require(shell, &[("x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64"), ("wine", "wine wine64")])?;
    let cross = Cross::new(shell, "x86_64-pc-windows-gnu")?;
    let folder = tempfile::tempdir()?;
    let library = folder.path().join("bcryptprimitives.dll");
    cmd!(shell, "x86_64-w64-mingw32-gcc -shared {WARNINGS...} xtask/src/programs/process_prng.c -o {library}").run()?;
    // A release build, as that has the frames that users get, and the test of their size.
    let tests = cross
        .cargo(shell, "test")
        .args(["--package", "pyrit-core", "--tests", "--"])
        .envs([("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine"), ("WINEDEBUG", "-all")])
        .env("WINEPATH", folder.path())
        .env("WINEPREFIX", support::target().join("wine"));
    run_tests(tests, &["", "backends::", "golden::", "of_stack"]).map(drop)
}
