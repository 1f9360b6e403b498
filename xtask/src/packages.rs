//! Packages the crates, and uses them as someone without the checkout would.

use crate::outside::Project;
use crate::support::{self, root};
use anyhow::{Context, Result, ensure};
use std::path::Path;
use xshell::{Shell, cmd};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const LIBRARIES: [&str; 10] = [
    "core",
    "codegen",
    "kernels",
    "kernels-sse",
    "kernels-avx2",
    "kernels-avx512",
    "kernels-neon",
    "kernels-wasm",
    "rs-erasure",
    "rs-simd",
];
/// The end of each stand-in's name, and a program that was written for its original.
const STAND_INS: [(&str, &str); 2] = [
    ("erasure", include_str!("programs/rs_erasure.rs")),
    ("simd", include_str!("programs/rs_simd.rs")),
];

pub fn run(shell: &Shell) -> Result<()> {
    // Cargo would verify them against the copies that it kept from an earlier run. All are built below.
    cmd!(
        shell,
        "cargo package --no-verify --workspace --exclude xtask --exclude pyrit-bench --exclude pyrit-python"
    )
    .run()?;
    let unpacked = tempfile::tempdir()?;
    let folder = unpacked.path();
    let package = |name: &str| folder.join(format!("pyrit-{name}-{VERSION}"));
    for name in LIBRARIES.iter().chain(&["cli", "capi"]) {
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
    let (capi, target) = (package("capi").join("Cargo.toml"), folder.join("target"));
    cmd!(
        shell,
        "cargo check --quiet --manifest-path {capi} --target-dir {target} --config {config}"
    )
    .run()?;
    let (cli, config) = (package("cli").display().to_string(), config.display().to_string());
    use_from_outside(
        shell,
        &(dependencies(&format!("version = {VERSION:?}")) + &patches),
        &["--path", &cli, "--config", &config],
        &sample,
    )?;
    println!("from git:");
    let url = format!("file://{}", root().display());
    use_from_outside(
        shell,
        &dependencies(&format!("git = {url:?}")),
        &["--git", &url, "pyrit-cli"],
        &sample,
    )
}

/// The lines of a manifest that take the library and the stand-ins from `source`.
fn dependencies(source: &str) -> String {
    let stand_ins = STAND_INS.map(|(name, _)| {
        format!("reed-solomon-{name} = {{ package = \"pyrit-rs-{name}\", {source} }}\n")
    });
    format!("pyrit-core = {{ {source} }}\n{}", stand_ins.concat())
}

/// Runs the README's example and the stand-ins' programs, shows the speed, and installs and uses the command.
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
    switch(shell)?;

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

/// Runs each stand-in's program, and shows what it links.
fn switch(project: &Shell) -> Result<()> {
    let kib_of = |name: &str, source: &str| -> Result<usize> {
        project.write_file(format!("src/bin/{name}.rs"), source)?;
        cmd!(project, "cargo rustc --quiet --release --bin {name} -- -C strip=symbols").run()?;
        let program = project.current_dir().join("target/release").join(name);
        cmd!(project, "{program}").run()?;
        Ok(project.read_binary_file(program)?.len() >> 10)
    };
    let empty = kib_of("empty", "fn main() {}")?;
    let ring = kib_of("ring", &project.read_file("src/main.rs")?)? - empty;
    for (name, source) in STAND_INS {
        let added = kib_of(name, source)? - empty;
        println!("pyrit-rs-{name} adds {added} KiB to a stripped program");
        ensure!(
            added < ring,
            "it links the ring's kernels, which with `Codec::new` are {ring} KiB"
        );
    }
    Ok(())
}
