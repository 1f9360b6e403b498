//! All of CI.

use crate::{archives, capi, compatibility, emulate, outside, python, support, tables, wasm};
use anyhow::{Result, ensure};
use std::collections::BTreeSet;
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
    // These have target folders of their own, and use the CPU while the others link or wait.
    let cross = || -> Result<String> {
        let shell = &Shell::new()?;
        shell.change_dir(support::root());
        Ok(emulate::aarch64(shell)? + &wasm::test(shell)?)
    };
    std::thread::scope(|scope| {
        let cross = scope.spawn(cross);
        let (native, old_cpus) = (on_this_cpu(shell)?, emulate::old_cpus(shell)?);
        let cross = cross.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause))?;
        report_variants(&native, &(old_cpus + &cross))
    })
}

/// Returns what the library's tests printed.
fn on_this_cpu(shell: &Shell) -> Result<String> {
    outside::no_std()?;
    cmd!(shell, "cargo test --workspace").run()?;
    let in_release = || cmd!(shell, "cargo test --release --package pyrit-core --test library --");
    let native = support::run_tests(in_release(), &["backends::", "golden::", "of_stack"])?;
    let without_gfni = support::run_tests(in_release().env("PYRIT_NO_GFNI", "1"), &[""])?;
    archives::run(shell)?;
    compatibility::run(shell)?;
    capi::test(shell)?;
    python::test(shell, false)?;
    cmd!(shell, "cargo xtask ceph-test").run()?;
    Ok(native + &without_gfni)
}

/// From what the tests printed on this CPU, and on the emulated ones.
fn report_variants(native: &str, emulated: &str) -> Result<()> {
    fn named(output: &str) -> BTreeSet<&str> {
        let lines = output.lines().filter_map(|line| line.strip_prefix("variants covered: "));
        lines.flat_map(|line| line.split(", ")).collect()
    }
    let (native, emulated) = (named(native), named(emulated));
    ensure!(!native.is_empty(), "the tests did not name their variants");
    println!("run on this CPU: {native:?}");
    println!("run under emulation: {emulated:?}");
    // The emulated runs insist on all the others.
    let of_newer_cpus = ["Avx2 with GFNI", "Avx512 with GFNI", "Avx512 with shuffles"];
    match of_newer_cpus.into_iter().filter(|variant| !native.contains(variant)).collect::<Vec<_>>()
        [..]
    {
        [] => println!("not run: none"),
        ref missing => {
            println!("NOT run, as neither this CPU nor the emulator has them: {missing:?}")
        }
    }
    Ok(())
}
