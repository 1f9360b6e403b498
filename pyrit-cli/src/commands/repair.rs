//! `pyrit repair`.

use crate::arguments::Repair;
use crate::discover::{self, Candidate, Found, label};
use crate::failure::{Exit, IoContext, Result};
use crate::format::{Flaw, Run};
use crate::names::{self, Work, shown};
use crate::pending::{self, FileId, Target};
use crate::placement;
use crate::recover::{Depth, recover};
use crate::report::{self, Report};
use crate::set::Set;
use crate::shard_writer::ShardWriter;
use crate::terminal::{self, count};
use std::fs;
use std::path::Path;

pub fn run(arguments: &Repair) -> Result<Exit> {
    let found = discover::discover(&arguments.sources)?;
    found.warn_of_left_out();
    found.require_a_set()?;
    let outcomes = found
        .sets
        .iter()
        .map(|set| repair(arguments, &found, set).unwrap_or_else(|failure| failure.report()));
    Ok(outcomes.fold(Exit::Done, Exit::max))
}

/// One pass finds the damage, and a second writes the new files. They take the place of the old ones
/// only if the content that they were made from has the stored hash.
fn repair(arguments: &Repair, found: &Found, set: &Set) -> Result<Exit> {
    let findings = recover(set, Depth::Everything, "verifying", |_| Ok(()))?;
    let report = Report::new(set, Some(&findings));
    report.warn_of_duplicates();
    if !findings.is_recovered {
        report.bad_shards().into_iter().for_each(|index| terminal::warn(report.shard_line(index)));
        return Err(report::unrecoverable(set, &findings));
    }
    let targets = targets(arguments, found, &report)?;
    if targets.is_empty() {
        terminal::print(format!("{} is intact: nothing to repair", label(&set.run)))?;
        return Ok(Exit::Done);
    }

    arguments.output.iter().try_for_each(|folder| pending::create_folder(folder))?;
    let mut writer = ShardWriter::create(&set.run, &targets, Work::Repairing, set.mode())?;
    let findings = recover(set, Depth::Everything, "repairing", |stripe| writer.write(stripe))?;
    if !findings.is_recovered {
        return Err(report::unrecoverable(set, &findings));
    }
    writer.finish(&set.run)?;
    for file in set.files.iter().filter(|file| file.is_unfinished() && arguments.output.is_none()) {
        fs::remove_file(&file.path).doing("remove", &file.path)?;
    }

    terminal::print(format!("{}: repaired {}", label(&set.run), count(targets.len(), "shard")))?;
    for (index, target) in &targets {
        terminal::print(format!("  shard {index}: wrote {}", shown(&target.path)))?;
    }
    Ok(Exit::Done)
}

fn targets(arguments: &Repair, found: &Found, report: &Report) -> Result<Vec<(usize, Target)>> {
    let mut for_missing = placement::folders_for_missing(found, report.set).into_iter();
    let target = |index: usize| {
        let damaged = report.shards[index].as_ref().map(|checked| checked.file);
        let in_folder = |folder: &Path| new_target(arguments, found, report, folder, index);
        let target = match (&arguments.output, damaged) {
            (Some(folder), _) => in_folder(folder),
            (None, Some(file)) if file.is_unfinished() => in_folder(pending::folder_of(&file.path)),
            // The damaged file is the one behind a link.
            (None, Some(file)) if file.path.is_symlink() => Target {
                path: fs::canonicalize(&file.path).doing("read", &file.path)?,
                replaces: true,
            },
            (None, Some(file)) => Target { path: file.path.clone(), replaces: true },
            (None, None) => {
                // A wreck shows where the shard was.
                let dealt = for_missing.next().unwrap_or_default();
                let has_wreck = |folder: &&_| {
                    is_wreck(
                        &Path::join(folder, names::shard_file_name(&report.set.run.name, index, 0)),
                        &report.set.run,
                    )
                };
                in_folder(found.folders.iter().map(AsRef::as_ref).find(has_wreck).unwrap_or(&dealt))
            }
        };
        Ok((index, target))
    };
    report.bad_shards().into_iter().map(target).collect()
}

/// The shard's usual name in `folder`. If something else has that, a free variant of it.
fn new_target(
    arguments: &Repair,
    found: &Found,
    report: &Report,
    folder: &Path,
    index: usize,
) -> Target {
    let run = &report.set.run;
    let named = |variant| folder.join(names::shard_file_name(&run.name, index, variant));
    let path = named(0);
    let Ok(occupant) = path.symlink_metadata() else {
        return Target { path, replaces: false };
    };
    let id = FileId::of(&path.metadata().unwrap_or(occupant));
    // A repair into another folder that was killed may have left the shard there.
    let is_this_shard = report.set.files.iter().any(|file| file.id == id && file.index == index)
        || discover::run_at(&path, index).as_ref() == Some(run);
    let is_in_use = found.sets.iter().any(|set| set.has(id));
    if is_this_shard || (!is_in_use && !path.is_dir() && (arguments.force || is_wreck(&path, run)))
    {
        return Target { path, replaces: true };
    }
    let free = (1..).map(named).find(|path| path.symlink_metadata().is_err()).unwrap_or_default();
    terminal::warn(format!(
        "{} is something else than shard {index}, which goes to {} instead",
        shown(&path),
        shown(&free)
    ));
    Target { path: free, replaces: false }
}

/// Whether a file with a shard's name is what is left of it: it has no description, and has that
/// shard's length, is empty, or starts as a shard does.
fn is_wreck(path: &Path, run: &Run) -> bool {
    let Some(len) =
        path.symlink_metadata().ok().filter(|file| file.is_file()).map(|file| file.len())
    else {
        return false;
    };
    match Candidate::read(path).map(|candidate| candidate.description()) {
        Ok(Err(Flaw::Absent)) => len == run.file_len() || len == 0,
        Ok(Err(Flaw::Damaged)) => len <= run.file_len(),
        _ => false,
    }
}
