//! All of CI.

use crate::{archives, capi, compatibility, emulate, outside, python, support, tables, wasm};
use anyhow::{Result, ensure};
use std::collections::BTreeSet;
use xshell::{Shell, cmd};

/// The fuzz targets are a workspace of their own.
const FUZZ: [&str; 2] = ["--manifest-path", "fuzz/Cargo.toml"];

pub fn run(shell: &Shell) -> Result<()> {
    cmd!(shell, "cargo fmt --all --check").run()?;
    cmd!(shell, "cargo fmt --check {FUZZ...}").run()?;
    tables::generate(shell, true)?;
    // These have a target folder of their own, and use the CPU while the others link or wait.
    let cross = || -> Result<String> {
        let shell = &Shell::new()?;
        shell.change_dir(support::root());
        outside::no_std()?;
        Ok(wasm::test(shell)? + &emulate::aarch64(shell)?)
    };
    std::thread::scope(|scope| {
        let cross = scope.spawn(cross);
        lint(shell)?;
        bindings(shell)?;
        let (native, old_cpus) = (on_this_cpu(shell)?, emulate::old_cpus(shell)?);
        let cross = cross.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause))?;
        report_variants(&native, &(old_cpus + &cross))
    })
}

/// With the same features, these share most of their work.
fn lint(shell: &Shell) -> Result<()> {
    let (all, deny) = (["--workspace", "--all-features"], ["--", "--deny", "warnings"]);
    cmd!(shell, "cargo check --locked {all...}").run()?;
    cmd!(shell, "cargo doc --no-deps {all...}").env("RUSTDOCFLAGS", "--deny warnings").run()?;
    cmd!(shell, "cargo clippy --all-targets {all...} {deny...}").run()?;
    cmd!(shell, "cargo clippy --package pyrit-core --no-default-features {deny...}").run()?;
    // That leaves libFuzzer unbuilt.
    let target = support::target();
    cmd!(shell, "cargo clippy {FUZZ...} --target-dir {target} --no-default-features {deny...}")
        .run()?;
    Ok(())
}

fn bindings(shell: &Shell) -> Result<()> {
    capi::test(shell)?;
    python::test(shell, false)?;
    Ok(cmd!(shell, "cargo xtask ceph-test").run()?)
}

/// Returns what the library's tests printed.
fn on_this_cpu(shell: &Shell) -> Result<String> {
    cmd!(shell, "cargo test --workspace").run()?;
    archives::run(shell)?;
    compatibility::run(shell)?;
    let in_release = || cmd!(shell, "cargo test --release --package pyrit-core --test library --");
    let mut output = support::run_tests(in_release(), &["backends::", "golden::", "of_stack"])?;
    if output.contains("with GFNI") {
        output += &support::run_tests(in_release().env("PYRIT_NO_GFNI", "1"), &[""])?;
    }
    Ok(output)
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
