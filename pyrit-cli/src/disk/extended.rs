//! Extended attributes, of which ACLs are one kind.

use super::{Call, File, call, call_at};
use std::io;
use std::path::Path;

pub const ACCESS_ACL: &str = "system.posix_acl_access";
const DEFAULT_ACL: &str = "system.posix_acl_default";

/// Where to look. An open file saves finding it again.
#[derive(Clone, Copy)]
pub enum Holder<'a> {
    Open(&'a File),
    /// What the path leads to.
    At(&'a Path),
    /// The link itself.
    Link(&'a Path),
}

#[cfg(any(target_os = "linux", target_vendor = "apple"))]
impl Holder<'_> {
    /// The names of its attributes, each with a zero byte behind it.
    pub fn attribute_names(self) -> io::Result<Vec<u8>> {
        use rustix::fs::{flistxattr, listxattr, llistxattr};
        sized(|list| match self {
            Holder::Open(file) => call(file.path(), Call::Look, || Ok(flistxattr(file, list)?)),
            Holder::At(path) => call_at(path, Call::Look, |path| Ok(listxattr(path, list)?)),
            Holder::Link(path) => call_at(path, Call::Look, |path| Ok(llistxattr(path, list)?)),
        })
    }

    /// Empty if it has none.
    pub fn acl(self) -> io::Result<Vec<u8>> {
        use rustix::fs::{fgetxattr, getxattr};
        sized(|acl| match self {
            Holder::Open(file) => {
                call(file.path(), Call::Look, || Ok(fgetxattr(file, ACCESS_ACL, acl)?))
            }
            Holder::At(path) => {
                call_at(path, Call::Look, |path| Ok(getxattr(path, ACCESS_ACL, acl)?))
            }
            Holder::Link(_) => Ok(0),
        })
    }
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
impl Holder<'_> {
    pub fn attribute_names(self) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    pub fn acl(self) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }
}

impl File {
    /// Drops the ACLs that a new file or folder has from the folder that it was made in.
    pub fn disinherit(&self) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        for name in Holder::Open(self).attribute_names()?.split(|&byte| byte == 0) {
            if [ACCESS_ACL, DEFAULT_ACL].map(str::as_bytes).contains(&name) {
                call(self.path(), Call::Write, || Ok(rustix::fs::fremovexattr(self, name)?))?;
            }
        }
        Ok(())
    }
}

/// Most files have few attributes or none, so the first try has little room.
#[cfg(any(target_os = "linux", target_vendor = "apple"))]
fn sized(mut read: impl FnMut(&mut [u8]) -> io::Result<usize>) -> io::Result<Vec<u8>> {
    use rustix::io::Errno;
    #[cfg(target_os = "linux")]
    const ABSENT: Errno = Errno::NODATA;
    #[cfg(target_vendor = "apple")]
    const ABSENT: Errno = Errno::NOATTR;
    let mut bytes = vec![0; 256];
    loop {
        match read(&mut bytes) {
            Ok(len) => return Ok(bytes[..len].to_vec()),
            Err(error) if super::is_one_of(&error, &[Errno::RANGE]) && bytes.len() < 64 << 10 => {
                bytes.resize(64 << 10, 0);
            }
            Err(error) if super::is_unsupported(&error) || super::is_one_of(&error, &[ABSENT]) => {
                return Ok(Vec::new());
            }
            Err(error) => return Err(error),
        }
    }
}
