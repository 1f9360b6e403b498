//! Pyrit's automation. Run `cargo xtask --help`.

extern crate alloc;

// The source is shared, not the crate, so that stale tables cannot keep their own generator from
// building.
#[path = "../../pyrit-core/src/math/mod.rs"]
#[allow(dead_code, reason = "decoding is of no use here")]
mod math;
mod tables;

use anyhow::Result;
use clap::Parser;
use xshell::Shell;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Derive the checked-in tables from the math
    GenTables {
        /// Write nothing, and fail if a table is stale
        #[arg(long)]
        check: bool,
    },
}

fn main() -> Result<()> {
    let shell = Shell::new()?;
    shell.change_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    match Task::parse() {
        Task::GenTables { check } => tables::generate(&shell, check),
    }
}
