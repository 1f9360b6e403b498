//! The search for memory errors with valgrind.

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
            "one_slice_is_multiplied",
            "operations::",
            "shifty::",
            "every_packet_length",
        ],
    )?;
    Ok(())
}
