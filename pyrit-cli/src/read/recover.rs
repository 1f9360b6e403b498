//! Reads a set from start to end, and finds out whether its content comes back.

use super::chunks::Damage;
use super::set::Set;
use super::stripes::{Method, Outcome, Reader};
use crate::failure::{Failure, Result};
use crate::format::{Run, Stripe};
use crate::{pipeline, terminal};
use std::ops::Range;

/// How much more is read after the first loss, only to tell what else is lost.
const READ_ON_FOR: u64 = 64 << 20;

/// How far a pass goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// Through every stripe that has enough files.
    All,
    /// Not far past the first stripe that is lost.
    WhileOfUse,
    /// The same, and not past a stripe whose chunks disagree.
    WhileCertain,
}

#[derive(Default)]
pub struct Findings {
    /// For each file of the set.
    pub damage: Vec<Damage>,
    /// The bytes of the content in stripes with too few good chunks.
    pub lost: Vec<Range<u64>>,
    /// How many good chunks the worst stripe lacks.
    pub shards_needed: usize,
    /// Whether the pass stopped before the end.
    pub is_cut_short: bool,
    /// Whether the chunks of some stripe disagree, with nothing to settle it but the hash.
    is_disputed: bool,
    /// Whether all of the content came back with the right hash.
    pub is_recovered: bool,
}

impl Findings {
    /// Why some file could not be judged.
    pub fn trouble(&self) -> Option<Failure> {
        self.damage.iter().find_map(|damage| damage.trouble.clone())
    }

    /// Whether every stripe has enough chunks with right checksums, and yet the content is not right.
    pub fn has_wrong_chunks(&self) -> bool {
        !self.is_recovered && self.lost.is_empty()
    }

    fn lose(&mut self, run: &Run, stripes: Range<u64>, lacking: usize) {
        self.shards_needed = self.shards_needed.max(lacking);
        let bytes = run.content_of(stripes);
        match self.lost.last_mut() {
            Some(last) if last.end == bytes.start => last.end = bytes.end,
            _ => self.lost.push(bytes),
        }
    }
}

/// Reads everything, and if need be tries each way around wrong chunks. Gives the method that got the
/// content back, or else the plainest.
pub fn assess(set: &Set, extent: Extent) -> Result<(Method, Findings)> {
    let attempt = |method| recover(set, method, extent, "verifying", |_| Ok(()));
    let first = attempt(Method::Thorough)?;
    if first.has_wrong_chunks() && first.is_disputed {
        let suspects = (0..set.files.len()).map(Some);
        for method in
            [None].into_iter().chain(suspects).map(|suspect| Method::Correcting { suspect })
        {
            let findings = attempt(method)?;
            if findings.is_recovered {
                return Ok((method, findings));
            } else if !findings.is_disputed {
                break;
            }
        }
    }
    Ok((Method::Thorough, first))
}

/// Hands each stripe to `sink`, up to the first that is lost. They are good only if the findings then
/// say that the content is recovered.
pub fn recover(
    set: &Set,
    method: Method,
    extent: Extent,
    action: &'static str,
    sink: impl FnMut(&Stripe) -> Result<()>,
) -> Result<Findings> {
    let (run, k) = (&set.run, set.run.data_shards);
    let mut findings =
        Findings { damage: vec![Damage::default(); set.files.len()], ..Findings::default() };
    if !set.may_be_restorable() {
        findings.lose(run, 0..run.stripes(), k - set.present());
        return Ok(findings);
    }

    let mut reader = Reader::new(set, method)?;
    let progress = terminal::progress(action, Some(run.content_len));
    let (mut next, mut read_in_vain) = (0, 0);
    let fill = |stripe: &mut Stripe| {
        while next < run.stripes() && !findings.is_cut_short {
            // A description may claim far more stripes than the files hold. Those are skipped at once.
            let number = reader.first_held_from(next, k).unwrap_or(run.stripes());
            if number > next {
                let holders = |stripe| {
                    reader
                        .sources
                        .iter()
                        .filter(|source| source.first_held_from(stripe) == Some(stripe))
                        .count()
                };
                findings.lose(run, next..number, k - holders(next).min(holders(number - 1)));
                next = number;
                continue;
            }
            next += 1;
            stripe.start(number, run.content_len_of(number));
            progress.set_position(run.content_of(number..number).start);
            match reader.read(stripe)? {
                Outcome::Lost(good) => findings.lose(run, number..next, k - good.len()),
                outcome => findings.is_disputed |= outcome == Outcome::Disputed,
            }
            findings.is_cut_short = findings.is_disputed && extent == Extent::WhileCertain;
            if findings.lost.is_empty() && !findings.is_cut_short {
                return Ok(true);
            }
            read_in_vain += run.stripe_len() as u64;
            findings.is_cut_short |=
                extent != Extent::All && read_in_vain > READ_ON_FOR && next < run.stripes();
        }
        Ok(false)
    };
    let hash = pipeline::run(run, run.chunk_len_of(0), fill, sink)?;

    findings.is_recovered =
        findings.lost.is_empty() && !findings.is_cut_short && hash == run.content_hash;
    findings.damage = reader.sources.into_iter().map(|source| source.damage).collect();
    Ok(findings)
}
