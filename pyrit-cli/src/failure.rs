//! Exit codes, and the errors that lead to them.

use crate::format::names::shown;
use std::fmt::Display;
use std::path::Path;

/// Of several outcomes, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Done = 0,
    Repairable = 1,
    Usage = 2,
    Unrecoverable = 3,
    Io = 4,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub exit: Exit,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn new(exit: Exit, message: impl Display) -> Failure {
        Failure { exit, message: message.to_string() }
    }

    pub fn exists(path: &Path) -> Failure {
        Failure::new(Exit::Usage, format!("{} exists: pass --force to overwrite it", shown(path)))
    }

    pub fn changed(path: &Path) -> Failure {
        Failure::new(
            Exit::Io,
            format!("{} has changed since the command began, and was left alone", shown(path)),
        )
    }

    pub fn changed_while_read(path: &Path) -> Failure {
        Failure::new(
            Exit::Io,
            format!("{} changed while it was being read: no shard was written", shown(path)),
        )
    }

    /// For trouble on our side, which allows no verdict on the data.
    pub fn unread(path: &Path, error: impl Display) -> Failure {
        Failure::new(
            Exit::Io,
            format!("cannot read {}, so its state is unknown: {error}", shown(path)),
        )
    }

    /// Adds what the user can do about it.
    pub fn with_hint(self, hint: &str) -> Failure {
        Failure::new(self.exit, format!("{}\n{hint}", self.message))
    }
}

/// The library refuses only shapes, as every buffer here is made to fit.
impl From<pyrit_core::Error> for Failure {
    fn from(error: pyrit_core::Error) -> Failure {
        Failure::new(Exit::Usage, error)
    }
}

pub trait IoContext<T> {
    /// Turns an error into "cannot `action` `path`: …".
    fn doing(self, action: &str, path: impl AsRef<Path>) -> Result<T>;
}

impl<T> IoContext<T> for std::io::Result<T> {
    fn doing(self, action: &str, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|error| {
            Failure::new(Exit::Io, format!("cannot {action} {}: {error}", shown(path.as_ref())))
        })
    }
}
