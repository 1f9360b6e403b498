//! Reads one stripe from all the files of a set, and rebuilds what is bad.

use super::chunks::Source;
use super::set::Set;
use crate::failure::Result;
use crate::format::{Run, Stripe, Tag};
use pyrit_core::Codec;

/// What to do about a chunk that has a right checksum and is still wrong, as it went bad before it
/// got one. That shows only as chunks that disagree, or in the content's hash.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Read just `k` good chunks. The stripe gets only its content.
    Quick,
    /// Read every chunk of every file, and believe the first `k` good ones.
    Thorough,
    /// Where chunks disagree, let the parity find the wrong ones. Where it cannot, do without the
    /// file at this place in the set, if one is given.
    Correcting { suspect: Option<usize> },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Whole,
    /// It has enough chunks, but they disagree.
    Disputed,
    /// It has only these good chunks.
    Lost(Vec<usize>),
}

pub struct Reader<'a> {
    run: &'a Run,
    method: Method,
    codec: Codec,
    pub sources: Vec<Source<'a>>,
    /// For checking a second copy of a chunk.
    spare: Vec<u8>,
    /// For each source that was asked for this stripe, its chunk's tag if the checksum was right.
    tags: Vec<Option<Option<Tag>>>,
}

impl<'a> Reader<'a> {
    pub fn new(set: &'a Set, method: Method) -> Result<Reader<'a>> {
        let (run, tags) = (&set.run, vec![None; set.files.len()]);
        let sources = set.files.iter().map(|file| Source::new(file, run)).collect();
        Ok(Reader { run, method, codec: run.codec()?, sources, spare: Vec::new(), tags })
    }

    /// The first stripe from `stripe` on that `enough` files reach.
    pub fn first_held_from(&self, mut stripe: u64, enough: usize) -> Option<u64> {
        loop {
            let mut firsts: Vec<u64> =
                self.sources.iter().filter_map(|source| source.first_held_from(stripe)).collect();
            firsts.sort_unstable();
            match *firsts.get(enough - 1)? {
                first if first == stripe => return Some(stripe),
                first => stripe = first,
            }
        }
    }

    pub fn read(&mut self, stripe: &mut Stripe) -> Result<Outcome> {
        self.tags.fill(None);
        let good = self.fetch(stripe, None);
        let outcome = if good.len() < self.run.data_shards {
            Outcome::Lost(good)
        } else if self.rebuild(stripe, &good, None)? {
            Outcome::Whole
        } else if let Method::Correcting { suspect } = self.method {
            self.correct(stripe, suspect)?
        } else {
            Outcome::Disputed
        };
        let is_checked = self.method != Method::Quick && !matches!(outcome, Outcome::Lost(_));
        for (source, tag) in self.sources.iter_mut().zip(&self.tags) {
            let is_bad = tag.is_some_and(|tag| {
                tag.is_none_or(|tag| is_checked && tag != stripe.tags[source.shard.index])
            });
            source.damage.bad_chunks += u64::from(is_bad && source.damage.trouble.is_none());
        }
        Ok(outcome)
    }

    /// Reads the chunks from all sources but `skipped`, and returns the indices of the good ones.
    fn fetch(&mut self, stripe: &mut Stripe, skipped: Option<usize>) -> Vec<usize> {
        let number = stripe.number;
        let (mut chunks, mut good) = (stripe.chunks_mut(), Vec::new());
        for (at, source) in
            self.sources.iter_mut().enumerate().filter(|(at, _)| Some(*at) != skipped)
        {
            let index = source.shard.index;
            let is_known = good.last() == Some(&index);
            if self.method == Method::Quick && (is_known || good.len() == self.run.data_shards) {
                continue;
            }
            if is_known {
                self.spare.resize(chunks[index].len(), 0);
            }
            let tag = source.read(number, if is_known { &mut self.spare } else { chunks[index] });
            good.extend((tag.is_some() && !is_known).then_some(index));
            self.tags[at] = Some(tag);
        }
        good
    }

    /// Completes the stripe from the first `k` of the chunks `good`. Returns whether all that were read
    /// agree with it, apart from that of `skipped`.
    fn rebuild(
        &mut self,
        stripe: &mut Stripe,
        good: &[usize],
        skipped: Option<usize>,
    ) -> Result<bool> {
        let chunks = stripe.chunks_mut().into_iter().enumerate();
        let (present, mut wanted): (Vec<_>, Vec<_>) =
            chunks.partition(|(index, _)| good.binary_search(index).is_ok());
        wanted.retain(|(index, _)| *index < self.run.data_shards);
        if !wanted.is_empty() {
            self.codec.rebuild(&present, &mut wanted)?;
        }
        if self.method == Method::Quick {
            return Ok(true);
        }
        stripe.complete(self.run, &self.codec)?;
        let mut others =
            self.sources.iter().zip(&self.tags).enumerate().filter(|(at, _)| Some(*at) != skipped);
        Ok(others.all(|(_, (source, tag))| {
            tag.flatten().is_none_or(|tag| tag == stripe.tags[source.shard.index])
        }))
    }

    /// This is rare, so each attempt simply reads the stripe again.
    fn correct(&mut self, stripe: &mut Stripe, suspect: Option<usize>) -> Result<Outcome> {
        let k = self.run.data_shards;
        if suspect.is_none() || !self.can_do_without(stripe, suspect, k)? {
            self.fetch(stripe, None);
            if self.codec.correct(&mut stripe.chunks_mut()).is_ok() {
                stripe.complete(self.run, &self.codec)?;
                return Ok(if self.has_majority(stripe) {
                    Outcome::Whole
                } else {
                    Outcome::Disputed
                });
            }
            // That counts missing chunks as wrong ones. Two spare chunks still find one wrong one.
            for skipped in 0..self.sources.len() {
                if self.can_do_without(stripe, Some(skipped), k + 1)? {
                    return Ok(Outcome::Whole);
                }
            }
            let good = self.fetch(stripe, None);
            if good.len() < k {
                return Ok(Outcome::Lost(good));
            }
            self.rebuild(stripe, &good, None)?;
        }
        Ok(Outcome::Disputed)
    }

    /// Whether more shards agree with the stripe than the `k` that any stripe could be made from.
    fn has_majority(&self, stripe: &Stripe) -> bool {
        let agrees = |index: &usize| self.tags.contains(&Some(Some(stripe.tags[*index])));
        (0..self.run.total_shards()).filter(agrees).count() > self.run.data_shards
    }

    /// Whether the other sources have at least `needed` good chunks, and agree.
    fn can_do_without(
        &mut self,
        stripe: &mut Stripe,
        skipped: Option<usize>,
        needed: usize,
    ) -> Result<bool> {
        let good = self.fetch(stripe, skipped);
        Ok(good.len() >= needed && self.rebuild(stripe, &good, skipped)?)
    }
}
