//! The tests on CPUs that this machine is not.

use crate::cross;
use crate::support::{self, run_tests};
use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

const AARCH64: &str = "aarch64-unknown-linux-gnu";

/// Returns what the tests printed.
pub fn old_cpus(shell: &Shell) -> Result<String> {
    ensure!(
        support::is_installed(shell, "qemu-x86_64"),
        "qemu-x86_64 is missing: install the package qemu-user"
    );
    cmd!(shell, "cargo test --workspace --no-run --quiet").run()?;
    let pyrit = support::target().join("debug/pyrit");
    let cpus = [
        ("qemu64", "Portable,Sse"),
        ("Nehalem", "Portable,Sse"),
        ("IvyBridge", "Portable,Sse"),
        ("Haswell", "Portable,Sse,Avx2"),
    ];
    let mut output = String::new();
    for (cpu, backends) in cpus {
        println!("{cpu}:");
        let tests = cmd!(shell, "cargo test --workspace --test library --")
            .env("CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_RUNNER", format!("qemu-x86_64 -cpu {cpu}"))
            .env("PYRIT_EXPECT_BACKENDS", backends);
        output += &run_tests(
            tests,
            &[
                "backends::",
                "golden::",
                "the_largest_shapes",
                "every_loss_within",
                "checksums::the_sums",
                "checksums::every_crc_kernel_derives",
            ],
        )?;
        // The command's hashes have a dispatch of their own.
        cmd!(shell, "qemu-x86_64 -cpu {cpu} {pyrit} verify pyrit-cli/tests/golden/v1/two-stripes")
            .quiet()
            .output()?;
    }
    Ok(output)
}

/// Returns what the tests printed.
pub fn aarch64(shell: &Shell) -> Result<String> {
    let _compiler = shell.push_env("RUSTC", compiler_for_aarch64(shell)?);
    let _linker =
        shell.push_env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
    let _warnings =
        shell.push_env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUSTFLAGS", "--deny warnings");
    let _target = shell.push_env("CARGO_TARGET_DIR", cross::folder());
    let others = [
        "--package",
        "pyrit-kernels-sse",
        "--package",
        "pyrit-kernels-avx2",
        "--package",
        "pyrit-kernels-avx512",
    ];
    let test = || {
        cmd!(
            shell,
            "cargo test --release --target {AARCH64} --package pyrit-core {others...} --lib --tests"
        )
    };
    test().arg("--no-run").run()?;
    // Emulation is slow, so the long tests of planning are left out, which is the same on every CPU. The
    // empty filter matches all others, and the second CPU gets only those that its other kernels bear on.
    let planning = ["corruption::", "plans_give_any_subset", "a_range_is_rebuilt"]
        .map(|name| format!("--skip={name}"));
    let all = ["", "backends::", "golden::"];
    let kernels = [
        "backends::",
        "golden::",
        "kernels::every_constant",
        "any_matrix::",
        "the_largest_shapes",
        "checksums::the_sums",
    ];
    let mut output = String::new();
    for (cpu, note, filters) in
        [("max", "NEON and SHA3", &all[..]), ("cortex-a72", "NEON", &kernels)]
    {
        println!("{cpu} ({note}):");
        let tests = test()
            .env(
                "CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER",
                format!("qemu-aarch64 -cpu {cpu}"),
            )
            .env("PYRIT_EXPECT_BACKENDS", "Portable,Neon");
        output += &run_tests(tests.arg("--").args(&planning), filters)?;
    }
    Ok(output)
}

/// The usual compiler if it has the target, or else Debian's.
fn compiler_for_aarch64(shell: &Shell) -> Result<String> {
    let debian = cmd!(shell, "dpkg -L rustc-web").ignore_stderr().read().unwrap_or_default();
    let found = ["rustc"]
        .into_iter()
        .chain(debian.lines().filter(|path| path.ends_with("bin/rustc")))
        .find(|rustc| cross::has_target(shell, rustc, AARCH64));
    Ok(found
        .context("no compiler has the AArch64 target: .ci/run shows what to install")?
        .to_owned())
}
