//! Which entries `--only` asks for.

use crate::failure::{Exit, Failure, Result};
use crate::format::names::{from_listed, listed, shown};
use crate::terminal;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

/// A name that stays below the folder that it is taken in.
pub fn inner_path(bytes: &[u8]) -> Result<PathBuf> {
    let path = Path::new(OsStr::from_bytes(bytes));
    let parts = path.components().filter(|part| *part != Component::CurDir);
    if parts.clone().any(|part| !matches!(part, Component::Normal(_))) {
        return Err(Failure::new(
            Exit::Usage,
            format!("the archive has the name {}, which leads out of its folder", shown(path)),
        ));
    }
    Ok(parts.collect())
}

pub struct Selection {
    /// Each with whether it was met. None at all selects everything.
    wanted: BTreeMap<PathBuf, bool>,
    /// The folders on the way to them.
    passages: BTreeSet<PathBuf>,
}

impl Selection {
    /// What `list` could have printed is taken as that, and anything else as the name itself.
    pub fn new(paths: &[PathBuf]) -> Result<Selection> {
        let name = |path: &Path| {
            path.to_str()
                .and_then(from_listed)
                .unwrap_or_else(|| path.as_os_str().as_bytes().to_vec())
        };
        let inner = |path: &PathBuf| match inner_path(&name(path)) {
            Ok(inner) if !path.as_os_str().is_empty() => Ok((inner, false)),
            _ => Err(Failure::new(
                Exit::Usage,
                format!(
                    "--only takes a path as `pyrit list` shows it, with no .. and no / at its start, not \"{}\"",
                    shown(path)
                ),
            )),
        };
        let wanted: BTreeMap<PathBuf, bool> = paths.iter().map(inner).collect::<Result<_>>()?;
        let passages =
            wanted.keys().flat_map(|path| path.ancestors().skip(1)).map(Path::to_owned).collect();
        Ok(Selection { wanted, passages })
    }

    pub fn is_everything(&self) -> bool {
        self.wanted.is_empty()
    }

    pub fn has(&self, path: &Path) -> bool {
        self.is_everything() || path.ancestors().any(|above| self.wanted.contains_key(above))
    }

    pub fn passes_through(&self, folder: &Path) -> bool {
        self.passages.contains(folder)
    }

    pub fn meet(&mut self, path: &Path) {
        for above in path.ancestors() {
            if let Some(was_met) = self.wanted.get_mut(above) {
                *was_met = true;
            }
        }
    }

    pub fn require_all_met(&self) -> Result<()> {
        let unmet = self.wanted.iter().filter(|(_, was_met)| !**was_met);
        match &unmet.map(|(path, _)| listed(path.as_os_str().as_bytes())).collect::<Vec<_>>()[..] {
            [] => Ok(()),
            paths => Err(Failure::new(
                Exit::Usage,
                format!(
                    "did not find {} in the archive: `pyrit list` shows its paths",
                    terminal::listed(paths)
                ),
            )),
        }
    }
}
