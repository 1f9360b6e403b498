//! The Python package, as a user gets it.

use crate::support::{self, require, root};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use xshell::{Shell, cmd};

const TOOLS: [&str; 7] = [
    "maturin~=1.16",
    "mypy~=2.5",
    "numpy~=2.0",
    "pyeclib==1.8.0",
    "pytest~=9.2",
    "ruff~=0.17.8",
    "zfec~=1.6",
];

/// Returns the Python of a virtual environment in `folder` that has `packages`.
fn environment(shell: &Shell, folder: &Path, packages: &[&str]) -> Result<PathBuf> {
    require(shell, &[("python3", "python3 (3.11 or later) and python3-venv")])?;
    let python = folder.join("bin/python");
    if !python.exists() {
        cmd!(shell, "python3 -m venv {folder}").run().context("install python3-venv")?;
    }
    install(shell, &python, packages)?;
    Ok(python)
}

fn install(shell: &Shell, python: &Path, arguments: &[&str]) -> Result<()> {
    Ok(cmd!(shell, "{python} -m pip install --quiet --disable-pip-version-check {arguments...}")
        .run()?)
}

/// Runs `maturin build` or `maturin sdist`, and returns the file.
fn package(shell: &Shell, python: &Path, how: &[&str]) -> Result<String> {
    let (out, maturin) =
        (support::target().join("python/dist").join(how[0]), python.with_file_name("maturin"));
    shell.remove_path(&out)?;
    cmd!(shell, "{maturin} {how...} --manifest-path pyrit-python/Cargo.toml --out {out}").run()?;
    Ok(shell.read_dir(out)?.first().context("maturin left no file")?.display().to_string())
}

/// An environment with the tools and a fresh build. Also returns the wheel.
fn with_package(shell: &Shell) -> Result<(PathBuf, String)> {
    let python = environment(shell, &support::target().join("python/tools"), &TOOLS)?;
    let wheel = package(shell, &python, &["build", "--release"])?;
    install(shell, &python, &["--force-reinstall", &wheel])?;
    Ok((python, wheel))
}

pub fn test(shell: &Shell, from_source: bool) -> Result<()> {
    let (python, wheel) = with_package(shell)?;
    {
        let _folder = shell.push_dir("pyrit-python");
        let lines = [
            "ruff format --check",
            "ruff check",
            "mypy python bench.py",
            "mypy.stubtest pyrit_ec",
            "pytest --quiet",
        ];
        lines.iter().try_for_each(|line| cmd!(shell, "{python} -m").args(line.split(' ')).run())?;
    }
    let mut sources = vec![wheel];
    if from_source {
        sources.push(package(shell, &python, &["sdist"])?);
        sources.push(format!("git+file://{}#subdirectory=pyrit-python", root().display()));
    }
    let page = shell.read_file("docs/python.md")?;
    let example: String =
        page.split("```python\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    anyhow::ensure!(example.contains("assert"), "the manual has no example");
    for source in sources {
        let (user, folder) = (&Shell::new()?, tempfile::tempdir()?);
        user.change_dir(folder.path());
        let python = environment(user, &folder.path().join("environment"), &[&source])?;
        cmd!(user, "{python} -").stdin(&example).run()?;
        println!("the manual's example runs from {source}");
    }
    Ok(())
}

pub fn bench(shell: &Shell) -> Result<()> {
    let (python, _) = with_package(shell)?;
    Ok(cmd!(shell, "{python} pyrit-python/bench.py").run()?)
}
