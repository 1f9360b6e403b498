//! The bytewise constructions and the wide codes beside the libraries whose bytes they write. Python's
//! tests have zfec and pyeclib.

use crate::bench;
use crate::support::{self, root, run_tests};
use anyhow::{Result, ensure};
use std::path::Path;
use xshell::{Shell, cmd};

/// Where Debian's Go packages keep their source.
const GO_PATH: &str = "/usr/share/gocode";

const PEERS: &str = "pyrit-bench/tape,pyrit-bench/commonware";

pub fn run(shell: &Shell) -> Result<()> {
    ensure!(
        support::is_installed(shell, "go")
            && Path::new(GO_PATH).join("src/github.com/klauspost/reedsolomon").exists(),
        "install golang-go and golang-github-klauspost-reedsolomon-dev"
    );
    // The whole workspace has the features that its tests were built with.
    let cargo = |command: &str| cmd!(shell, "cargo {command} --workspace --features {PEERS}");
    let tests = cargo("test").args(["--bin", "pyrit-bench", "--", "--include-ignored"]);
    let peers = [
        "is_reed_solomon_erasure",
        "is_tape_reed_solomon",
        "cauchy_is_isal",
        "vandermonde_is_isal",
        "is_jerasure",
        "rates_of_reed_solomon_simd",
        "is_commonware",
        "is_leopard_codec",
    ];
    run_tests(tests.env("PYRIT_ISAL", bench::fetched_isal(shell)?), &peers)?;

    cargo("build").args(["--example", "klauspost"]).run()?;
    let (folder, source) = (tempfile::tempdir()?, root().join("xtask/src/programs/klauspost.go"));
    let _folder = shell.push_dir(folder.path());
    cmd!(shell, "go build -o klauspost {source}")
        .env("GO111MODULE", "off")
        .env("GOPATH", GO_PATH)
        .env("GOCACHE", support::target().join("go"))
        .run()?;
    let ours = support::target().join("debug/examples/klauspost");
    Ok(cmd!(shell, "{ours} ./klauspost").run()?)
}
