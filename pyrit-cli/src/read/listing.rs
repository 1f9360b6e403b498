//! Turns the paths that the user named into regular files, one by one: there may be millions.

use crate::disk::{self, Named, folder_of};
use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

/// The entries of a folder are taken in the order of their names, this many at a time.
const BATCH: usize = 4096;

/// A regular file.
pub struct Listed {
    pub path: PathBuf,
    /// The same for every way of reaching it.
    pub real: PathBuf,
    /// The folder that it is in, the same for every way of writing that.
    pub home: PathBuf,
    pub was_named: bool,
}

pub enum Met {
    File(Listed),
    /// Neither a file nor a folder.
    Irregular(PathBuf),
    /// A folder that was not searched, and why.
    Unsearched(PathBuf, &'static str),
    /// With whether it was named or is a folder.
    Unreadable(PathBuf, io::Error, bool),
}

pub struct Listing<'a> {
    named: &'a [PathBuf],
    is_recursive: bool,
    /// The real paths of the folders among them.
    tops: HashSet<PathBuf>,
}

/// A folder that is being searched.
struct Search {
    path: PathBuf,
    home: PathBuf,
    batch: Vec<Named>,
    /// Closed as soon as it can be, so that depth takes no descriptors.
    rest: Option<Box<dyn Iterator<Item = io::Result<Named>>>>,
}

impl Search {
    fn begin(path: PathBuf, home: PathBuf) -> io::Result<Search> {
        Ok(Search { rest: Some(Box::new(disk::entries(&path)?)), path, home, batch: Vec::new() })
    }

    fn next(&mut self) -> io::Result<Option<Named>> {
        if let Some(mut rest) = self.rest.take_if(|_| self.batch.is_empty()) {
            self.batch = rest.by_ref().take(BATCH).collect::<io::Result<_>>()?;
            self.batch.sort_unstable_by(|a, b| b.name.cmp(&a.name));
            self.rest = (self.batch.len() == BATCH).then_some(rest);
        }
        Ok(self.batch.pop())
    }
}

impl Listing<'_> {
    pub fn new(named: &[PathBuf], is_recursive: bool) -> Listing<'_> {
        let folders =
            named.iter().filter(|path| disk::metadata(path).is_ok_and(|found| found.is_dir()));
        let tops = folders.filter_map(|path| disk::real_path(path).ok()).collect();
        Listing { named, is_recursive, tops }
    }

    /// Returns the folders that were named or that hold a named file, once each and in order.
    pub fn walk(&self, visit: &mut dyn FnMut(Met)) -> Vec<PathBuf> {
        let (mut folders, mut searched) = (Vec::new(), HashSet::new());
        for path in self.named {
            match self.walk_named(path, &mut searched, visit) {
                Ok(folder) => folders.push(folder),
                Err(error) => visit(Met::Unreadable(path.clone(), error, true)),
            }
        }
        let mut seen = HashSet::new();
        folders.retain(|folder| seen.insert(folder.clone()));
        folders
    }

    fn walk_named(
        &self,
        path: &Path,
        searched: &mut HashSet<PathBuf>,
        visit: &mut dyn FnMut(Met),
    ) -> io::Result<PathBuf> {
        let (found, real) = (disk::metadata(path)?, disk::real_path(path)?);
        if !found.is_dir() {
            let (path, home) = (path.to_owned(), disk::real_path(folder_of(path))?);
            visit(match found.is_file() {
                true => Met::File(Listed { path, real, home: home.clone(), was_named: true }),
                false => Met::Irregular(path),
            });
            return Ok(home);
        }
        if !searched.contains(&real) {
            self.search(Search::begin(path.to_owned(), real.clone())?, visit);
            searched.insert(real.clone());
        }
        Ok(real)
    }

    fn search(&self, top: Search, visit: &mut dyn FnMut(Met)) {
        let mut searches = vec![top];
        while let Some(search) = searches.last_mut() {
            match search.next() {
                Ok(Some(entry)) => {
                    let inner = self.look_at(entry, search, visit);
                    searches.extend(inner);
                }
                Ok(None) => drop(searches.pop()),
                Err(error) => visit(Met::Unreadable(search.path.clone(), error, true)),
            }
        }
    }

    /// Returns the folder to go into, if it is one.
    fn look_at(&self, entry: Named, search: &Search, visit: &mut dyn FnMut(Met)) -> Option<Search> {
        let (path, is_link) = (search.path.join(&entry.name), entry.kind.is_symlink());
        let resolved = match is_link {
            true => disk::real_path(&path)
                .and_then(|real| Ok((disk::metadata(&real)?.file_type(), real))),
            false => Ok((entry.kind, search.home.join(entry.name))),
        };
        visit(match resolved {
            Err(error) => Met::Unreadable(path, error, false),
            Ok((kind, real)) if kind.is_file() => {
                Met::File(Listed { path, real, home: search.home.clone(), was_named: false })
            }
            Ok((kind, _)) if !kind.is_dir() => Met::Irregular(path),
            Ok((_, real)) if self.tops.contains(&real) => return None,
            Ok(_) if !self.is_recursive => {
                Met::Unsearched(path, "it is a folder: name it to have it searched")
            }
            Ok((_, real)) if is_link && real.ancestors().any(|above| self.tops.contains(above)) => {
                return None;
            }
            Ok(_) if is_link => {
                Met::Unsearched(path, "it is a link to a folder: name it to have it searched")
            }
            Ok((_, real)) => match Search::begin(path.clone(), real) {
                Ok(inner) => return Some(inner),
                // The top of a disk has one.
                Err(error)
                    if path.ends_with("lost+found")
                        && error.kind() == io::ErrorKind::PermissionDenied =>
                {
                    Met::Unsearched(path, "only root can search it")
                }
                Err(error) => Met::Unreadable(path, error, true),
            },
        });
        None
    }
}
