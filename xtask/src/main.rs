//! Pyrit's automation. Run `cargo xtask --help`.

extern crate alloc;

mod archives;
mod bench;
mod capi;
mod ceph;
mod ci;
mod compatibility;
mod cost;
mod crash;
mod cross;
mod emulate;
mod faults;
mod file_bench;
mod folder_bench;
mod fuzz;
mod large;
// The source is shared, not the crate, so that stale tables cannot keep their own generator from
// building.
#[path = "../../pyrit-core/src/math/mod.rs"]
#[allow(dead_code, reason = "decoding is of no use here")]
mod math;
mod memory;
mod outside;
mod packages;
mod python;
mod support;
mod tables;
mod timing;
mod wasm;
mod windows;
mod xor_counts;

use anyhow::Result;
use clap::Parser;
use std::path::PathBuf;
use xshell::Shell;

/// Pyrit's automation.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Lints, the tests, and the checks of the other CPUs and the bindings
    Ci,
    /// Dispatch and the golden vectors on four older x86 CPUs (needs qemu-user)
    OldCpus,
    /// The library's tests on NEON, with and without three-way XOR (see .ci/run for the packages)
    Aarch64,
    /// The library's tests under Node, with and without SIMD, and the web example in Chromium
    Wasm {
        /// Measure beside tape-reed-solomon instead
        #[arg(long)]
        bench: bool,
        /// Measure the example's module instead
        #[arg(long, conflicts_with = "bench")]
        size: bool,
    },
    /// The library's tests for Windows (needs MinGW and Wine)
    Windows,
    /// Run every backend in an unoptimized program without std, on a 2 MiB stack
    NoStd,
    /// Exchange shards with ISA-L, tape-reed-solomon and klauspost/reedsolomon (needs pip and Go)
    Compatibility,
    /// Archives beside other tars, ACLs, mounts, kills and the slow fault tests (needs root, bsdtar, acl and strace)
    Archives,
    /// Write pyrit.h from the source of pyrit-capi
    CHeader {
        /// Write nothing, and fail if it is stale
        #[arg(long)]
        check: bool,
    },
    /// Install pyrit.h, libpyrit.a, libpyrit.so and pyrit.pc
    CInstall(capi::Install),
    /// Run the C examples against an installation, with sanitizers (needs cc, c++ and pkg-config)
    CTest,
    /// Build target/ceph/libec_pyrit.so for the installed Ceph
    CephPlugin,
    /// Lose OSDs of a real cluster on 127.0.0.1, and compare every byte (needs Ceph)
    CephTest(ceph::Test),
    /// Measure the plugin beside Ceph's isa plugin
    CephBench {
        /// Also run `rados bench` on a cluster
        #[arg(long)]
        cluster: bool,
        #[command(flatten)]
        root: ceph::Root,
    },
    /// Build the wheel, lint and test it, and run the manual's example from it (needs Python 3.11)
    PythonTest {
        /// Also install from an sdist, and from the last commit
        #[arg(long)]
        from_source: bool,
    },
    /// Measure the Python package beside pyeclib and zfec
    PythonBench,
    /// Derive the checked-in tables from the math
    GenTables {
        /// Write nothing, and fail if a table is stale
        #[arg(long)]
        check: bool,
    },
    /// Measure the library beside ISA-L and the Rust peers; --fetch-isal downloads ISA-L 2.32, and
    /// --additive builds additive-fft-reed-solomon, which is slow
    #[command(disable_help_flag = true)]
    Bench {
        #[arg(allow_hyphen_values = true)]
        options: Vec<String>,
    },
    /// Measure the command beside a plain copy, par2 and zfec
    BenchFiles {
        /// The file's size in MiB
        #[arg(long, default_value_t = 1024)]
        mib: u64,
        /// The turns that each contender gets
        #[arg(long, default_value = "9")]
        rounds: std::num::NonZeroUsize,
    },
    /// Measure the command on 100,000 small files, beside pipes through tar
    BenchFolders {
        /// The turns that each contender gets
        #[arg(long, default_value = "5")]
        rounds: std::num::NonZeroUsize,
    },
    /// Count the XORs of field, ring and sparse ring matrices
    XorCounts,
    /// Measure what pyrit-core adds to a program's build time and size, here and in WebAssembly
    Cost,
    /// The kernel tests under valgrind
    Memcheck,
    /// Run the fuzz targets, one on each CPU, with AddressSanitizer (needs cargo-fuzz, nightly Rust and clang)
    Fuzz {
        #[arg(long, default_value_t = 600)]
        seconds: u32,
        /// Only these
        targets: Vec<String>,
    },
    /// Kill encode and repair at random moments, and run them on a full disk and on exFAT (Linux, root)
    Crash {
        #[arg(long, default_value_t = 300)]
        kills: usize,
    },
    /// The part of `crash` that runs in a mount namespace
    #[command(hide = true)]
    FullDisk { pyrit: PathBuf },
    /// Plant faults in a copy of the last commit, and see that the tests catch each
    Faults,
    /// Shards and files above 4 GiB (needs 9 GiB of memory and 15 GiB of disk)
    Large,
    /// Package the crates, and use them and the last commit from outside the checkout
    Packages,
}

fn main() -> Result<()> {
    let shell = &Shell::new()?;
    shell.change_dir(support::root());
    match Task::parse() {
        Task::Ci => ci::run(shell),
        Task::OldCpus => emulate::old_cpus(shell).map(drop),
        Task::Aarch64 => emulate::aarch64(shell).map(drop),
        Task::Wasm { bench: true, .. } => wasm::bench(shell),
        Task::Wasm { size: true, .. } => wasm::print_sizes(shell),
        Task::Wasm { .. } => wasm::test(shell).map(drop),
        Task::Windows => windows::run(shell),
        Task::NoStd => outside::no_std(),
        Task::Compatibility => compatibility::run(shell),
        Task::Archives => archives::run(shell),
        Task::CHeader { check } => capi::header(shell, check),
        Task::CInstall(places) => capi::install(shell, &places),
        Task::CTest => capi::test(shell),
        Task::CephPlugin => ceph::plugin(shell),
        Task::CephTest(options) => ceph::test(shell, &options),
        Task::CephBench { cluster, root } => ceph::bench(shell, cluster, &root),
        Task::PythonTest { from_source } => python::test(shell, from_source),
        Task::PythonBench => python::bench(shell),
        Task::GenTables { check } => tables::generate(shell, check),
        Task::Bench { options } => bench::run(shell, options),
        Task::BenchFiles { mib, rounds } => file_bench::run(shell, mib << 20, rounds.get()),
        Task::BenchFolders { rounds } => folder_bench::run(shell, rounds.get()),
        Task::XorCounts => xor_counts::print(),
        Task::Cost => cost::run(),
        Task::Memcheck => memory::memcheck(shell),
        Task::Fuzz { seconds, targets } => fuzz::run(shell, seconds, &targets),
        Task::Crash { kills } => crash::run(shell, kills),
        Task::FullDisk { pyrit } => crash::full_disk(shell, &pyrit),
        Task::Faults => faults::run(shell),
        Task::Large => large::run(shell),
        Task::Packages => packages::run(shell),
    }
}
