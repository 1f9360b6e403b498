//! Builds programs as a user would: outside the workspace, with none of its settings.

use crate::support::root;
use anyhow::{Result, ensure};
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
}

pub fn by_path(name: &str, options: &str) -> String {
    format!("{name} = {{ path = {:?}{options} }}\n", root().join(name))
}

/// Unoptimized code has by far the largest stack frames, so this checks the stack too.
pub fn no_std() -> Result<()> {
    let without_std = |name| by_path(name, ", default-features = false");
    let crates = ["pyrit-core", "pyrit-rs-erasure", "pyrit-rs-simd"].map(without_std);
    let manifest = crates.concat() + "[profile.dev]\npanic = \"abort\"\n";
    let project = Project::new(&manifest, include_str!("programs/no_std.rs"))?;
    cmd!(project.shell, "cargo build --quiet").run()?;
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
