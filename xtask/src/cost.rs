//! What `pyrit-core` adds to a program's build time and size.

use crate::outside::{Project, by_path};
use crate::{cross, wasm};
use anyhow::{Context, Result};
use std::path::Path;
use std::time::Instant;
use xshell::cmd;

/// The name of each program, what it uses, and its codec. The shape is not known to the compiler.
const PROGRAMS: [[&str; 3]; 4] = [
    ["ring", "`Codec::new`", "Codec::new(k, r)"],
    [
        "bytewise",
        "only `Vandermonde`",
        "Codec::builder(k, r).construction(Construction::Vandermonde).build()",
    ],
    [
        "fourier",
        "only `Fourier`",
        "Codec::builder(k, r).construction(Construction::Fourier).build()",
    ],
    ["wide", "only `WideCodec`", "WideCodec::new(k, r, WideCode::ReedSolomonSimd)"],
];

const WASM: &str = "wasm32-unknown-unknown";

pub fn run() -> Result<()> {
    let manifest = by_path("pyrit-core", "") + "[profile.release]\nstrip = true\n";
    let project = Project::new(&manifest, "fn main() { println!(\"hello\"); }")?;
    let shell = &project.shell;
    cmd!(shell, "cargo fetch --quiet").quiet().run()?;
    for (profile, name) in [("release", "release"), ("dev", "debug")] {
        let (seconds, of_processor) = build(&project, profile)?;
        println!(
            "clean {name} build on two cores: {seconds:.0} s, and {of_processor:.0} s of processor time"
        );
    }

    for [name, _, codec] in PROGRAMS {
        shell.write_file(
            format!("src/bin/{name}.rs"),
            include_str!("programs/cost.rs").replace("CODEC", codec),
        )?;
    }
    cmd!(shell, "cargo build --quiet --release").quiet().run()?;
    print_sizes("this machine", &shell.current_dir().join("target/release"), "")?;
    wasm::cargo(shell, WASM, "build", true)?.arg("--quiet").quiet().run()?;
    print_sizes("WebAssembly with SIMD", &cross::folder().join(WASM).join("release"), "wasm")
}

/// The seconds that it takes, and those of the processor.
fn build(project: &Project, profile: &str) -> Result<(f64, f64)> {
    let start = Instant::now();
    let script = format!("cargo build --quiet --jobs 2 --profile {profile} && times");
    let times = cmd!(project.shell, "sh -c {script}").quiet().read()?;
    // The last line has the user and the system time of the children, such as `1m2.5s 0m3.1s`.
    let seconds = |time: &str| {
        let (minutes, seconds) = time.strip_suffix('s')?.split_once('m')?;
        Some(60. * minutes.parse::<f64>().ok()? + seconds.parse::<f64>().ok()?)
    };
    let of_processor = times.lines().last().and_then(|line| line.split(' ').map(seconds).sum());
    Ok((
        start.elapsed().as_secs_f64(),
        of_processor.with_context(|| format!("`times` printed {times}"))?,
    ))
}

fn print_sizes(target: &str, folder: &Path, extension: &str) -> Result<()> {
    let size =
        |name: &str| folder.join(name).with_extension(extension).metadata().map(|file| file.len());
    println!("added to an empty, stripped program for {target}:");
    for [name, uses, _] in PROGRAMS {
        println!("{:6} KiB with {uses}", (size(name)? - size("user")?) >> 10);
    }
    Ok(())
}
