//! Builds programs as a user would: outside the workspace, with none of its settings.

use crate::support::root;
use anyhow::{Result, ensure};
use std::time::Instant;
use tempfile::TempDir;
use xshell::{Shell, cmd};

/// A new crate called `user`, and a shell in it. `manifest` goes on from `[dependencies]`.
pub struct Project {
    pub shell: Shell,
    _folder: TempDir,
}

impl Project {
    pub fn new(manifest: &str, main: &str) -> Result<Project> {
        let (shell, folder) = (Shell::new()?, tempfile::tempdir()?);
        shell.change_dir(folder.path());
        shell.set_var("CARGO_TARGET_DIR", folder.path().join("target"));
        shell.write_file(
            "Cargo.toml",
            format!("[package]\nname = \"user\"\nedition = \"2024\"\n\n[dependencies]\n{manifest}"),
        )?;
        shell.write_file("src/main.rs", main)?;
        // The versions that the workspace is tested with.
        shell.copy_file(root().join("Cargo.lock"), "Cargo.lock")?;
        Ok(Project { shell, _folder: folder })
    }

    /// The seconds that a build takes, downloads aside.
    fn build(&self, options: &[&str]) -> Result<f64> {
        cmd!(self.shell, "cargo fetch --quiet").quiet().run()?;
        let start = Instant::now();
        cmd!(self.shell, "cargo build --quiet {options...}").run()?;
        Ok(start.elapsed().as_secs_f64())
    }
}

pub fn by_path(options: &str) -> String {
    format!("pyrit-core = {{ path = {:?}{options} }}\n", root().join("pyrit-core"))
}

/// Unoptimized code has by far the largest stack frames, so this checks the stack too.
pub fn no_std() -> Result<()> {
    let manifest = by_path(", default-features = false") + "[profile.dev]\npanic = \"abort\"\n";
    let project = Project::new(&manifest, include_str!("programs/no_std.rs"))?;
    project.build(&[])?;
    let status = cmd!(project.shell, "sh -c 'ulimit -s 2048; exec target/debug/user'")
        .ignore_status()
        .output()?
        .status;
    let backends = status.code().unwrap_or(0);
    ensure!(
        (2..=5).contains(&backends),
        "expected the portable backend and a vector one, but the program ended with {status}"
    );
    println!("{backends} backends ran without std, unoptimized, on a 2 MiB stack");
    Ok(())
}

pub fn cost(shell: &Shell) -> Result<()> {
    let example = shell.read_file("pyrit-core/examples/roundtrip.rs")?;
    let stripped = "[profile.release]\nstrip = true\n";
    let with = Project::new(&(by_path("") + stripped), &example)?;
    let without = Project::new(stripped, "fn main() { println!(\"hello\"); }")?;
    let (release, debug) =
        (with.build(&["--release", "--jobs", "2"])?, with.build(&["--jobs", "2"])?);
    without.build(&["--release"])?;
    let size = |project: &Project| {
        project.shell.read_binary_file("target/release/user").map(|program| program.len())
    };
    let added = (size(&with)? - size(&without)?) as f64 / f64::from(1 << 20);
    println!("clean build on two cores: {release:.0} s in release, {debug:.0} s in debug");
    println!("added to a stripped program: {added:.2} MiB");
    Ok(())
}
