//! Output for people. None of it panics on a closed pipe, as `println!` would.

pub mod protection;
pub mod report;
pub mod sets;
pub mod tally;
pub mod weakening;

use crate::failure::{Exit, Failure, IoContext, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};

/// The fault tests run thousands of commands in their own process.
const IS_MUTE: bool = cfg!(test);

static IS_QUIET: AtomicBool = AtomicBool::new(false);

pub fn set_quiet(is_quiet: bool) {
    IS_QUIET.store(is_quiet, Ordering::Relaxed);
}

fn is_quiet() -> bool {
    IS_QUIET.load(Ordering::Relaxed)
}

/// A line of the result that needs no attention.
pub fn tell(line: impl Display) -> Result<()> {
    if is_quiet() { Ok(()) } else { print(line) }
}

/// A warning that needs no attention.
pub fn remark(line: impl Display) {
    if !is_quiet() {
        warn(line);
    }
}

/// A line of the result. A reader that has left does not change the verdict.
pub fn print(line: impl Display) -> Result<()> {
    if IS_MUTE {
        return Ok(());
    }
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.doing("write", "standard output"),
    }
}

/// A line on standard error. There is nowhere to report that this failed.
pub fn note(line: impl Display) {
    if !IS_MUTE {
        let _ = writeln!(io::stderr(), "{line}");
    }
}

/// Says why the command failed, and gives its exit code.
pub fn complain(failure: Failure) -> Exit {
    note(format!("pyrit: {}", failure.message));
    failure.exit
}

pub fn warn(line: impl Display) {
    note(format!("pyrit: warning: {line}"));
}

/// Shows only if there is an `action` and standard error is a terminal, and goes away when dropped.
pub fn progress(action: &'static str, bytes: Option<u64>) -> ProgressBar {
    let (bar, template) = match bytes {
        _ if is_quiet() || action.is_empty() => (ProgressBar::hidden(), ""),
        Some(bytes) => (
            ProgressBar::new(bytes),
            "{msg} {wide_bar} {bytes}/{total_bytes} {bytes_per_sec} {eta}",
        ),
        None => (ProgressBar::no_length(), "{msg} {spinner} {bytes} {bytes_per_sec}"),
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_message(action).with_finish(ProgressFinish::AndClear)
}

/// Such as 2020-01-02T03:04:05Z. The form has only the years 1970 to 9999.
pub fn date(seconds: i64) -> Option<String> {
    let age = std::time::Duration::from_secs(
        seconds.try_into().ok().filter(|&seconds| seconds < 250_000_000_000)?,
    );
    Some(humantime::format_rfc3339_seconds(std::time::UNIX_EPOCH + age).to_string())
}

/// "1 shard", "2 shards".
pub fn count(number: impl TryInto<u8> + Display + Copy, noun: &str) -> String {
    format!("{number} {noun}{}", if matches!(number.try_into(), Ok(1)) { "" } else { "s" })
}

/// "a", "a and b", "a, b and c".
pub fn listed(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}
