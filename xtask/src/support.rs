//! What several tasks need.

use anyhow::{Result, ensure};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use tempfile::TempDir;
use xshell::{Cmd, Shell, cmd};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is a folder of the workspace")
}

pub fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// A folder on a real disk, which the system's temporary folder may not be.
pub fn scratch() -> Result<TempDir> {
    Ok(tempfile::tempdir_in(target())?)
}

pub fn build_pyrit(shell: &Shell) -> Result<PathBuf> {
    cmd!(shell, "cargo build --release --package pyrit-cli").run()?;
    Ok(target().join("release/pyrit"))
}

pub fn write_random(path: &Path, mut len: u64) -> Result<()> {
    let (mut file, mut buffer) = (File::create(path)?, vec![0; 1 << 20]);
    while len > 0 {
        let piece = &mut buffer[..len.min(1 << 20) as usize];
        fastrand::fill(piece);
        file.write_all(piece)?;
        len -= piece.len() as u64;
    }
    Ok(file.sync_all()?)
}

pub fn is_installed(shell: &Shell, program: &str) -> bool {
    cmd!(shell, "{program} --help").quiet().ignore_status().output().is_ok()
}

pub fn is_root(shell: &Shell) -> Result<bool> {
    Ok(cmd!(shell, "id -u").read()? == "0")
}

/// Fails unless each program is there, and names the Debian packages that have it.
pub fn require(shell: &Shell, programs: &[(&str, &str)]) -> Result<()> {
    for (program, packages) in programs {
        ensure!(is_installed(shell, program), "{program} is missing: install {packages}");
    }
    Ok(())
}

/// Runs `cargo test` with filters, each of which has to match a test that passes. Returns the output.
pub fn run_tests(cargo_test: Cmd, filters: &[&str]) -> Result<String> {
    let output = cargo_test.args(filters).ignore_status().output()?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    ensure!(output.status.success(), "{text}");
    for filter in filters {
        ensure!(
            text.lines().any(|line| line.starts_with("test ") && line.contains(filter)),
            "no test matches {filter}"
        );
    }
    let is_summary = |line: &&str| {
        (line.starts_with("test result") && !line.contains(" 0 passed"))
            || line.starts_with("backends covered")
            || line.starts_with("variants covered")
            || line.contains("ERROR SUMMARY")
    };
    text.lines().filter(is_summary).for_each(|line| println!("  {line}"));
    Ok(text)
}
