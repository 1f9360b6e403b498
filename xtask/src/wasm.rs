//! The library in WebAssembly: its tests under Node, its example in Chromium, and its speed.

use crate::cross::{self, Cross};
use crate::outside::{Project, by_path};
use crate::support::{self, require, root, run_tests};
use anyhow::{Result, ensure};
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use xshell::{Cmd, Shell, cmd};

const WASI_LIBC: &str = "/usr/lib/wasm32-wasi";

/// Node's fast path for WASI calls must not collect garbage, but does once the module's memory has
/// grown. Node then crashes.
const NODE_FLAGS: &str =
    "'--no-warnings', '--experimental-wasi-unstable-preview1', '--no-turbo-fast-api-calls'";

pub fn cargo<'a>(
    shell: &'a Shell,
    target: &'static str,
    command: &str,
    has_simd: bool,
) -> Result<Cmd<'a>> {
    let mut cross = Cross::new(shell, target)?;
    cross.flags = format!("-C target-feature={}simd128", if has_simd { '+' } else { '-' });
    if cross.builds_std {
        require(shell, &[("wasm-ld-19", "lld-19")])?;
        cross.flags += " -C linker=wasm-ld-19";
    }
    if cross.builds_std && target == "wasm32-wasip1" {
        ensure!(Path::new(WASI_LIBC).is_dir(), "install wasi-libc");
        cross.flags += &format!(
            " -C link-self-contained=no -L {WASI_LIBC} -C link-arg={WASI_LIBC}/crt1-command.o"
        );
        // Debian 12's is older than the functions for threads, which nothing here calls.
        cross.flags += " -C link-arg=--import-undefined";
    }
    let script = root().join("xtask/src/programs/wasi.mjs");
    let runner = format!("target.wasm32-wasip1.runner = ['node', {NODE_FLAGS}, {script:?}]");
    Ok(cross.cargo(shell, command).args(["--config", &runner]))
}

/// Returns what the tests printed.
pub fn test(shell: &Shell) -> Result<String> {
    require(shell, &[("node", "nodejs"), ("chromium", "chromium")])?;
    let mut output = String::new();
    let without = ["backends::", "golden::", "kernels::", "any_matrix::"];
    for (has_simd, backends, filters) in
        [(true, "Portable,Wasm", &["", "golden::"][..]), (false, "Portable", &without)]
    {
        println!("under Node, {} SIMD:", if has_simd { "with" } else { "without" });
        let tests = cargo(shell, "wasm32-wasip1", "test", has_simd)?
            .args(["--package", "pyrit-core", "--test", "library", "--", "--nocapture"])
            .env("PYRIT_EXPECT_BACKENDS", backends);
        output += &run_tests(tests, filters)?;
    }
    show_in_chromium(shell, web_example(shell, true)?)?;
    Ok(output)
}

fn web_example(shell: &Shell, has_simd: bool) -> Result<Vec<u8>> {
    let target = "wasm32-unknown-unknown";
    cargo(shell, target, "rustc", has_simd)?
        .args(["--quiet", "--package", "pyrit-core", "--example", "web", "--", "-Cstrip=symbols"])
        .run()?;
    Ok(shell.read_binary_file(cross::folder().join(target).join("release/examples/web.wasm"))?)
}

fn show_in_chromium(shell: &Shell, module: Vec<u8>) -> Result<()> {
    let expected = format!("web.wasm: {} bytes came back from 10 of 14 shards", module.len());
    let (page, server) = (
        shell.read_binary_file("pyrit-core/examples/web/index.html")?,
        TcpListener::bind("127.0.0.1:0")?,
    );
    let address = format!("http://{}/", server.local_addr()?);
    // It ends with this process.
    std::thread::spawn(move || {
        for mut client in server.incoming().flatten() {
            let lines = BufReader::new(&client).lines().map_while(Result::ok);
            let request: String = lines.take_while(|line| !line.is_empty()).collect();
            let (kind, body) = if request.starts_with("GET /web.wasm") {
                ("application/wasm", &module)
            } else {
                ("text/html", &page)
            };
            let _ = write!(client, "HTTP/1.0 200 OK\r\nContent-Type: {kind}\r\n\r\n")
                .and_then(|()| client.write_all(body));
        }
    });
    let profile = tempfile::tempdir()?;
    let profile = format!("--user-data-dir={}", profile.path().display());
    // As root, it starts only without its sandbox.
    let sandbox = support::is_root(shell)?.then_some("--no-sandbox");
    let quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync".split(' ');
    let shown = cmd!(shell, "timeout 120 chromium --headless {sandbox...} {quiet...} {profile} --virtual-time-budget=60000 --dump-dom {address}")
        .ignore_stderr()
        .read()?;
    ensure!(shown.contains(&expected), "the page shows:\n{shown}");
    println!("in Chromium, {expected}");
    Ok(())
}

pub fn bench(shell: &Shell) -> Result<()> {
    require(shell, &[("node", "nodejs")])?;
    let manifest =
        by_path("pyrit-core", "") + "tape-reed-solomon = \"=0.2.4\"\nreed-solomon-simd = \"3\"\n";
    let project = Project::new(&manifest, include_str!("programs/wasm_bench.rs"))?;
    println!("Node {}", cmd!(shell, "node --version").read()?);
    Ok(cargo(&project.shell, "wasm32-wasip1", "run", true)?.arg("--quiet").run()?)
}

pub fn print_sizes(shell: &Shell) -> Result<()> {
    let [without, with] =
        [web_example(shell, false)?, web_example(shell, true)?].map(|module| module.len() >> 10);
    println!("the example's module: {without} KiB without SIMD, and {with} KiB with");
    Ok(())
}
