//! Works out the renames that put a tree in place, and finds what would stop them. It changes nothing
//! outside the private folders.

use super::super::{Judged, refuse, require_expendable};
use super::journal::Unlocked;
use super::{Folder, Tree};
use crate::disk::{self, File, FileId, Holder, Time};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::terminal::tally::Examples;
use crate::write::access::for_any_group;
use std::collections::HashSet;
use std::fs::Metadata;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// A folder that is there already.
pub struct Merge {
    pub path: PathBuf,
    /// Where its new entries wait.
    pub staged: PathBuf,
    pub moves: Vec<Move>,
    /// The group that it gets, unless it keeps its own.
    pub group: Option<u32>,
    /// The mode that it needs before they arrive, unless it has that.
    pub working_mode: Option<u32>,
    pub modified: Option<Time>,
}

pub struct Move {
    pub target: Judged,
    pub is_folder: bool,
}

#[derive(Default)]
pub struct Plan {
    /// Each before those inside it, as in `unlocked`.
    pub merges: Vec<Merge>,
    pub unlocked: Vec<Unlocked>,
    /// The first file that is in place already.
    pub found_in_place: Option<PathBuf>,
    /// What is made private, as its folder is more open than in the archive.
    pub narrowed: Examples,
    /// Folders that were to get the archive's mode and group, and cannot.
    pub unlike: Examples,
    /// Links that give way to folders, so that what they led to is no longer there.
    pub unlinked: Examples,
    /// Files whose places are taken by folders.
    pub blocked: Vec<PathBuf>,
}

pub struct Planner<'a> {
    pub tree: &'a Tree,
    pub force: bool,
    pub is_input: &'a dyn Fn(FileId) -> bool,
    pub user: u32,
    pub plan: Plan,
    /// Where others can get in who could not in the archive.
    pub exposed: HashSet<&'a Path>,
    /// New and old files that are the same, where they have more names to be met by.
    pub same: HashSet<(FileId, FileId)>,
}

impl<'a> Planner<'a> {
    pub fn merge(&mut self, path: &'a Path, folder: &Folder) -> Result<()> {
        let target = self.tree.top.join(path);
        let found = disk::metadata(&target).doing("write", &target)?;
        let (before, is_own) = (found.mode() & 0o7777, [0, found.uid()].contains(&self.user));
        let staged = folder.site.map(|site| self.tree.within(site, path));
        let asked = folder.attributes.filter(|_| self.force && !folder.is_passage);
        let taken = asked.filter(|_| is_own && staged.is_some());
        let wanted = asked.filter(|asked| for_any_group(asked.mode) != asked.mode);
        let wanted = wanted.and_then(|asked| asked.group).filter(|&group| group != found.gid());
        // The folder in which its entries wait shows whether the user can give that group.
        let group = match (wanted, taken.and(staged.as_ref())) {
            (Some(group), Some(staged)) => {
                disk::set_group(staged, group).doing("write", &target)?.then_some(group)
            }
            _ => None,
        };
        let last_group = group.unwrap_or(found.gid());
        let mode =
            taken.map_or(before, |taken| self.tree.mode_in(last_group, taken) | before & 0o2000);
        if asked.is_some_and(|asked| mode & 0o1777 != asked.mode) || group != wanted {
            self.plan.unlike.add(&target);
        }
        let is_exposed =
            self.note_exposure(path, folder, last_group, mode).doing("read", &target)?;

        let mut moves = Vec::new();
        if let Some(staged) = &staged {
            for (name, kind) in disk::list(staged).doing("write", &target)? {
                let inner = path.join(&name);
                if !self.tree.folders.get(inner.as_os_str()).is_some_and(|inner| inner.is_merged) {
                    let judged = self.judge(&inner, &staged.join(name), &found, is_exposed)?;
                    moves.extend(judged.map(|target| Move { target, is_folder: kind.is_dir() }));
                }
            }
        }

        let mut working_mode = mode;
        let holds_a_site = folder.site.is_some_and(|(_, depth)| depth == path.components().count());
        let is_needed = holds_a_site || !moves.is_empty() || mode & 0o100 == 0;
        if is_own && is_needed && mode & 0o300 != 0o300 {
            working_mode |= 0o700;
            self.plan.unlocked.push(Unlocked { path: path.to_owned(), inode: found.ino(), mode });
        }
        let will_open = is_own && before & 0o300 != 0o300;
        let is_changed = working_mode != before || group.is_some();
        let is_frozen = disk::standing(&target).doing("write", &target)?.is_frozen;
        if is_frozen && (!moves.is_empty() || is_changed) {
            return refuse(Exit::Io, &target, "it is immutable or append-only");
        } else if !(moves.is_empty() || will_open || disk::is_writable(&target)) {
            return refuse(Exit::Io, &target, "you have no permission to add to it");
        }
        self.plan.merges.push(Merge {
            path: target,
            staged: staged.unwrap_or_default(),
            moves,
            group,
            working_mode: (is_changed && folder.site.is_some()).then_some(working_mode),
            modified: taken.map(|attributes| attributes.modified),
        });
        Ok(())
    }

    /// `group` and `mode` are those that the folder will end with.
    fn note_exposure(
        &mut self,
        path: &'a Path,
        folder: &Folder,
        group: u32,
        mode: u32,
    ) -> io::Result<bool> {
        let is_below_exposed = path.parent().is_some_and(|parent| self.exposed.contains(parent));
        let is_unknown = self.tree.terms.is_salvage && path.parent().is_some();
        let archived =
            folder.attributes.map_or(if is_unknown { 0o700 } else { 0o777 }, |attributes| {
                self.tree.mode_in(group, attributes)
            });
        // Those whom an ACL names can be anyone.
        let has_acl =
            archived & 0o011 == 0o010 && !Holder::At(&self.tree.top.join(path)).acl()?.is_empty();
        let allowed = if has_acl { for_any_group(archived) } else { archived };
        let is_exposed = mode & 0o011 != 0 && (mode & 0o011 & !allowed != 0 || is_below_exposed);
        self.exposed.extend(is_exposed.then_some(path));
        Ok(is_exposed)
    }

    /// `None` if it does not move: the same file is in place already, or a folder.
    fn judge(
        &mut self,
        path: &Path,
        staged: &Path,
        folder: &Metadata,
        is_exposed: bool,
    ) -> Result<Option<Judged>> {
        let target = self.tree.top.join(path);
        let look = |place: &Path| disk::occupant(place).doing("write", &target);
        let occupant = look(&target)?;
        let inner = self.tree.folders.get(path.as_os_str());
        let is_folder = inner.is_some();
        let is_on_the_way = self.tree.terms.is_part && inner.is_some_and(|inner| inner.is_passage);
        if occupant.is_some() && is_on_the_way {
            let why = "it is a link or a file on the way to what was asked for, which not even --force replaces";
            return refuse(Exit::Usage, &target, why);
        } else if self.force && occupant.as_ref().is_some_and(Metadata::is_dir) {
            self.plan.blocked.push(path.to_owned());
            return Ok(None);
        }
        if occupant.is_none() && !is_folder && !is_exposed {
            return Ok(Some(Judged::new(&target, None)));
        }
        let new = look(staged)?.ok_or_else(|| Failure::changed(staged))?;
        let is_same = match &occupant {
            Some(old) if !self.force => {
                let (pair, is_linked) = ((FileId::of(&new), FileId::of(old)), old.nlink() > 1);
                let is_same = looks_the_same(&new, old, is_exposed)
                    && (self.same.contains(&pair)
                        || has_same_content(staged, &new, &target).doing("read", &target)?);
                self.same.extend((is_same && is_linked).then_some(pair));
                is_same
            }
            _ => false,
        };
        if let Some(old) = &occupant {
            // Names of one file that a kill has parted are joined again.
            if is_same
                && (new.nlink() <= old.nlink() || (new.uid(), new.gid()) != (old.uid(), old.gid()))
            {
                self.plan.found_in_place.get_or_insert(target);
                return Ok(None);
            }
            self.require_replaceable(&target, old, folder, is_same)?;
            if is_folder && old.is_symlink() {
                self.plan.unlinked.add(&target);
            }
        }

        let before = new.mode() & 0o7777;
        let mut mode = if is_exposed && !new.is_symlink() { before & !0o77 } else { before };
        if mode != before {
            self.plan.narrowed.add(&target);
        }
        // Renaming a folder rewrites its `..`.
        if is_folder && mode & 0o200 == 0 {
            self.plan.unlocked.push(Unlocked { path: path.to_owned(), inode: new.ino(), mode });
            mode |= 0o700;
        }
        if mode != before {
            disk::set_mode(staged, mode).doing("write", &target)?;
        }
        Ok(Some(Judged::new(&target, occupant.as_ref())))
    }

    fn require_replaceable(
        &self,
        path: &Path,
        old: &Metadata,
        folder: &Metadata,
        is_same: bool,
    ) -> Result<()> {
        require_expendable(path, old, self.is_input)?;
        if !self.force && !is_same {
            return Err(Failure::exists(path));
        }
        let standing = disk::standing(path).doing("write", path)?;
        if standing.is_mount_point {
            refuse(Exit::Io, path, "it is a mount point")
        } else if standing.is_frozen {
            refuse(Exit::Io, path, "it is immutable or append-only")
        } else if folder.mode() & 0o1000 != 0 && ![0, old.uid(), folder.uid()].contains(&self.user)
        {
            refuse(Exit::Io, path, "it belongs to another user, in a sticky folder")
        } else {
            Ok(())
        }
    }
}

/// In kind, mode, time and length.
fn looks_the_same(new: &Metadata, old: &Metadata, is_exposed: bool) -> bool {
    let is_masked = is_exposed && old.mode() == new.mode() & !0o77;
    (new.mode() == old.mode() || is_masked)
        && (new.len(), new.mtime()) == (old.len(), old.mtime())
        && !new.is_dir()
}

/// Where both have a hole, neither is read.
fn has_same_content(staged: &Path, new: &Metadata, target: &Path) -> io::Result<bool> {
    if new.is_symlink() {
        return Ok(disk::read_link(staged)?.as_os_str() == disk::read_link(target)?.as_os_str());
    }
    let files = match (File::open(staged), File::open(target)) {
        (Err(error), _) | (_, Err(error)) if error.kind() == io::ErrorKind::PermissionDenied => {
            return Ok(new.len() == 0);
        }
        (ours, theirs) => [ours?, theirs?],
    };
    let parts = disk::joined([files[0].parts(new.len())?, files[1].parts(new.len())?].concat());
    let mut buffers = [(); 2].map(|()| vec![0; new.len().clamp(1, 256 << 10) as usize]);
    for (offset, len) in disk::pieces(parts, buffers[0].len()) {
        for (file, buffer) in files.iter().zip(&mut buffers) {
            let (read, result) = file.fill_at(&mut buffer[..len], offset);
            if result.map(|()| read)? < len {
                return Ok(false);
            }
        }
        if buffers[0][..len] != buffers[1][..len] {
            return Ok(false);
        }
    }
    Ok(true)
}
