//! The `pyrit` command. `docs/command.md` is its manual, and `docs/formats.md` has its file format.

#[cfg(not(unix))]
compile_error!("the pyrit command needs a Unix-like system");

#[path = "commands/arguments.rs"]
mod arguments;
mod commands;
#[path = "read/discover.rs"]
mod discover;
mod failure;
mod format;
#[path = "format/names.rs"]
mod names;
#[path = "write/commit/pending.rs"]
mod pending;
mod pipeline;
#[path = "write/placement.rs"]
mod placement;
#[path = "read/recover.rs"]
mod recover;
#[path = "terminal/report.rs"]
mod report;
#[path = "read/set.rs"]
mod set;
#[path = "write/shard_writer.rs"]
mod shard_writer;
#[path = "format/stripe.rs"]
mod stripe;
#[path = "terminal/mod.rs"]
mod terminal;

use arguments::Command;
use clap::Parser;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use std::process::ExitCode;

fn main() -> ExitCode {
    let command = Command::parse();
    // A wide set has more files than some systems allow by default. If this fails, opening will tell.
    let limit = getrlimit(Resource::Nofile);
    let wanted = limit.maximum.unwrap_or(u64::MAX).min(8192);
    if limit.current.is_some_and(|current| current < wanted) {
        let _ = setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), ..limit });
    }

    let result = pending::clean_up_on_signals().and_then(|()| match command {
        Command::Encode(arguments) => commands::encode::run(&arguments),
        Command::Decode(arguments) => commands::decode::run(&arguments),
        Command::Verify(arguments) => commands::verify::run(&arguments),
        Command::Repair(arguments) => commands::repair::run(&arguments),
        Command::Info(arguments) => commands::info::run(&arguments),
    });
    ExitCode::from(result.unwrap_or_else(failure::Failure::report) as u8)
}
