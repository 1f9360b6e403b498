//! Says how many of a set's folders and disks can be lost.

use super::{count, listed, tell, warn};
use crate::disk;
use crate::failure::Result;
use crate::format::Run;
use crate::format::names::shown;
use crate::write::placement;
use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

pub struct Protection {
    folders: Vec<PathBuf>,
    pub to_spare: usize,
    /// The folders on each device.
    disks: Vec<Vec<String>>,
    pub disks_to_spare: usize,
    shape: (usize, usize),
}

impl Protection {
    /// From the real folder and the index of each good shard file.
    pub fn of<'a>(run: &Run, shards: impl IntoIterator<Item = (&'a Path, usize)>) -> Protection {
        let mut layout: BTreeMap<&Path, Vec<usize>> = BTreeMap::new();
        shards
            .into_iter()
            .for_each(|(folder, index)| layout.entry(folder).or_default().push(index));
        let (folders, layout): (Vec<_>, Vec<_>) =
            layout.into_iter().map(|(folder, held)| (folder.to_owned(), held)).unzip();
        let to_spare = placement::folders_to_spare(&layout, run.data_shards);
        // Folders that cannot be asked count as one disk.
        let mut devices: BTreeMap<Option<u64>, (Vec<String>, Vec<usize>)> = BTreeMap::new();
        for (folder, held) in folders.iter().zip(layout) {
            let device =
                devices.entry(disk::metadata(folder).ok().map(|found| found.dev())).or_default();
            device.0.push(shown(folder));
            device.1.extend(held);
        }
        let (disks, layout): (Vec<_>, Vec<_>) = devices.into_values().unzip();
        let disks_to_spare = placement::folders_to_spare(&layout, run.data_shards);
        Protection {
            folders,
            to_spare,
            disks,
            disks_to_spare,
            shape: (run.data_shards, run.parity_shards),
        }
    }

    pub fn folders(&self) -> usize {
        self.folders.len()
    }

    pub fn disks(&self) -> usize {
        self.disks.len()
    }

    /// Says nothing of a set in one folder, unless `was_spread`.
    pub fn tell(&self, was_spread: bool) -> Result<()> {
        let line = |spare: usize, all: String| {
            format!("{}{spare} of the {all} can be lost", if spare > 0 { "any " } else { "" })
        };
        if self.folders() > 1 {
            tell(line(self.to_spare, count(self.folders(), "folder")))?;
        }
        for sharing in self.disks.iter().filter(|sharing| sharing.len() > 1) {
            tell(format!("{} are on one device, and would be lost with it", listed(sharing)))?;
        }
        if self.disks() < self.folders() {
            tell(format!("so {}", line(self.disks_to_spare, count(self.disks(), "disk"))))?;
        }
        self.warn(was_spread);
        Ok(())
    }

    pub fn warn(&self, was_spread: bool) {
        let (folders, (k, r)) = (self.folders.len(), self.shape);
        if self.to_spare > 0 && self.disks_to_spare == 0 && self.disks() > 1 {
            warn(format!(
                "losing one disk can lose the file: keep at most {r} of its shards on a disk"
            ));
        }
        if self.to_spare > 0 || folders == 0 || (folders == 1 && !was_spread) {
            return;
        }
        let advice = if folders == 1 {
            "its good shards are all in one".to_owned()
        } else if (k + r).div_ceil(folders) <= r {
            format!("keep all its shards good, and at most {r} in a folder")
        } else {
            let (k, r) = placement::shape_for(k, folders);
            format!("use more folders, or encode with -k {k} -r {r}")
        };
        warn(format!("losing one folder can lose the file: {advice}"));
    }
}
