//! Turns the paths that the user named into regular files and folders.

use crate::disk::{self, folder_of};
use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

/// A regular file.
pub struct Listed {
    pub path: PathBuf,
    /// The folder that it is in, the same for every way of writing that.
    pub home: PathBuf,
    pub was_named: bool,
}

#[derive(Default)]
pub struct Listing {
    /// Those that were named or lie directly in a named folder, once each.
    pub files: Vec<Listed>,
    /// Those that were named or that hold a named file, once each and in order.
    pub folders: Vec<PathBuf>,
    /// Those that a recursive search went through.
    pub subfolders: Vec<PathBuf>,
    /// Folders inside any of those that were not searched.
    pub unsearched: Vec<PathBuf>,
    /// Neither files nor folders.
    pub irregular: Vec<PathBuf>,
    /// Each with whether it was named or is a folder.
    pub unreadable: Vec<(PathBuf, io::Error, bool)>,
    seen: HashSet<PathBuf>,
}

impl Listing {
    pub fn of(named: &[PathBuf], is_recursive: bool) -> Listing {
        let mut listing = Listing::default();
        let mut inner = Vec::new();
        for path in named {
            if let Err(error) = listing.add_named(path, &mut inner) {
                listing.unreadable.push((path.clone(), error, true));
            }
        }
        if is_recursive {
            inner = listing.descend(inner);
        }
        let unsearched = inner.into_iter().filter(|(_, real)| !listing.seen.contains(real));
        listing.unsearched = unsearched.map(|(path, _)| path).collect();
        listing
    }

    /// Searches `folders` and all below them. Returns the links to folders, which it does not follow.
    fn descend(&mut self, mut folders: Vec<(PathBuf, PathBuf)>) -> Vec<(PathBuf, PathBuf)> {
        let mut links = Vec::new();
        while let Some((path, real)) = folders.pop() {
            if disk::occupant(&path)
                .is_ok_and(|found| found.is_some_and(|found| found.is_symlink()))
            {
                links.push((path, real));
            } else if self.seen.insert(real.clone()) {
                match self.search(&path, real.clone(), &mut folders) {
                    Ok(()) => self.subfolders.push(real),
                    // The top of a disk has one, which only root can read.
                    Err(_) if path.ends_with("lost+found") => {}
                    Err(error) => self.unreadable.push((path, error, true)),
                }
            }
        }
        links
    }

    fn add_named(&mut self, path: &Path, inner: &mut Vec<(PathBuf, PathBuf)>) -> io::Result<()> {
        let (found, real) = (disk::metadata(path)?, disk::real_path(path)?);
        if found.is_dir() {
            self.search(path, real.clone(), inner)?;
            self.add_folder(&real);
            return Ok(());
        }
        let home = disk::real_path(folder_of(path))?;
        self.add_folder(&home);
        self.add_file(
            Listed { path: path.to_owned(), home, was_named: true },
            real,
            found.is_file(),
        );
        Ok(())
    }

    fn search(
        &mut self,
        folder: &Path,
        home: PathBuf,
        inner: &mut Vec<(PathBuf, PathBuf)>,
    ) -> io::Result<()> {
        let entries = disk::list(folder)?;
        for (name, kind) in entries {
            let path = folder.join(&name);
            let resolved = match kind.is_symlink() {
                true => disk::real_path(&path)
                    .and_then(|real| Ok((disk::metadata(&real)?.file_type(), real))),
                false => Ok((kind, home.join(name))),
            };
            match resolved {
                Ok((kind, real)) if kind.is_dir() => inner.push((path, real)),
                Ok((kind, real)) => self.add_file(
                    Listed { path, home: home.clone(), was_named: false },
                    real,
                    kind.is_file(),
                ),
                Err(error) => self.unreadable.push((path, error, false)),
            }
        }
        Ok(())
    }

    fn add_folder(&mut self, real: &Path) {
        if self.seen.insert(real.to_owned()) {
            self.folders.push(real.to_owned());
        }
    }

    fn add_file(&mut self, file: Listed, real: PathBuf, is_regular: bool) {
        match self.seen.insert(real) {
            true if is_regular => self.files.push(file),
            true => self.irregular.push(file.path),
            false => {}
        }
    }
}
