//! Runs the fuzz targets, with AddressSanitizer.

use crate::capi;
use crate::support::{self, require, root};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use xshell::{Shell, cmd};

const IN_CPP: &str = "ceph_profile";
const TARGETS: [&str; 7] =
    ["archive", "c_api", IN_CPP, "description", "library", "shard_reader", "wide"];

fn build(shell: &Shell, name: &str) -> Result<PathBuf> {
    let folder = support::target().join("fuzz");
    if name != IN_CPP {
        require(shell, &[("cargo-fuzz", "it with `cargo install cargo-fuzz`")])?;
        // Tracing comparisons halves the speed, and the targets write their own magic numbers.
        let options = ["--codegen-units", "16", "--no-trace-compares"];
        cmd!(
            shell,
            "rustup run nightly cargo fuzz build {options...} --target-dir {folder} {name}"
        )
        .run()?;
        return Ok(folder
            .join(cmd!(shell, "rustc --print host-tuple").read()?)
            .join("release")
            .join(name));
    }
    require(shell, &[("clang++", "clang libclang-rt-dev librados-dev libradospp-dev")])?;
    let (library, program) =
        (capi::build(shell)?.join("libpyrit.a"), shell.create_dir(folder)?.join(name));
    let (warnings, sanitizers) =
        (capi::WARNINGS, ["-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all"]);
    let sources = ["fuzz/fuzz_targets/ceph_profile.cc", "pyrit-ceph/src/profile.cc"];
    cmd!(shell, "clang++ -std=c++17 -O1 -g {warnings...} {sanitizers...} -Ipyrit-capi/include {sources...} {library} -o {program}").run()?;
    Ok(program)
}

pub fn run(shell: &Shell, seconds: u32, chosen: &[String]) -> Result<()> {
    let names: Vec<&str> =
        if chosen.is_empty() { TARGETS.into() } else { chosen.iter().map(AsRef::as_ref).collect() };
    ensure!(names.iter().all(|name| TARGETS.contains(name)), "the targets are {TARGETS:?}");
    let programs = names.iter().map(|name| build(shell, name)).collect::<Result<Vec<_>>>()?;
    let waiting: Vec<_> = names.into_iter().zip(programs).collect();
    let mut failed = Vec::new();
    // Each gets a CPU to itself for all of its time.
    for batch in waiting.chunks(std::thread::available_parallelism()?.get()) {
        let runs = batch.iter().map(|(name, program)| start(shell, name, program, seconds));
        for ((name, _), (mut child, log)) in batch.iter().zip(runs.collect::<Result<Vec<_>>>()?) {
            let has_passed = child.wait()?.success();
            let text = String::from_utf8_lossy(&shell.read_binary_file(&log)?).into_owned();
            let last = text.lines().rfind(|line| line.contains(" cov: "));
            println!("{name}: {}", last.unwrap_or("did not start"));
            failed.extend((!has_passed).then_some(log));
        }
    }
    ensure!(failed.is_empty(), "see {failed:?}");
    Ok(())
}

/// Also returns the path of its log.
fn start(shell: &Shell, name: &str, program: &Path, seconds: u32) -> Result<(Child, PathBuf)> {
    let corpus = shell.create_dir(format!("fuzz/corpus/{name}"))?;
    let found = shell.create_dir(format!("fuzz/artifacts/{name}"))?;
    let log = found.join("log");
    let child = Command::new(program)
        .arg(format!("-max_total_time={seconds}"))
        .arg(format!("-artifact_prefix={}/", found.display()))
        .args(["-timeout=60", "-len_control=5", "-entropic=0"])
        // A stack trace for each allocation would take more time than the targets.
        .env("ASAN_OPTIONS", "malloc_context_size=0")
        .arg(corpus)
        .current_dir(root())
        .stderr(std::fs::File::create(&log)?)
        .spawn()?;
    Ok((child, log))
}
