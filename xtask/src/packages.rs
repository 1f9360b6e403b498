//! Packages the crates, and uses them as someone without the checkout would.

use crate::outside::Project;
use crate::support::{self, root};
use anyhow::{Context, Result, ensure};
use std::path::Path;
use xshell::{Shell, cmd};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const LIBRARIES: [&str; 8] = [
    "core",
    "codegen",
    "kernels",
    "kernels-sse",
    "kernels-avx2",
    "kernels-avx512",
    "kernels-neon",
    "kernels-wasm",
];

pub fn run(shell: &Shell) -> Result<()> {
    cmd!(
        shell,
        "cargo package --workspace --exclude xtask --exclude pyrit-bench --exclude pyrit-python"
    )
    .run()?;
    let unpacked = tempfile::tempdir()?;
    let folder = unpacked.path();
    let package = |name: &str| folder.join(format!("pyrit-{name}-{VERSION}"));
    for name in LIBRARIES.iter().chain(&["cli"]) {
        let archive = support::target().join(format!("package/pyrit-{name}-{VERSION}.crate"));
        cmd!(shell, "tar -xzf {archive} -C {folder}").run()?;
    }
    let patches: String = LIBRARIES
        .iter()
        .map(|name| format!("pyrit-{name} = {{ path = {:?} }}\n", package(name)))
        .collect();
    let (patches, config) = (format!("[patch.crates-io]\n{patches}"), folder.join("patches.toml"));
    shell.write_file(&config, &patches)?;
    let sample = folder.join("sample");
    support::write_random(&sample, 10 * (32 << 10))?;

    println!("in the checkout:");
    cmd!(shell, "cargo run --quiet --release --package pyrit-core --example roundtrip -- {sample}")
        .run()?;
    println!("from the packages:");
    let (cli, config) = (package("cli").display().to_string(), config.display().to_string());
    use_from_outside(
        shell,
        &format!("pyrit-core = \"{VERSION}\"\n{patches}"),
        &["--path", &cli, "--config", &config],
        &sample,
    )?;
    println!("from git:");
    let url = format!("file://{}", root().display());
    use_from_outside(
        shell,
        &format!("pyrit-core = {{ git = {url:?} }}\n"),
        &["--git", &url, "pyrit-cli"],
        &sample,
    )
}

/// Runs the README's example, shows the speed, and installs and uses the command.
fn use_from_outside(
    checkout: &Shell,
    dependency: &str,
    install: &[&str],
    sample: &Path,
) -> Result<()> {
    let readme = checkout.read_file("README.md")?;
    let example = readme
        .split("```rust\n")
        .nth(1)
        .and_then(|rest| rest.split("```").next())
        .context("the README has no example")?;
    let project = Project::new(dependency, example)?;
    let shell = &project.shell;
    shell.write_file(
        "src/bin/roundtrip.rs",
        checkout.read_file("pyrit-core/examples/roundtrip.rs")?,
    )?;
    cmd!(shell, "cargo run --quiet --release --bin user").run()?;
    cmd!(shell, "cargo run --quiet --release --bin roundtrip -- {sample}").run()?;

    cmd!(shell, "cargo install --quiet --root installed {install...}").run()?;
    let pyrit = shell.current_dir().join("installed/bin/pyrit");
    cmd!(shell, "{pyrit} encode {sample} -o shards").run()?;
    shell.remove_path("shards/sample.003.pyrit")?;
    cmd!(shell, "{pyrit} decode shards").run()?;
    ensure!(
        shell.read_binary_file("sample")? == shell.read_binary_file(sample)?,
        "the installed command gave other bytes"
    );
    Ok(())
}
