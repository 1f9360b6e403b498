//! Many files on their way into a folder, by the same protocol.
//!
//! They are written in private folders inside it. Nothing there is ever reached through a link: a name
//! is used only if this has made each folder on its way. Once all are on the disk, and nothing is seen
//! to be in their way, each is renamed into place, a whole folder at a time where that is new.
//!
//! What is renamed is complete with its mode and time, and a file that is in place already is no
//! obstacle. So after a kill, the same command only has less to do.

mod journal;
mod plan;
mod publish;
mod site;

use crate::disk::{self, File, Time};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::{Work, shown};
use crate::terminal::tally::Examples;
use crate::write::access::for_any_group;
use crate::write::signals;
pub use publish::Published;
use site::Site;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

#[derive(Clone, Copy)]
pub struct Attributes {
    pub mode: u32,
    /// Whom the group's bits are meant for.
    pub group: Option<u32>,
    pub modified: Time,
}

/// Why an entry was not added.
pub enum Snag {
    /// This one cannot be, which says nothing of the others.
    Unfit(String),
    Io(io::Error),
    Fatal(Failure),
}

impl From<io::Error> for Snag {
    fn from(error: io::Error) -> Snag {
        if disk::is_beyond_the_file_system(&error) {
            Snag::Unfit(error.to_string())
        } else {
            Snag::Io(error)
        }
    }
}

impl Snag {
    /// For a new name in a folder that we made. Some drivers of FAT say that a bad one is not found.
    fn of_name(error: io::Error) -> Snag {
        Snag::Unfit(match error.kind() {
            ErrorKind::AlreadyExists => {
                "the file system takes its name for that of another entry".to_owned()
            }
            ErrorKind::NotFound => "the file system refuses its name".to_owned(),
            _ => return error.into(),
        })
    }
}

type Added<T = ()> = std::result::Result<T, Snag>;

/// How a tree is begun.
pub struct Terms {
    /// For the private folders. No entry of the archive may have it.
    pub name: OsString,
    /// A group that can read all of the archive as it is.
    pub trusted_group: Option<u32>,
    /// Then a folder that is known only from what is in it may have been private.
    pub is_salvage: bool,
    /// Only some paths were asked for, and not the folders on the way to them.
    pub is_part: bool,
    /// Whether a sync of a whole file system reports the writes that failed.
    pub trusts_whole_syncs: bool,
}

struct Folder {
    attributes: Option<Attributes>,
    /// It was not asked for, or has no entry. So what is there already stays as it is.
    is_passage: bool,
    /// Whether there is a folder of this name to add to.
    is_merged: bool,
    /// Where its entries wait, and how many parts of their paths lead to that. `None` on a mount that
    /// cannot be written.
    site: Option<(usize, usize)>,
    /// The names of its files and links. The disk may take one name for another.
    files: BTreeSet<Box<OsStr>>,
}

impl Folder {
    fn new(is_merged: bool, site: Option<(usize, usize)>) -> Folder {
        Folder { attributes: None, is_passage: true, is_merged, site, files: BTreeSet::new() }
    }
}

/// Dropping it before [`Tree::publish`] changes nothing.
pub struct Tree {
    top: PathBuf,
    terms: Terms,
    sites: Vec<Site>,
    /// The top has the empty path.
    folders: BTreeMap<OsString, Folder>,
    /// What has fewer rights than the archive gives it.
    narrowed: Examples,
}

impl Tree {
    pub fn begin(top: &Path, terms: Terms) -> Result<Tree> {
        let site = Site::begin(Work::Unpacking.temporary_path(&top.join(&terms.name)))?;
        Ok(Tree {
            top: top.to_owned(),
            terms,
            sites: vec![site],
            folders: [(OsString::new(), Folder::new(true, Some((0, 0))))].into(),
            narrowed: Examples::default(),
        })
    }

    /// A file that goes away with the private folder.
    pub fn scratch_file(&self) -> Result<File> {
        File::create(&self.sites[0].path.join("scratch")).doing("write", &self.top)
    }

    /// The number of files and links.
    pub fn files(&self) -> usize {
        self.folders.values().map(|folder| folder.files.len()).sum()
    }

    pub fn has(&self, path: &Path) -> bool {
        self.has_file(path) || self.folders.contains_key(path.as_os_str())
    }

    /// What a folder of the tree would hold if the tree were put in place now.
    pub fn names_in(&self, path: &Path) -> Result<Vec<OsString>> {
        let (target, mut names) = (self.top.join(path), Vec::new());
        let Some(folder) = self.folders.get(path.as_os_str()) else { return Ok(names) };
        let staged = folder.site.map(|site| self.within(site, path));
        for place in staged.iter().chain(folder.is_merged.then_some(&target)) {
            names.extend(
                disk::list(place).doing("read", &target)?.into_iter().map(|(name, _)| name),
            );
        }
        names.retain(|name| Work::of(name.as_ref()) != Some(Work::Unpacking));
        Ok(names)
    }

    /// `name`, or else that with a number, so that neither the tree nor its folder has it.
    pub fn unused_name(&self, name: &OsStr) -> Result<PathBuf> {
        let mut path = PathBuf::from(name);
        for number in 1.. {
            if !self.has(&path)
                && disk::occupant(&self.top.join(&path)).doing("read", &self.top)?.is_none()
            {
                break;
            }
            path = [name, format!(".{number}").as_ref()].into_iter().collect::<OsString>().into();
        }
        Ok(path)
    }

    pub fn cannot_write(&self, path: &Path, error: io::Error) -> Failure {
        Failure::new(Exit::Io, format!("cannot write {}: {error}", shown(self.top.join(path))))
    }

    /// It takes the place of an earlier file. A later entry for it only replaces the attributes.
    pub fn add_folder(&mut self, path: &Path, attributes: Attributes) -> Added {
        self.describe_folder(path, attributes, false)
    }

    pub fn add_passage(&mut self, path: &Path, attributes: Attributes) -> Added {
        self.describe_folder(path, attributes, true)
    }

    pub fn add_file(
        &mut self,
        path: &Path,
        attributes: Attributes,
        fill: impl FnOnce(&File) -> Added,
    ) -> Added {
        let (file, site) = self.add(path, File::create)?;
        fill(&file)?;
        let mode = self.grant(path, site, attributes, |group| file.set_owner(None, Some(group)))?;
        file.set_mode(mode)?;
        file.set_modified(attributes.modified)?;
        let is_synced_later = self.terms.trusts_whole_syncs && self.sites[site].syncs_as_a_whole;
        file.close(!is_synced_later).map_err(Snag::Io)
    }

    pub fn add_link(&mut self, path: &Path, target: &Path, attributes: Attributes) -> Added {
        let create = |place: &Path| {
            disk::create_link(target, place)?;
            disk::set_modified(place, attributes.modified)
        };
        self.add(path, create).map(drop)
    }

    pub fn add_hard_link(&mut self, path: &Path, original: &Path) -> Added {
        if !self.has_file(original) {
            original.ancestors().try_for_each(|above| self.require_no_way_out(above))?;
            let why = format!("it is a hard link to {}, which is missing", shown(original));
            return Err(Snag::Unfit(why));
        } else if path == original {
            return Ok(());
        }
        let (from, _) = self.staged(original)?;
        match self.add(path, |place| disk::create_hard_link(&from, place)) {
            Err(Snag::Unfit(_)) => self.add_copy(path, &from),
            added => added.map(drop),
        }
    }

    /// Drops the file of this name, if there is one.
    pub fn drop_file(&mut self, path: &Path) -> io::Result<()> {
        match self.files_beside(path).is_some_and(|(files, name)| files.remove(name)) {
            true => disk::remove(&self.staged(path)?.0),
            false => Ok(()),
        }
    }

    fn has_file(&self, path: &Path) -> bool {
        let folder = path.parent().and_then(|parent| self.folders.get(parent.as_os_str()));
        folder.zip(path.file_name()).is_some_and(|(folder, name)| folder.files.contains(name))
    }

    fn files_beside<'a>(
        &mut self,
        path: &'a Path,
    ) -> Option<(&mut BTreeSet<Box<OsStr>>, &'a OsStr)> {
        Some((&mut self.folders.get_mut(path.parent()?.as_os_str())?.files, path.file_name()?))
    }

    /// For a path that the archive takes for a folder. Links are never followed, but an archive that
    /// counts on one to get out is not to be trusted with its other entries.
    fn require_no_way_out(&self, path: &Path) -> Added {
        if !self.has_file(path) {
            return Ok(());
        }
        let (place, _) = self.staged(path)?;
        if !disk::occupant(&place)?.is_some_and(|found| found.is_symlink()) {
            return Ok(());
        }
        let reached = path.with_file_name(disk::read_link(&place)?);
        let depth = reached.components().try_fold(0usize, |depth, part| match part {
            Component::Normal(_) => Some(depth + 1),
            Component::CurDir => Some(depth),
            Component::ParentDir => depth.checked_sub(1),
            _ => None,
        });
        depth.map(drop).ok_or_else(|| {
            let message = format!(
                "the archive goes through its link {}, which leads out of its folder",
                shown(path)
            );
            Snag::Fatal(Failure::new(Exit::Usage, message))
        })
    }

    /// Where `path` waits, and the site of that. Its folder has to be in the tree.
    fn staged(&self, path: &Path) -> io::Result<(PathBuf, usize)> {
        let folder = path.parent().and_then(|parent| self.folders.get(parent.as_os_str()));
        let site = folder.and_then(|folder| folder.site).ok_or(ErrorKind::PermissionDenied)?;
        Ok((self.within(site, path), site.0))
    }

    fn within(&self, (site, depth): (usize, usize), path: &Path) -> PathBuf {
        let mut parts = path.components();
        parts.by_ref().take(depth).for_each(drop);
        self.sites[site].files().join(parts)
    }

    /// Has `create` make a file or a link. It takes the place of an earlier one, as in tar.
    fn add<T>(
        &mut self,
        path: &Path,
        create: impl FnOnce(&Path) -> io::Result<T>,
    ) -> Added<(T, usize)> {
        if self.folders.contains_key(path.as_os_str()) {
            return Err(Snag::Unfit("the archive has it as a folder too".to_owned()));
        }
        self.make_way(path.parent().unwrap_or(path))?;
        let ((place, site), _no_signal) = (self.staged(path)?, signals::hold());
        self.drop_file(path)?;
        let created = create(&place).map_err(Snag::of_name)?;
        if let Some((files, name)) = self.files_beside(path) {
            files.insert(name.into());
        }
        Ok((created, site))
    }

    /// For a hard link across mounts, or where there are none.
    fn add_copy(&mut self, path: &Path, from: &Path) -> Added {
        let found = disk::occupant(from)?.ok_or(io::Error::from(ErrorKind::NotFound))?;
        let attributes = Attributes {
            mode: found.mode() & 0o1777,
            group: Some(found.gid()),
            modified: Time::of(&found),
        };
        if found.is_symlink() {
            return self.add_link(path, &disk::read_link(from)?, attributes);
        }
        let source = File::open(from).map_err(|error| match error.kind() {
            ErrorKind::PermissionDenied => {
                Snag::Unfit("it has to be a copy of a file that you may not read".to_owned())
            }
            _ => error.into(),
        })?;
        let mut buffer = vec![0; 256 << 10];
        self.add_file(path, attributes, |file| {
            file.set_len(found.len())?;
            for (offset, len) in disk::pieces(source.parts(found.len())?, buffer.len()) {
                let (len, result) = source.fill_at(&mut buffer[..len], offset);
                result.and_then(|()| file.write_at(&buffer[..len], offset))?;
            }
            Ok(())
        })
    }

    fn describe_folder(&mut self, path: &Path, attributes: Attributes, is_passage: bool) -> Added {
        self.require_no_way_out(path)?;
        self.drop_file(path)?;
        self.make_way(path)?;
        // The folder that is unpacked into stays as it is.
        if let Some(folder) = self.folders.get_mut(path.as_os_str()) {
            folder.attributes = Some(attributes);
            folder.is_passage = is_passage || path.as_os_str().is_empty();
        }
        Ok(())
    }

    /// Adds the folder `path` and those above it, as far as they are new.
    fn make_way(&mut self, path: &Path) -> Added {
        let way: Vec<&Path> = path
            .ancestors()
            .take_while(|above| !self.folders.contains_key(above.as_os_str()))
            .collect();
        way.into_iter().rev().try_for_each(|folder| self.make_folder(folder))
    }

    fn make_folder(&mut self, path: &Path) -> Added {
        if self.has_file(path) {
            self.require_no_way_out(path)?;
            return Err(Snag::Unfit(format!("{} is no folder in the archive", shown(path))));
        }
        let Folder { is_merged, mut site, .. } =
            self.folders[path.parent().unwrap_or(path).as_os_str()];
        let target = self.top.join(path);
        let is_merged = is_merged && disk::occupant(&target)?.is_some_and(|found| found.is_dir());
        let mount =
            is_merged.then(|| disk::standing(&target)).transpose()?.map(|standing| standing.mount);
        if self.sites.iter().any(|site| site.path == target) {
            return Err(Snag::Unfit("its name is in use for unpacking".to_owned()));
        } else if !is_merged || site.is_some_and(|(site, _)| Some(self.sites[site].mount) == mount)
        {
            let ((place, _), _no_signal) = (self.staged(path)?, signals::hold());
            // It gets its own mode once it is filled.
            disk::create_folder(&place, 0o700).map_err(Snag::of_name)?;
        } else if disk::is_writable(&target) {
            let place = Work::Unpacking.temporary_path(&target.join(&self.terms.name));
            self.sites.push(Site::begin(place).map_err(Snag::Fatal)?);
            site = Some((self.sites.len() - 1, path.components().count()));
        } else {
            site = None;
        }
        self.folders.insert(path.into(), Folder::new(is_merged, site));
        Ok(())
    }

    /// The mode for a new file or folder. Its group bits mean something else in another group, so it
    /// gets its own through `set_group`, or else fewer rights.
    fn grant(
        &mut self,
        path: &Path,
        site: usize,
        attributes: Attributes,
        set_group: impl FnOnce(u32) -> io::Result<bool>,
    ) -> io::Result<u32> {
        let (own, Attributes { mode, group, .. }) = (self.sites[site].group, attributes);
        if group == Some(own)
            || for_any_group(mode) == mode
            || group.map_or(Ok(false), set_group)?
        {
            return Ok(mode);
        }
        let fitted = self.mode_in(own, attributes);
        if fitted != mode {
            self.narrowed.add(&self.top.join(path));
        }
        Ok(fitted)
    }

    fn mode_in(&self, group: u32, attributes: Attributes) -> u32 {
        let is_meant = [attributes.group, self.terms.trusted_group].contains(&Some(group));
        if is_meant { attributes.mode } else { for_any_group(attributes.mode) }
    }
}
