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
    /// For each path that was read with escapes, what was typed.
    typed: BTreeMap<PathBuf, PathBuf>,
}

impl Selection {
    /// What `list` could have printed is taken as that, and anything else as the name itself.
    pub fn new(paths: &[PathBuf]) -> Result<Selection> {
        let (mut wanted, mut typed) = (Vec::new(), BTreeMap::new());
        for path in paths {
            let bytes = path.as_os_str().as_bytes();
            let Some(plain) = inner_path(bytes).ok().filter(|_| !bytes.is_empty()) else {
                let message = format!(
                    "--only takes a path as `pyrit list` shows it, with no .. and no / at its start, not \"{}\"",
                    shown(path)
                );
                return Err(Failure::new(Exit::Usage, message));
            };
            let name =
                path.to_str().and_then(from_listed).map(|name| inner_path(&name)).transpose()?;
            typed.extend(name.clone().filter(|name| *name != plain).zip(Some(plain.clone())));
            wanted.push(name.unwrap_or(plain));
        }
        Ok(Selection { typed, ..Selection::of(wanted) })
    }

    fn of(paths: Vec<PathBuf>) -> Selection {
        let passages =
            paths.iter().flat_map(|path| path.ancestors().skip(1)).map(Path::to_owned).collect();
        let wanted = paths.into_iter().map(|path| (path, false)).collect();
        Selection { wanted, passages, typed: BTreeMap::new() }
    }

    /// If a path with escapes was not met, its backslashes may have been meant as they are.
    pub fn second_reading(&self) -> Option<Selection> {
        let typed = |path| self.typed.get(path).filter(|_| !self.wanted[path]);
        let paths = self.wanted.keys().map(|path| typed(path).unwrap_or(path).clone());
        self.wanted.keys().any(|path| typed(path).is_some()).then(|| Selection::of(paths.collect()))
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
