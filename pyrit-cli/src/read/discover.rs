//! Sorts the files that the user named into sets, and says why the others are left out.

mod identify;

use crate::arguments::Sources;
use crate::failure::{Exit, Failure, Result};
use crate::format::{Description, Flaw, Run, VERSION};
use crate::names::{Work, shown};
use crate::pending::folder_of;
use crate::set::Set;
use crate::terminal;
pub use identify::{Candidate, read_chunk, run_at};
use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

pub struct LeftOut {
    pub path: PathBuf,
    pub reason: String,
}

#[derive(Default)]
pub struct Found {
    /// Those that may be restorable, or if there is none, all. By name.
    pub sets: Vec<Set>,
    pub left_out: Vec<LeftOut>,
    /// The folders that were named or that hold a named file, once each and in order.
    pub folders: Vec<PathBuf>,
    /// Those of them that hold a shard of any run.
    pub folders_in_use: HashSet<PathBuf>,
    had_read_errors: bool,
}

pub fn discover(sources: &Sources) -> Result<Found> {
    let mut found = Found::default();
    let paths = found.list(&sources.paths);
    found.sort_into_sets(paths);
    found.folders_in_use = found
        .sets
        .iter()
        .flat_map(|set| &set.files)
        .map(|file| real_folder_of(&file.path))
        .collect();
    found.select(sources.set.as_deref())?;
    found.left_out.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(found)
}

/// The same for every way of writing the folder.
pub fn real_folder_of(path: &Path) -> PathBuf {
    fs::canonicalize(folder_of(path)).unwrap_or_else(|_| folder_of(path).to_owned())
}

impl Found {
    pub fn warn_of_left_out(&self) {
        for LeftOut { path, reason } in &self.left_out {
            terminal::warn(format!("left out {}: {reason}", shown(path)));
        }
    }

    pub fn require_a_set(&self) -> Result<()> {
        match (self.sets.is_empty(), self.had_read_errors) {
            (false, _) => Ok(()),
            (true, false) => {
                Err(Failure::new(Exit::Unrecoverable, "found no shard that this version can use"))
            }
            (true, true) => Err(Failure::new(Exit::Io, "found no shard that can be read")),
        }
    }

    fn leave_out(&mut self, path: &Path, reason: impl ToString) {
        self.left_out.push(LeftOut { path: path.to_owned(), reason: reason.to_string() });
    }

    /// A lost disk is what the parity is for, so it is no reason to stop.
    fn readable<T>(&mut self, path: &Path, result: std::io::Result<T>) -> Option<T> {
        self.had_read_errors |= result.is_err();
        result.map_err(|error| self.leave_out(path, format!("it cannot be read: {error}"))).ok()
    }

    /// The regular files that were named or lie directly in a named folder, once each.
    fn list(&mut self, named: &[PathBuf]) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for path in named {
            if path.is_dir() {
                let entries = self.readable(path, fs::read_dir(path)).into_iter().flatten();
                let mut inside: Vec<_> =
                    entries.filter_map(|entry| Some(self.readable(path, entry)?.path())).collect();
                inside.sort();
                paths.extend(inside);
                self.folders.push(real_folder_of(&path.join("any")));
            } else {
                paths.push(path.clone());
                self.folders.extend(path.exists().then(|| real_folder_of(path)));
            }
        }
        let mut seen = HashSet::new();
        self.folders.retain(|folder| seen.insert(folder.clone()));

        let mut seen = HashSet::new();
        paths.retain(|path| {
            let Some(real) = self.readable(path, fs::canonicalize(path)) else {
                return false;
            };
            if real.is_dir() && !self.folders.contains(&real) {
                self.leave_out(path, "it is a folder: name it to have it searched");
            } else if !real.is_dir() && !real.is_file() {
                self.leave_out(path, "it is not a regular file");
            }
            real.is_file() && seen.insert(real)
        });
        paths
    }

    fn sort_into_sets(&mut self, paths: Vec<PathBuf>) {
        let mut undescribed = Vec::new();
        for path in paths {
            let Some(candidate) = self.readable(&path, Candidate::read(&path)) else {
                continue;
            };
            match (path.file_name().and_then(Work::of), candidate.description()) {
                // What a repair or a decode was writing can be made again from the shards.
                (Some(Work::Repairing | Work::Decoding), _) | (Some(_), Err(_)) => {
                    self.leave_out(&path, UNFINISHED)
                }
                (_, Ok(Description { run, index })) => self.add(candidate, run, index),
                (None, Err(flaw)) => undescribed.push((candidate, flaw)),
            }
        }
        for (candidate, flaw) in undescribed {
            let runs =
                self.sets.iter().map(|set| &set.run).filter(|_| !matches!(flaw, Flaw::Newer(_)));
            match runs
                .into_iter()
                .find_map(|run| candidate.index_by_chunks(run).map(|index| (run.clone(), index)))
            {
                Some((run, index)) => self.add(candidate, run, index),
                None => self.leave_out(&candidate.path, explain(&flaw)),
            }
        }
        for set in &mut self.sets {
            set.files.sort_by_cached_key(|file| (file.index, file.flaws(&set.run).len()));
        }
        self.sets.sort_by(|a, b| (&a.run.name, a.run.id).cmp(&(&b.run.name, b.run.id)));
    }

    fn add(&mut self, candidate: Candidate, run: Run, index: usize) {
        let file = candidate.into_shard(&run, index);
        match self.sets.iter_mut().find(|set| set.run == run) {
            Some(set) => set.files.push(file),
            None => self.sets.push(Set { run, files: vec![file] }),
        }
    }

    fn select(&mut self, choice: Option<&OsStr>) -> Result<()> {
        // An encode counts from its first rename: only then are all its files known to be on disk.
        self.keep_sets(
            |set| !set.files.iter().all(|file| file.is_unfinished()),
            |_| UNFINISHED.to_owned(),
        );

        if let Some(choice) = choice.filter(|_| !self.sets.is_empty()) {
            let by_name = self.sets.iter().any(|set| set.run.name == choice);
            let is_chosen = |set: &Set| match by_name {
                true => set.run.name == choice,
                false => {
                    choice.to_str().is_some_and(|start| hex::encode(set.run.id).starts_with(start))
                }
            };
            if !self.sets.iter().any(is_chosen) {
                return Err(choose(
                    &format!("no set has the name or run id \"{}\"", shown(choice)),
                    &self.sets,
                ));
            }
            self.sets.retain(is_chosen);
        }
        if self.sets.iter().any(Set::may_be_restorable) {
            self.keep_sets(Set::may_be_restorable, |set| {
                let (present, needed) = (set.copies().count(), set.run.data_shards);
                format!("it is a shard of another run, {}, which has only {present} of the {needed} needed", label(&set.run))
            });
        }
        Ok(())
    }

    pub fn keep_sets(&mut self, keep: impl Fn(&Set) -> bool, reason: impl Fn(&Set) -> String) {
        for set in self.sets.extract_if(.., |set| !keep(set)).collect::<Vec<_>>() {
            set.files.iter().for_each(|file| self.leave_out(&file.path, reason(&set)));
        }
    }
}

const UNFINISHED: &str = "it is an unfinished file of a pyrit that is running or was killed";

fn explain(flaw: &Flaw) -> String {
    let newer = |version| {
        format!(
            "it has format version {version}, which is newer than the {VERSION} that this pyrit reads"
        )
    };
    match flaw {
        Flaw::Absent => "it is not a shard file".to_owned(),
        Flaw::Damaged => "it is a shard file that is damaged beyond recognition".to_owned(),
        Flaw::Invalid(why) => format!("its description is invalid: {why}"),
        Flaw::NewerOrDamaged(version) => newer(version) + ", or else it is damaged",
        Flaw::Newer(version) => newer(version) + ": upgrade pyrit",
    }
}

/// Tells runs apart for people.
pub fn label(run: &Run) -> String {
    format!("\"{}\" (run {})", shown(&run.name), hex::encode(&run.id[..4]))
}

/// Lists `sets` and says how to pick one.
pub fn choose(problem: &str, sets: &[Set]) -> Failure {
    let line = |Set { run, files }: &Set| {
        format!(
            "\n  --set {}  \"{}\", {} bytes, in {}",
            hex::encode(run.id),
            shown(&run.name),
            run.content_len,
            shown(folder_of(&files[0].path))
        )
    };
    let lines: String = sets.iter().map(line).collect();
    Failure::new(
        Exit::Usage,
        format!("{problem}. Choose one with --set, or name only its shard files:{lines}"),
    )
}
