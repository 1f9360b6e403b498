//! `pyrit repair`.

use super::arguments::Repair;
use crate::disk::{self, folder_of};
use crate::failure::{Exit, Failure, Result};
use crate::format::names::{self, Work, shown};
use crate::read::discover::Found;
use crate::read::health::{Health, Verdict};
use crate::read::recover::{self, Extent};
use crate::read::set::Set;
use crate::read::stripes::Method;
use crate::terminal::protection::Protection;
use crate::terminal::{self, count, report, sets, tally::Tally, weakening};
use crate::write::commit::{self, Change, Judged};
use crate::write::shard_writer::ShardWriter;
use crate::write::targets::{Target, Targets};

pub fn run(arguments: &Repair) -> Result<Exit> {
    let found = arguments.sources.discover(arguments.recursive)?;
    found.left_out.tell();
    found.require_a_set()?;
    let (mut worst, mut tally) = (Exit::Done, Tally::of(&["intact", "repaired", "lost"]));
    for set in &found.sets {
        let (exit, outcome) = match repair(arguments, &found, set).map_err(terminal::complain) {
            Ok(outcome) => (Exit::Done, outcome),
            Err(exit) => (exit, if exit == Exit::Unrecoverable { "lost" } else { "not repaired" }),
        };
        worst = worst.max(exit);
        tally.add(outcome);
    }
    let confirmed = commit::confirm(found.folders_in_use.iter().map(AsRef::as_ref));
    worst = worst.max(
        confirmed
            .and_then(|()| found.require_nothing_unknown())
            .map_or_else(terminal::complain, |()| Exit::Done),
    );
    if arguments.recursive {
        (0..found.wrecked_sets()).for_each(|_| tally.add("lost"));
        tally.print(worst == Exit::Done)?;
    }
    Ok(worst)
}

/// One pass finds the damage, and a second writes the new files. Returns a word for the summary.
fn repair(arguments: &Repair, found: &Found, set: &Set) -> Result<&'static str> {
    let (method, findings) = recover::assess(set, Extent::WhileOfUse)?;
    let health = Health::new(set, Some(&findings));
    report::warn_of_duplicates(&health);
    match health.verdict(found, &findings) {
        Verdict::Unknown(trouble) => return Err(trouble),
        Verdict::Lost => {
            report::warn_of_bad_shards(&health);
            return Err(report::unrecoverable(set, &findings));
        }
        Verdict::Intact | Verdict::Repairable => {}
    }

    let choice = || Targets::new(found, set, arguments.force);
    let targets = match &arguments.output {
        _ if health.is_intact() => Vec::new(),
        Some(_) if health.bad_shards().is_empty() => Vec::new(),
        Some(folder) => {
            commit::create_folder(folder).and_then(|()| choice().all_in(folder, &health))?
        }
        None => choice().in_place(&health)?,
    };
    let label = sets::label_among(set, &found.sets);
    if health.is_intact() {
        terminal::tell(format!("{label} is intact: nothing to repair"))?;
    } else {
        let hint = |failure: Failure| match targets
            .iter()
            .all(|target| disk::is_writable(folder_of(&target.file.path)))
        {
            true => failure,
            false => failure.with_hint("`-o DIR` writes the new shards to another folder"),
        };
        write(set, method, &targets, arguments.output.is_none()).map_err(hint)?;
        terminal::print(format!(
            "{}: repaired {}",
            label.trim_end_matches(','),
            count(targets.len(), "shard")
        ))?;
    }
    for target in &targets {
        terminal::print(format!("  shard {}: wrote {}", target.index, shown(&target.file.path)))?;
    }
    let good = health
        .files()
        .filter(|checked| checked.is_good())
        .map(|checked| (&*checked.file.home, checked.file.index));
    let new = targets.iter().map(|target| (&*target.home, target.index));
    let protection = Protection::of(&set.run, good.chain(new));
    protection.tell(found.has_lost_a_folder)?;
    if found.is_recursive && arguments.output.is_none() && !set.missing().is_empty() {
        weakening::warn_if_weaker(&label, set, &protection);
    }
    Ok(if health.is_intact() { "intact" } else { "repaired" })
}

/// The new files take the place of the old ones only if the content that they were made from has the
/// stored hash.
fn write(set: &Set, method: Method, targets: &[Target], is_in_place: bool) -> Result<()> {
    let mut change =
        Change::begin(Work::Repairing, targets.iter().map(|target| target.file.clone()))?;
    let mut contested = Vec::new();
    for file in &set.files {
        let judged = Judged::new(&file.real_path()?, Some(&file.metadata));
        if is_in_place {
            change.surplus.extend(file.is_unfinished().then(|| judged.clone()));
            contested.extend([file.home.join(file.path.file_name().unwrap_or_default())]);
        }
        change.rests_on.push(judged);
    }
    let mut folders = if is_in_place { set.homes() } else { Default::default() };
    folders.extend(targets.iter().map(|target| &target.home));
    // An encode has its shard 0 in its first folder, and one of the next in each other.
    let indices = set.run.total_shards().max(16);
    contested.extend(
        folders.iter().flat_map(|folder| names::usual_paths(folder, &set.run.name, indices)),
    );
    change.exclude_others(contested)?;

    let mut writer =
        ShardWriter::start(&set.run, &mut change.files, targets.iter().map(|target| target.index))?;
    let findings = recover::recover(set, method, Extent::WhileOfUse, "repairing", |stripe| {
        writer.write(stripe)
    })?;
    if !findings.is_recovered {
        return Err(findings.trouble().unwrap_or_else(|| report::unrecoverable(set, &findings)));
    }
    writer.finish(&set.run)?;
    change.publish(targets.iter().map(|target| target.access))
}
