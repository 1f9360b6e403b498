//! The command line.

use crate::failure::Result;
use crate::read::discover::{Found, discover};
use clap::{Args, Parser, Subcommand};
use std::ffi::OsString;
use std::path::PathBuf;

const EXIT_CODES: &str = "\
Exit codes:
  0  done (a decode that had to work around damage warns and exits 0)
  1  verify found damage that can be repaired
  2  wrong usage
  3  the data cannot be recovered
  4  an I/O failure, an entry that cannot be restored, or another pyrit is writing the set";

/// Protects a file or a folder with k data shards and r parity shards, of which any k give it back.
#[derive(Parser)]
#[command(name = "pyrit", version, after_help = EXIT_CODES)]
pub struct Line {
    #[command(subcommand)]
    pub command: Command,
    /// Print only what needs attention
    #[arg(short, long, global = true)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Turn a file or a folder into k+r shard files
    #[command(after_help = EXIT_CODES)]
    Encode(Encode),
    /// Get the file or the folder back from its shards
    #[command(after_help = EXIT_CODES)]
    Decode(Decode),
    /// List the entries of an archive
    #[command(after_help = EXIT_CODES)]
    List(List),
    /// Read every shard and tell what is damaged
    #[command(after_help = EXIT_CODES)]
    Verify(Inspect),
    /// Write missing and damaged shards again
    #[command(after_help = EXIT_CODES)]
    Repair(Repair),
    /// Show what shards say of themselves, without reading their data
    #[command(after_help = EXIT_CODES)]
    Info(Inspect),
    /// Print a script that completes pyrit's arguments in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub struct Encode {
    /// A file, or - for standard input. A folder, or several paths, become one tar archive
    #[arg(value_name = "PATH|-", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Data shards: how many it takes to get the file back
    #[arg(short = 'k', long = "data", value_name = "K", default_value_t = 10)]
    pub data: usize,
    /// Parity shards: how many can be lost. k+r is at most 256
    #[arg(short = 'r', long = "parity", value_name = "R", default_value_t = 4)]
    pub parity: usize,
    /// Where the shards go. Several folders get them in turn
    #[arg(short, long = "output", value_name = "DIR", default_value = ".")]
    pub outputs: Vec<PathBuf>,
    /// The name to store and to call the shards by [default: the file's, FOLDER.tar or "stdin"]
    #[arg(long)]
    pub name: Option<OsString>,
    /// Store even a single file as a tar archive, with its mode and time
    #[arg(long)]
    pub archive: bool,
    /// Leave out what matches this gitignore pattern, inside each folder. Repeatable
    #[arg(long, value_name = "PATTERN")]
    pub exclude: Vec<String>,
    /// Replace the shards that are there under this name
    #[arg(short, long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Sources {
    /// Shard files, or folders that hold them
    #[arg(value_name = "SHARD|DIR", required = true)]
    pub paths: Vec<PathBuf>,
    /// Take only the set with this stored name, or whose run id starts like this
    #[arg(long, value_name = "NAME|ID")]
    pub set: Option<OsString>,
}

impl Sources {
    pub fn discover(&self, is_recursive: bool) -> Result<Found> {
        discover(&self.paths, self.set.as_deref(), is_recursive)
    }
}

#[derive(Args)]
pub struct Decode {
    #[command(flatten)]
    pub sources: Sources,
    /// A file, a folder, or - for standard output [default: the stored name, in this folder]
    #[arg(short, long, value_name = "FILE|-")]
    pub output: Option<PathBuf>,
    /// Overwrite existing files
    #[arg(short, long)]
    pub force: bool,
    /// Restore the files of a tar archive, in the folder that -o names or in this one
    #[arg(long)]
    pub unpack: bool,
    /// Restore only this file or folder, as `pyrit list` shows it. Repeatable
    #[arg(long, value_name = "PATH", requires = "unpack")]
    pub only: Vec<PathBuf>,
    /// If the data cannot be recovered, write what is left, as NAME.partial by default, and exit 3
    #[arg(long)]
    pub salvage: bool,
}

#[derive(Args)]
pub struct List {
    #[command(flatten)]
    pub sources: Sources,
    /// Print one JSON document
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Inspect {
    #[command(flatten)]
    pub sources: Sources,
    /// Search the folders inside too, and end with a summary
    #[arg(short = 'R', long)]
    pub recursive: bool,
    /// Print one JSON document
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Repair {
    #[command(flatten)]
    pub sources: Sources,
    /// Search the folders inside too, and end with a summary
    #[arg(short = 'R', long)]
    pub recursive: bool,
    /// Write the new shards here, and leave the sources alone
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// Overwrite files that have the name of a missing shard, unless they are shards
    #[arg(short, long)]
    pub force: bool,
}
