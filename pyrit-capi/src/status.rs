//! Statuses, messages, and the guard that keeps panics on this side.

use pyrit_core::Error;
use std::cell::Cell;
use std::ffi::c_char;
use std::fmt::Arguments;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// PYRIT_OK or one of the PYRIT_ERROR values. Later versions may add errors.
pub type pyrit_status = i32;

/// The call did its work.
pub const PYRIT_OK: pyrit_status = 0;
/// A pointer is NULL that may not be.
pub const PYRIT_ERROR_NULL: pyrit_status = 1;
/// A count, an index, a length or an option is wrong.
pub const PYRIT_ERROR_ARGUMENT: pyrit_status = 2;
/// An output overlaps another buffer of the call.
pub const PYRIT_ERROR_OVERLAP: pyrit_status = 3;
/// Fewer than k shards are there.
pub const PYRIT_ERROR_TOO_FEW_SHARDS: pyrit_status = 4;
/// The shards disagree, and no r / 2 or fewer wrong ones explain it.
pub const PYRIT_ERROR_UNCORRECTABLE: pyrit_status = 5;
/// This CPU cannot run the backend that was asked for.
pub const PYRIT_ERROR_BACKEND: pyrit_status = 6;
/// A fault in Pyrit. Unlike the other errors, it may leave the outputs half written.
pub const PYRIT_ERROR_INTERNAL: pyrit_status = 7;
/// The codec or plan is of a wide code, and those do not have this call.
pub const PYRIT_ERROR_UNSUPPORTED: pyrit_status = 8;

const MESSAGE_LEN: usize = 256;

// It has no destructor and allocates nothing, so it can be used at any time in a thread's life.
thread_local!(static MESSAGE: Cell<[u8; MESSAGE_LEN]> = const { Cell::new([0; MESSAGE_LEN]) });

/// A status whose message has been stored.
pub(crate) struct Failed(pyrit_status);

pub(crate) type Result<T> = std::result::Result<T, Failed>;

#[cold]
pub(crate) fn fail(status: pyrit_status, message: Arguments) -> Failed {
    let mut text = [0; MESSAGE_LEN];
    // A message that is too long is cut.
    let _ = (&mut text[..MESSAGE_LEN - 1]).write_fmt(message);
    MESSAGE.set(text);
    Failed(status)
}

impl From<Error> for Failed {
    fn from(error: Error) -> Failed {
        let status = match error {
            Error::TooFewShards { .. } | Error::MissingShard { .. } => PYRIT_ERROR_TOO_FEW_SHARDS,
            Error::Uncorrectable { .. } => PYRIT_ERROR_UNCORRECTABLE,
            Error::UnavailableBackend { .. } => PYRIT_ERROR_BACKEND,
            _ => PYRIT_ERROR_ARGUMENT,
        };
        fail(status, format_args!("{error}"))
    }
}

#[inline(always)]
pub(crate) fn guard(work: impl FnOnce() -> Result<()>) -> pyrit_status {
    let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|cause| {
        let text = cause
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(cause.downcast_ref::<&str>().copied());
        Err(fail(
            PYRIT_ERROR_INTERNAL,
            format_args!("internal error: {}", text.unwrap_or("unknown")),
        ))
    });
    result.map_or_else(|Failed(status)| status, |()| PYRIT_OK)
}

/// The message of this thread's last error, or "" if it has had none. The text lasts until the
/// thread's next error or its end.
#[unsafe(no_mangle)]
pub extern "C" fn pyrit_last_error() -> *const c_char {
    MESSAGE.with(Cell::as_ptr).cast()
}

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn pyrit_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[test]
fn a_panic_becomes_a_status() {
    assert_eq!(guard(|| panic!("at {}", line!())), PYRIT_ERROR_INTERNAL);
    assert!(MESSAGE.get().starts_with(b"internal error: at "));
}
