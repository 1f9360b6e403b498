//! All of CI.

use crate::{emulate, outside, tables};
use anyhow::Result;
use xshell::{Shell, cmd};

pub fn run(shell: &Shell) -> Result<()> {
    // The fuzz targets are a workspace of their own, and are checked without building libFuzzer.
    let fuzz = ["--manifest-path", "fuzz/Cargo.toml"];
    let target = crate::support::target();
    cmd!(shell, "cargo fmt --all --check").run()?;
    cmd!(shell, "cargo fmt --check {fuzz...}").run()?;
    tables::generate(shell, true)?;
    cmd!(shell, "cargo check --locked --workspace").run()?;
    cmd!(shell, "cargo clippy --workspace --all-targets --all-features -- --deny warnings")
        .run()?;
    cmd!(shell, "cargo clippy --package pyrit-core --no-default-features -- --deny warnings")
        .run()?;
    cmd!(
        shell,
        "cargo clippy {fuzz...} --target-dir {target} --no-default-features -- --deny warnings"
    )
    .run()?;
    cmd!(shell, "cargo doc --workspace --no-deps --all-features")
        .env("RUSTDOCFLAGS", "--deny warnings")
        .run()?;
    outside::no_std()?;
    cmd!(shell, "cargo test --workspace").run()?;
    emulate::old_cpus(shell)?;
    emulate::aarch64(shell)
}
