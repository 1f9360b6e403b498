//! All of CI.

use crate::{capi, emulate, outside, python, support, tables};
use anyhow::{Context, Result};
use xshell::{Shell, cmd};

pub fn run(shell: &Shell) -> Result<()> {
    // The fuzz targets are a workspace of their own, and are checked without building libFuzzer.
    let fuzz = ["--manifest-path", "fuzz/Cargo.toml"];
    let target = support::target();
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
    let in_release = cmd!(shell, "cargo test --release --package pyrit-core --test library --");
    let native = support::run_tests(in_release, &["backends::", "golden::", "of_stack"])?;
    capi::test(shell)?;
    python::test(shell, false)?;
    cmd!(shell, "cargo xtask ceph-test").run()?;
    emulate::old_cpus(shell)?;
    emulate::aarch64(shell)?;
    report_backends(&native)
}

/// `native` is what the tests printed on this CPU. The emulated runs insist on their backends.
fn report_backends(native: &str) -> Result<()> {
    let line = native.lines().find_map(|line| line.strip_prefix("backends covered: "));
    let covered = line.context("the tests did not name their backends")?;
    println!("backends run on this CPU: {covered}");
    println!("backends run under emulation: Portable, Sse, Avx2, Neon");
    match covered.contains("Avx512") {
        true => println!("backends not run: none"),
        false => println!("backends NOT run: Avx512, which neither this CPU nor the emulator has"),
    }
    Ok(())
}
