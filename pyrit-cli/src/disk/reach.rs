//! Paths that are longer than the system takes in one call.

use std::io;
use std::path::Path;

/// Gives `work` a path that leads where `path` does. A long one starts at a folder on its way, which
/// is held open meanwhile.
#[cfg(target_os = "linux")]
pub fn reach<T>(path: &Path, work: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    use rustix::fs::{CWD, Mode, OFlags, openat};
    use std::ffi::OsStr;
    use std::os::fd::{AsFd, AsRawFd, OwnedFd};
    use std::os::unix::ffi::OsStrExt;

    /// `PATH_MAX`, less room for the start.
    const STEP: usize = 4000;

    let (mut rest, mut start) = (path.as_os_str().as_bytes(), None::<OwnedFd>);
    while rest.len() > STEP {
        let Some(cut @ 1..) = rest[..STEP].iter().rposition(|&byte| byte == b'/') else { break };
        let flags = OFlags::PATH | OFlags::DIRECTORY | OFlags::CLOEXEC;
        let from = start.as_ref().map_or(CWD, AsFd::as_fd);
        start = Some(openat(from, &rest[..cut], flags, Mode::empty())?);
        rest = &rest[cut + rest[cut..].iter().take_while(|&&byte| byte == b'/').count()..];
    }
    let Some(start) = start else { return work(path) };
    let way = format!("/proc/self/fd/{}", start.as_raw_fd());
    // Without /proc, all that lies deeper would seem not to exist.
    if !Path::new(&way).exists() {
        return Err(rustix::io::Errno::NAMETOOLONG.into());
    }
    work(&Path::new(&way).join(OsStr::from_bytes(rest)))
}

#[cfg(not(target_os = "linux"))]
pub fn reach<T>(path: &Path, work: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    work(path)
}
