//! What the test programs share.

use pyrit::{pyrit_last_error, pyrit_status};
use std::ffi::CStr;

#[track_caller]
pub fn assert_fails(status: pyrit_status, expected: pyrit_status, words: &str) {
    let message = unsafe { CStr::from_ptr(pyrit_last_error()) }.to_str().unwrap();
    assert!(status == expected && message.contains(words), "{status}: {message}");
}
