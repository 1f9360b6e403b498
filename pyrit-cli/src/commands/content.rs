//! What the commands that read one set's content have in common.

use super::arguments::Sources;
use crate::archive::conduit::{Outlet, conduit};
use crate::failure::{Failure, Result};
use crate::pipeline;
use crate::read::discover::{Found, too_few};
use crate::read::health::Health;
use crate::read::recover::{self, Extent, Findings};
use crate::read::set::Set;
use crate::read::stripes::Method;
use crate::terminal::{self, report, sets};
use std::collections::HashSet;
use std::io::Write;

/// Takes content piece by piece.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Finds exactly one set. A lost one counts as any other only with `takes_lost`.
pub fn find_one(sources: &Sources, takes_lost: bool) -> Result<Found> {
    let mut found = sources.discover(false)?;
    if !takes_lost {
        leave_out_lost_sets(&mut found);
    }
    found.left_out.tell();
    found.require_a_set()?;
    let [set] = &found.sets[..] else {
        return Err(sets::choose(&format!("there are {} sets", found.sets.len()), &found.sets));
    };
    found.require_no_wrecked_rival(set)?;
    // The files that could not be read might be a fuller run of the same name.
    let doubt = found.doubts_about(set).nth(set.present()).filter(|_| sources.set.is_none());
    doubt.map_or(Ok(found), Err)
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

/// Fails unless the content has come back, and warns of damage.
pub fn require_recovered(found: &Found, set: &Set, findings: &Findings) -> Result<()> {
    let health = Health::new(set, Some(findings));
    report::warn_of_duplicates(&health);
    report::warn_of_bad_shards(&health);
    if !findings.is_recovered {
        let lost = || {
            report::unrecoverable(set, findings)
                .with_hint("`pyrit decode --salvage` writes what is left of it")
        };
        return Err(trouble(found, set, findings).unwrap_or_else(lost));
    }
    findings.trouble().into_iter().for_each(|trouble| terminal::warn(trouble.message));
    if !health.is_intact() && found.doubts_about(set).next().is_none() {
        terminal::warn("the content is whole, but the set is damaged: run `pyrit repair`");
    }
    Ok(())
}

pub fn trouble(found: &Found, set: &Set, findings: &Findings) -> Option<Failure> {
    findings.trouble().or_else(|| found.doubts_about(set).next())
}

/// If the checksums pass and the content is still wrong, finds a way around that and starts again.
pub fn with_second_try(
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

/// For where bytes cannot be taken back. The stripes that a first attempt has sent had no
/// disagreement, so every method gives them alike.
pub fn stream(set: &Set, action: &'static str, sink: Sink) -> Result<Findings> {
    let mut sent = 0;
    with_second_try(set, Method::Thorough, |method, extent| {
        recover::recover(set, method, extent, action, |stripe| {
            if stripe.number == sent {
                sink(stripe.content())?;
                sent += 1;
            }
            Ok(())
        })
    })
}

/// Has `consume` read on another thread what `produce` gives. That goes on to the end in any case.
pub fn with_content<T: Send>(
    produce: impl FnOnce(Sink) -> Result<Findings>,
    consume: impl FnOnce(Outlet) -> T + Send,
) -> Result<(Findings, T)> {
    let (mut inlet, outlet) = conduit();
    std::thread::scope(|scope| {
        let consumer = pipeline::spawn(scope, || consume(outlet))?;
        let findings = produce(&mut |bytes| {
            let _ = inlet.write_all(bytes);
            Ok(())
        });
        let _ = inlet.flush();
        drop(inlet);
        Ok((findings?, pipeline::join(consumer)))
    })
}
