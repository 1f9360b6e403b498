//! `pyrit decode`.

use super::arguments::Decode;
use super::output::{self, Output};
use crate::archive::{self, unpack::unpack};
use crate::disk::File;
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::{self, Work, shown};
use crate::pipeline;
use crate::read::discover::{Found, too_few};
use crate::read::health::Health;
use crate::read::recover::{self, Extent, Findings};
use crate::read::set::Set;
use crate::read::stripes::Method;
use crate::terminal::{self, count, report, sets};
use crate::write::commit::{Change, Judged};
use std::collections::HashSet;
use std::io::Write;

pub fn run(arguments: &Decode) -> Result<Exit> {
    let mut found = arguments.sources.discover(false)?;
    if !arguments.salvage {
        leave_out_lost_sets(&mut found);
    }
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

    // The output's name depends on whether the content is whole, so that is found out first.
    if arguments.salvage {
        let (_, findings) = recover::assess(set, Extent::WhileOfUse)?;
        if !findings.is_recovered {
            return trouble(&found, set, &findings)
                .map_or_else(|| super::salvage::run(arguments, set), Err);
        }
    }

    let findings = decode(arguments, set)?;
    let health = Health::new(set, Some(&findings));
    report::warn_of_duplicates(&health);
    report::warn_of_bad_shards(&health);
    if !findings.is_recovered {
        let lost = || {
            report::unrecoverable(set, &findings)
                .with_hint("`pyrit decode --salvage` writes what is left of it")
        };
        return Err(trouble(&found, set, &findings).unwrap_or_else(lost));
    }
    findings.trouble().into_iter().for_each(|trouble| terminal::warn(trouble.message));
    if !health.is_intact() && found.doubts_about(set).next().is_none() {
        terminal::warn("the content is whole, but the set is damaged: run `pyrit repair`");
    }
    Ok(Exit::Done)
}

fn trouble(found: &Found, set: &Set, findings: &Findings) -> Option<Failure> {
    findings.trouble().or_else(|| found.doubts_about(set).next())
}

fn decode(arguments: &Decode, set: &Set) -> Result<Findings> {
    if arguments.unpack {
        return with_second_try(set, Method::Quick, |method, _| to_tree(arguments, set, method));
    }
    let mut sent = 0;
    match Output::open(
        arguments.output.as_deref(),
        &names::file_name(&set.run.name),
        arguments.force,
        set,
    )? {
        Output::File(target) => {
            with_second_try(set, Method::Quick, |method, _| to_file(set, method, &target))
        }
        Output::Stream(stream) => with_second_try(set, Method::Thorough, |method, extent| {
            to_stream(set, method, extent, &stream, &mut sent)
        }),
    }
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

fn to_tree(arguments: &Decode, set: &Set, method: Method) -> Result<Findings> {
    let mut tree = output::begin_tree(arguments.output.as_deref(), set)?;
    let (mut inlet, outlet) = archive::conduit();
    let (findings, unpacked) = std::thread::scope(|scope| -> Result<_> {
        let unpacker = pipeline::spawn(scope, || unpack(outlet, &mut tree))?;
        // It reads on after the unpacker has stopped: whether that met damage, only the hash can tell.
        let findings = recover::recover(set, method, Extent::WhileOfUse, "unpacking", |stripe| {
            let _ = inlet.write_all(stripe.content());
            Ok(())
        });
        let _ = inlet.flush();
        drop(inlet);
        Ok((findings?, pipeline::join(unpacker)))
    })?;
    if findings.is_recovered {
        unpacked?;
        let files = count(tree.files(), "file");
        let tops: Vec<_> =
            tree.publish(arguments.force, |id| set.has(id))?.iter().map(shown).collect();
        let place = if (1..=5).contains(&tops.len()) {
            terminal::listed(&tops)
        } else {
            count(tops.len(), "path")
        };
        let _ = terminal::tell(format!("wrote {place}: {files}, hash checked"));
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
