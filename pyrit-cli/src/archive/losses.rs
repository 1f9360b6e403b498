//! What files have that does not come back. Each kind is said once a run.

use crate::terminal::{self, tally::Examples};
use std::path::Path;
use std::sync::LazyLock;

static USER: LazyLock<u64> = LazyLock::new(|| rustix::process::geteuid().as_raw().into());

#[derive(Default)]
pub struct Losses {
    pub attributes: Examples,
    set_ids: Examples,
    owners: Examples,
}

impl Losses {
    /// Where SELinux runs every file has a label, and a restored one gets its own.
    pub fn counts(attribute: &[u8]) -> bool {
        !attribute.is_empty() && attribute != b"security.selinux"
    }

    pub fn note(&mut self, path: &Path, mode: u32, owner: Option<u64>) {
        if mode & 0o6000 != 0 {
            self.set_ids.add(path);
        }
        if owner.is_some_and(|owner| owner != *USER) {
            self.owners.add(path);
        }
    }

    pub fn tell(&self) {
        if let Some(paths) = self.attributes.listed() {
            terminal::warn(format!("left out the ACLs and extended attributes of {paths}"));
        }
        if let Some(paths) = self.set_ids.listed() {
            terminal::warn(format!(
                "--unpack does not restore the setuid and setgid bits of {paths}"
            ));
        }
        if let Some(paths) = self.owners.listed() {
            terminal::remark(format!("--unpack does not restore the owners of {paths}"));
        }
    }
}
