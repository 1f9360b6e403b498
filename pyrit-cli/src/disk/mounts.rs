//! What a rename has to know beyond a file's metadata, and how a whole file system is synced.

use super::{Call, File, call_at};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::panic::Location;
use std::path::Path;

/// A rename stays within one. A bind mount has only an id of its own, and a subvolume only a device.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Mount {
    device: u64,
    id: u64,
}

#[derive(Default)]
pub struct Standing {
    pub mount: Mount,
    pub is_mount_point: bool,
    /// Immutable or append-only.
    pub is_frozen: bool,
}

/// Of what has the name `path`, which may be a link.
pub fn standing(path: &Path) -> io::Result<Standing> {
    call_at(path, Call::Look, |path| {
        let mount = Mount { device: path.symlink_metadata()?.dev(), id: 0 };
        #[cfg(target_os = "linux")]
        {
            use rustix::fs::{AtFlags, CWD, StatxAttributes as Has, StatxFlags, statx};
            // Old kernels and some sandboxes lack the call.
            if let Ok(found) = statx(CWD, path, AtFlags::SYMLINK_NOFOLLOW, StatxFlags::MNT_ID) {
                return Ok(Standing {
                    mount: Mount { id: found.stx_mnt_id, ..mount },
                    is_mount_point: found.stx_attributes.contains(Has::MOUNT_ROOT),
                    is_frozen: found.stx_attributes.intersects(Has::IMMUTABLE | Has::APPEND),
                });
            }
        }
        Ok(Standing { mount, ..Standing::default() })
    })
}

impl File {
    /// Whether [`File::sync_tree`] is known to take along every file of its file system. With FUSE and
    /// over a network, it may not reach the other side. An overlay does not pass on the errors below it.
    pub fn syncs_as_a_whole(&self) -> bool {
        #[cfg(target_os = "linux")]
        {
            // ext4, XFS, Btrfs, ZFS, F2FS, bcachefs and tmpfs.
            const LOCAL: [u32; 7] = [
                0xef53,
                0x5846_5342,
                0x9123_683e,
                0x2fc1_2fc1,
                0xf2f5_2010,
                0xca45_1a4e,
                0x0102_1994,
            ];
            rustix::fs::fstatfs(self).is_ok_and(|found| LOCAL.contains(&(found.f_type as u32)))
        }
        #[cfg(not(target_os = "linux"))]
        false
    }

    /// Makes all that is below `folder` last, which is on the file system of this file. Syncing each of
    /// many small files would take far longer than writing them, so on Linux this syncs all of that.
    #[track_caller]
    pub fn sync_tree(&self, folder: &Path) -> io::Result<()> {
        call_at(folder, Call::SyncTree(Location::caller()), |folder| {
            #[cfg(target_os = "linux")]
            rustix::fs::syncfs(self)?;
            #[cfg(not(target_os = "linux"))]
            rustix::fs::sync();
            // That may only have started the writing. Syncing the folder then waits behind it.
            std::fs::File::open(folder)
                .map_or(Ok(()), |opened| super::file::sync_if_possible(&opened))
        })
    }
}
