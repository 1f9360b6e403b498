//! The searches for memory errors.

use crate::support::{self, run_tests};
use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

/// Valgrind has no AVX-512. The guard pages and the fuzzer's AddressSanitizer cover that.
pub fn memcheck(shell: &Shell) -> Result<()> {
    ensure!(support::is_installed(shell, "valgrind"), "valgrind is missing");
    let runner =
        "target.'cfg(unix)'.runner = ['valgrind', '--error-exitcode=1', '--partial-loads-ok=no']";
    let tests = cmd!(shell, "cargo test --workspace --test library --config {runner} --");
    run_tests(
        tests,
        &[
            "backends::",
            "golden::",
            "lengths_around_every_edge",
            "few_losses",
            "the_largest_shapes",
            "any_matrix_multiplies",
            "operations::",
            "shifty::",
            "every_packet_length",
        ],
    )?;
    Ok(())
}

pub fn fuzz(shell: &Shell, seconds: u32) -> Result<()> {
    ensure!(
        support::is_installed(shell, "cargo-fuzz"),
        "cargo-fuzz is missing: run `cargo install cargo-fuzz`"
    );
    cmd!(shell, "rustup run nightly cargo fuzz build").run()?;
    let run_one = |target: &'static str| -> Result<()> {
        let shell = Shell::new()?;
        shell.change_dir(support::root());
        let limit = format!("-max_total_time={seconds}");
        Ok(cmd!(shell, "rustup run nightly cargo fuzz run {target} -- {limit} -timeout=60 -len_control=20 -print_final_stats=1").run()?)
    };
    std::thread::scope(|scope| {
        let other = scope.spawn(|| run_one("library"));
        run_one("shard_reader")
            .and(other.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause)))
    })
}
