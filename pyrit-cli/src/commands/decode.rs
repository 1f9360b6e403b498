//! `pyrit decode`.

use super::arguments::Decode;
use super::output::{self, Output};
use crate::disk::File;
use crate::failure::{Exit, IoContext, Result};
use crate::format::names::{self, Work, shown};
use crate::read::discover::{Found, too_few};
use crate::read::health::Health;
use crate::read::recover::{self, Extent, Findings};
use crate::read::set::Set;
use crate::read::stripes::Method;
use crate::terminal::{self, count, report, sets};
use crate::write::commit::{Change, Judged};
use std::collections::HashSet;

pub fn run(arguments: &Decode) -> Result<Exit> {
    let mut found = arguments.sources.discover(false)?;
    leave_out_lost_sets(&mut found);
    found.warn_of_left_out();
    found.require_a_set()?;
    let [set] = &found.sets[..] else {
        return Err(sets::choose(&format!("there are {} sets", found.sets.len()), &found.sets));
    };
    // The files that could not be read might be a fuller run of the same name.
    if let Some(doubt) =
        found.doubts_about(set).nth(set.present()).filter(|_| arguments.sources.set.is_none())
    {
        return Err(doubt);
    }

    let name = names::file_name(&set.run.name);
    let findings = match Output::open(arguments.output.as_deref(), &name, arguments.force, set)? {
        Output::File(target) => {
            with_second_try(set, Method::Quick, |method, _| to_file(set, method, &target))?
        }
        Output::Stream(stream) => {
            let mut sent = 0;
            with_second_try(set, Method::Thorough, |method, extent| {
                to_stream(set, method, extent, &stream, &mut sent)
            })?
        }
    };
    let health = Health::new(set, Some(&findings));
    report::warn_of_duplicates(&health);
    report::warn_of_bad_shards(&health);
    if !findings.is_recovered {
        let trouble = findings.trouble().or_else(|| found.doubts_about(set).next());
        return Err(trouble.unwrap_or_else(|| report::unrecoverable(set, &findings)));
    }
    findings.trouble().into_iter().for_each(|trouble| terminal::warn(trouble.message));
    if !health.is_intact() && found.doubts_about(set).next().is_none() {
        terminal::warn("the content is whole, but the set is damaged: run `pyrit repair`");
    }
    Ok(Exit::Done)
}

/// A lost set is in the way only if it may be the one that was meant: if it has the name of a
/// restorable one. If all are lost, the one that comes closest is the one to report on.
fn leave_out_lost_sets(found: &mut Found) {
    let restorable = found.sets.iter().filter(|set| set.may_be_restorable());
    let names: HashSet<_> = restorable.map(|set| set.run.name.clone()).collect();
    let closest =
        found.sets.iter().min_by_key(|set| set.run.data_shards.saturating_sub(set.present()));
    let closest = closest.map(|set| set.run.clone()).filter(|_| names.is_empty());
    found.keep_sets(
        |set| names.contains(&set.run.name) || Some(&set.run) == closest.as_ref(),
        too_few,
    );
}

/// If the checksums pass and the content is still wrong, finds a way around that and starts again.
fn with_second_try(
    set: &Set,
    first: Method,
    mut attempt: impl FnMut(Method, Extent) -> Result<Findings>,
) -> Result<Findings> {
    let findings = attempt(first, Extent::WhileCertain)?;
    if !findings.has_wrong_chunks() {
        return Ok(findings);
    }
    match recover::assess(set, Extent::WhileOfUse)? {
        (method, findings) if findings.is_recovered => attempt(method, Extent::WhileOfUse),
        (_, findings) => Ok(findings),
    }
}

fn to_file(set: &Set, method: Method, target: &Judged) -> Result<Findings> {
    let mut change = Change::begin(Work::Decoding, [target.clone()])?;
    let findings = recover::recover(set, method, Extent::WhileOfUse, "decoding", |stripe| {
        change.files[0].append(stripe.content())
    })?;
    if findings.is_recovered {
        output::publish(change, set)?;
        let len = count(set.run.content_len, "byte");
        let _ = terminal::tell(format!("wrote {}: {len}, hash checked", shown(&target.path)));
    }
    Ok(findings)
}

/// The `sent` stripes of an earlier attempt had no disagreement, so every method gives them alike.
fn to_stream(
    set: &Set,
    method: Method,
    extent: Extent,
    stream: &File,
    sent: &mut u64,
) -> Result<Findings> {
    let findings = recover::recover(set, method, extent, "decoding", |stripe| {
        if stripe.number == *sent {
            stream.write(stripe.content()).doing("write", stream.path())?;
            *sent += 1;
        }
        Ok(())
    })?;
    output::finish_stream(stream)?;
    Ok(findings)
}
