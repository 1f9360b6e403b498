//! Puts a tree in place.

use super::super::refuse;
use super::plan::{Merge, Move, Plan, Planner};
use super::site::Site;
use super::{Tree, journal};
use crate::disk::{self, FileId};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::terminal;
use crate::write::access::{UMASK, for_any_group};
use crate::write::signals;
use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub struct Published {
    /// The paths at the top.
    pub tops: Vec<PathBuf>,
    /// Files that were not put in place, as folders have their names.
    pub blocked: Vec<PathBuf>,
}

impl Tree {
    /// Refuses before it moves anything if something is in the way.
    pub fn publish(mut self, force: bool, is_input: impl Fn(FileId) -> bool) -> Result<Published> {
        self.seal_new_folders()?;
        let tops = self.tops()?;
        let plan = self.plan(force, &is_input)?;
        let is_new = plan.merges.iter().any(|merge| !merge.moves.is_empty());
        if let Some(path) = &plan.found_in_place
            && !is_new
            && !self.sites.iter().any(|site| site.was_left)
        {
            return Err(Failure::exists(path));
        }
        journal::write(&self.sites[0].path, &plan.unlocked)?;
        for site in &self.sites {
            site.lock.sync_tree(&site.path).doing("sync", disk::folder_of(&site.path))?;
        }

        let mut unfinished = signals::hold();
        let clear = |site: &Site| disk::remove_all(&site.path).doing("remove", &site.path);
        let moved = plan.merges.iter().try_for_each(Merge::carry_out);
        let moved = moved.and_then(|()| self.sites[1..].iter().try_for_each(clear));
        let relocked = journal::relock(&plan.unlocked, &self.top);
        if relocked.is_err() {
            self.sites[0].keep(&mut unfinished);
        }
        drop(unfinished);
        moved.and(relocked)?;
        self.finish(&plan)?;

        for (deed, paths, rest) in [
            ("gave fewer rights to", &self.narrowed, ", as you cannot give them their group"),
            ("made", &plan.narrowed, " private, as their folder here is more open than theirs was"),
            ("could not give", &plan.unlike, " the mode and group that the archive has"),
            ("replaced the link at", &plan.unlinked, " by a folder: what it led to is untouched"),
        ] {
            paths.listed().inspect(|paths| terminal::warn(format!("{deed} {paths}{rest}")));
        }
        Ok(Published { tops, blocked: plan.blocked })
    }

    /// Gives them their modes and times, the deepest first: a read-only one could not have been filled.
    fn seal_new_folders(&mut self) -> Result<()> {
        let new = self.folders.iter().rev().filter(|(_, folder)| !folder.is_merged);
        for (path, attributes) in
            new.map(|(path, folder)| (PathBuf::from(path), folder.attributes)).collect::<Vec<_>>()
        {
            let mut seal = || {
                let (place, site) = self.staged(&path)?;
                let Some(attributes) = attributes else {
                    return disk::set_mode(
                        &place,
                        if self.terms.is_salvage { 0o700 } else { 0o777 & !*UMASK },
                    );
                };
                let mode =
                    self.grant(&path, site, attributes, |group| disk::set_group(&place, group))?;
                disk::set_modified(&place, attributes.modified)?;
                disk::set_mode(&place, mode)
            };
            let _no_signal = signals::hold();
            seal().doing("write", self.top.join(&path))?;
        }
        Ok(())
    }

    fn tops(&self) -> Result<Vec<PathBuf>> {
        let staged = disk::list(&self.sites[0].files()).doing("write", &self.top)?;
        let mounted = self.folders.keys().filter(|path| Path::new(path).components().count() == 1);
        let mut names: Vec<OsString> =
            staged.into_iter().map(|(name, _)| name).chain(mounted.cloned()).collect();
        names.sort_unstable();
        names.dedup();
        Ok(names.into_iter().map(|name| self.top.join(name)).collect())
    }

    fn plan(&self, force: bool, is_input: &dyn Fn(FileId) -> bool) -> Result<Plan> {
        let user = rustix::process::geteuid().as_raw();
        let mut planner = Planner {
            tree: self,
            force,
            is_input,
            user,
            plan: Plan::default(),
            exposed: HashSet::new(),
            same: HashSet::new(),
        };
        for (path, folder) in self.folders.iter().filter(|(_, folder)| folder.is_merged) {
            planner.merge(path.as_ref(), folder)?;
        }
        planner.plan.unlocked.sort_by(|a, b| a.path.cmp(&b.path));
        Ok(planner.plan)
    }

    /// The journal goes last, once all else is on the disk.
    fn finish(&self, plan: &Plan) -> Result<()> {
        for Merge { path, modified, .. } in &plan.merges {
            modified
                .map_or(Ok(()), |modified| disk::set_modified(path, modified))
                .doing("write", path)?;
        }
        for site in &self.sites {
            let folder = disk::folder_of(&site.path);
            site.lock.sync_tree(folder).doing("sync", folder)?;
        }
        Ok(())
    }
}

impl Merge {
    fn carry_out(&self) -> Result<()> {
        if let Some(mode) = self.working_mode {
            if let Some(group) = self.group {
                // Neither group gets the other's rights meanwhile.
                disk::set_mode(&self.path, for_any_group(mode)).doing("write", &self.path)?;
                if !disk::set_group(&self.path, group).doing("write", &self.path)? {
                    return refuse(Exit::Io, &self.path, "its group cannot be changed");
                }
            }
            disk::set_mode(&self.path, mode).doing("write", &self.path)?;
        }
        for Move { target, is_folder } in &self.moves {
            let mut target = target.clone();
            // A folder cannot be renamed over a file.
            if *is_folder && target.occupant.is_some() {
                target.check()?;
                disk::remove(&target.path).doing("remove", &target.path)?;
                target.occupant = None;
            }
            target.take(&self.staged.join(target.path.file_name().unwrap_or_default()))?;
        }
        Ok(())
    }
}
