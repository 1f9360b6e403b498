//! The `pyrit` command. `docs/command.md` is its manual, and `docs/formats.md` has its file format.

#[cfg(not(unix))]
compile_error!("the pyrit command needs a Unix-like system");

mod archive;
mod commands;
mod disk;
mod failure;
#[cfg(test)]
mod fault_tests;
mod format;
mod pipeline;
mod read;
mod terminal;
mod write;

use clap::Parser;
use commands::arguments::Line;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use std::process::ExitCode;

fn main() -> ExitCode {
    let Line { command, quiet } = Line::parse();
    terminal::set_quiet(quiet);
    // A wide set has more files than some systems allow by default. If this fails, opening will tell.
    let limit = getrlimit(Resource::Nofile);
    let wanted = limit.maximum.unwrap_or(u64::MAX).min(8192);
    if limit.current.is_some_and(|current| current < wanted) {
        let _ = setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), ..limit });
    }

    std::sync::LazyLock::force(&write::access::UMASK);

    let exit =
        write::signals::install().map_or_else(terminal::complain, |()| commands::run(&command));
    // A signal that has arrived decides how the process ends.
    drop(write::signals::hold());
    ExitCode::from(exit as u8)
}
