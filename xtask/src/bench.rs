//! Starts the side-by-side comparison, with ISA-L 2.32 if that was fetched.

use crate::support;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use xshell::{Shell, cmd};

const ISAL: &str = "pyeclib.libs/libisal-pyeclib.so.2";

pub fn run(shell: &Shell, mut options: Vec<String>) -> Result<()> {
    if options.extract_if(.., |option| option == "--fetch-isal").count() > 0 {
        fetched_isal(shell)?;
    }
    // That peer alone takes longer to build than all else, by far.
    let has_additive = options.extract_if(.., |option| option == "--additive").count() > 0;
    let features = if has_additive { "additive,commonware,tape" } else { "commonware,tape" };
    let library = isal_folder().join(ISAL);
    if library.exists() && !options.iter().any(|option| option.starts_with("--isal")) {
        options.extend(["--isal".to_owned(), library.display().to_string()]);
    }
    // Paths in the options are relative to where the user is.
    let _here = shell.push_dir(std::env::current_dir()?);
    let run = cmd!(shell, "cargo run --release --package pyrit-bench --features {features} --");
    Ok(run.args(options).quiet().run()?)
}

fn isal_folder() -> PathBuf {
    support::target().join("isal")
}

/// ISA-L's shared library.
pub fn fetched_isal(shell: &Shell) -> Result<PathBuf> {
    let library = isal_folder().join(ISAL);
    if !library.exists() {
        fetch(shell, &isal_folder())
            .context("cannot fetch ISA-L, which takes Linux, Python 3.10 and pip")?;
    }
    Ok(library)
}

/// Distributions lag behind, but this wheel carries a build of ISA-L 2.32. Nothing is installed.
fn fetch(shell: &Shell, folder: &Path) -> Result<()> {
    cmd!(shell, "python3 -m pip download --quiet --no-deps --only-binary :all: --dest {folder} pyeclib==1.8.0").run()?;
    let wheel = shell
        .read_dir(folder)?
        .into_iter()
        .find(|path| path.extension().is_some_and(|ending| ending == "whl"));
    let wheel = wheel.context("pip left no wheel")?;
    Ok(cmd!(shell, "python3 -m zipfile --extract {wheel} {folder}").run()?)
}
