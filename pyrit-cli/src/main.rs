//! The `pyrit` command. `docs/command.md` is its manual, and `docs/formats.md` has its file format.

#[cfg(not(unix))]
compile_error!("the pyrit command needs a Unix-like system");

mod arguments;
mod commands;
mod discover;
mod failure;
mod format;
mod names;
mod pending;
mod pipeline;
mod placement;
mod recover;
mod report;
mod set;
mod shard_writer;
mod stripe;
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
