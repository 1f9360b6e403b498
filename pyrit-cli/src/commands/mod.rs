//! The command line, and one module for each subcommand.

pub mod arguments;
mod content;
mod decode;
mod encode;
mod info;
mod input;
mod list;
mod manual;
mod output;
mod repair;
mod salvage;
mod unpack;
mod verify;

use crate::failure::Exit;
use crate::terminal;
use arguments::Command;

pub fn run(command: &Command) -> Exit {
    let result = match command {
        Command::Encode(arguments) => encode::run(arguments),
        Command::Decode(arguments) => decode::run(arguments),
        Command::List(arguments) => list::run(arguments),
        Command::Verify(arguments) => verify::run(arguments),
        Command::Repair(arguments) => repair::run(arguments),
        Command::Info(arguments) => info::run(arguments),
        Command::Completions { shell } => manual::completions(*shell),
        Command::Man => manual::man(),
    };
    result.unwrap_or_else(terminal::complain)
}
