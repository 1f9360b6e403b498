//! Reads a set stripe by stripe, rebuilds what is bad, and keeps account of it.

use crate::discover::read_chunk;
use crate::failure::Result;
use crate::format::{Run, Tag};
use crate::set::{Set, ShardFile};
use crate::stripe::Stripe;
use crate::{pipeline, terminal};
use pyrit_core::Codec;
use std::fs::File;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// Read just enough to get the content.
    Content,
    /// Read every chunk of every file, and give every chunk and tag of each stripe.
    Everything,
}

/// What reading one file showed.
#[derive(Clone, Default)]
pub struct Damage {
    pub bad_chunks: u64,
    /// The first one.
    pub read_error: Option<String>,
}

pub struct Findings {
    /// For each file of the set.
    pub damage: Vec<Damage>,
    /// The bytes of the content in stripes with too few good chunks.
    pub lost: Vec<Range<u64>>,
    /// How many good chunks the worst stripe lacks.
    pub shards_needed: usize,
    /// Whether all of the content came back with the right hash.
    pub is_recovered: bool,
}

/// Hands each stripe to `sink`, up to the first that is lost. They are good only if the findings
/// then say that the content is recovered.
pub fn recover(
    set: &Set,
    depth: Depth,
    action: &'static str,
    mut sink: impl FnMut(&Stripe) -> Result<()>,
) -> Result<Findings> {
    let run = &set.run;
    let mut reader = Reader {
        run,
        depth,
        codec: run.codec()?,
        sources: set.files.iter().map(|file| Source::open(file, run)).collect(),
        spare: vec![0; run.chunk_len],
        lost: Vec::new(),
        shards_needed: 0,
    };
    let progress = terminal::progress(action, Some(run.content_len));
    let mut next = 0;
    let fill = |stripe: &mut Stripe| {
        while next < run.stripes() {
            // A description may claim far more stripes than any file holds. Those are skipped at once.
            let held =
                reader.sources.iter().filter_map(|source| source.first_held_from(next)).min();
            reader.lose_unread(next..held.unwrap_or(run.stripes()));
            let Some(number) = held else { break };
            next = number + 1;
            stripe.start(number, run.content_len_of(number));
            progress.set_position(run.content_of(number..number).start);
            if reader.read(stripe)? && reader.lost.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    };
    let hash = pipeline::run(run, fill, &mut sink)?;

    let Reader { sources, lost, shards_needed, .. } = reader;
    let is_recovered = lost.is_empty() && hash == run.content_hash;
    Ok(Findings {
        damage: sources.into_iter().map(|source| source.damage).collect(),
        lost,
        shards_needed,
        is_recovered,
    })
}

struct Source<'a> {
    shard: &'a ShardFile,
    run: &'a Run,
    file: Option<File>,
    /// Where chunks are looked for: at their place, and counted from the end if bytes were dropped
    /// or added before it.
    shifts: Vec<i64>,
    damage: Damage,
}

impl<'a> Source<'a> {
    fn open(shard: &'a ShardFile, run: &'a Run) -> Source<'a> {
        let mut damage = Damage::default();
        let file = File::open(&shard.path)
            .map_err(|error| damage.read_error = Some(error.to_string()))
            .ok();
        let mut shifts = vec![0];
        if shard.trailer_is_whole && shard.len != run.file_len() {
            shifts.push(shard.len as i64 - run.file_len() as i64);
        }
        Source { shard, run, file, shifts, damage }
    }

    /// The first stripe from `stripe` on that starts within the file.
    fn first_held_from(&self, stripe: u64) -> Option<u64> {
        let with_shift = |shift: &i64| {
            let before =
                |offset: u64| self.run.stripes_within(offset.saturating_add_signed(-shift));
            Some(stripe.max(before(0))).filter(|&first| first < before(self.shard.len))
        };
        self.shifts.iter().filter_map(with_shift).min()
    }

    fn read(&mut self, stripe: u64, chunk: &mut [u8]) -> Option<Tag> {
        for &shift in &self.shifts {
            match self
                .file
                .as_ref()
                .map(|file| read_chunk(file, self.run, self.shard.index, stripe, shift, chunk))
            {
                Some(Ok(Some(tag))) => return Some(tag),
                Some(Err(error)) => drop(self.damage.read_error.get_or_insert(error.to_string())),
                _ => {}
            }
        }
        self.damage.bad_chunks += 1;
        None
    }
}

struct Reader<'a> {
    run: &'a Run,
    depth: Depth,
    codec: Codec,
    sources: Vec<Source<'a>>,
    /// For checking a second copy of a chunk.
    spare: Vec<u8>,
    lost: Vec<Range<u64>>,
    shards_needed: usize,
}

impl Reader<'_> {
    /// Returns whether the stripe had enough good chunks.
    fn read(&mut self, stripe: &mut Stripe) -> Result<bool> {
        let (k, number) = (self.run.data_shards, stripe.number);
        let mut chunks = stripe.chunks_mut();
        let mut good: Vec<usize> = Vec::new();
        let mut stored_tags = Vec::new();
        for source in &mut self.sources {
            let index = source.shard.index;
            let is_known = good.last() == Some(&index);
            if self.depth == Depth::Content && (is_known || good.len() == k) {
                continue;
            }
            let buffer =
                if is_known { &mut self.spare[..chunks[index].len()] } else { &mut *chunks[index] };
            if let Some(tag) = source.read(number, buffer) {
                good.extend((!is_known).then_some(index));
                stored_tags.push((source, tag));
            }
        }
        if good.len() < k {
            self.lose(number..number + 1, k - good.len());
            return Ok(false);
        }

        let (present, mut wanted): (Vec<_>, Vec<_>) = chunks
            .into_iter()
            .enumerate()
            .partition(|(index, _)| good.binary_search(index).is_ok());
        wanted.retain(|(index, _)| *index < k);
        if !wanted.is_empty() {
            self.codec.rebuild(&present, &mut wanted)?;
        }
        if self.depth == Depth::Everything {
            // A chunk can have a right checksum and still be wrong, if it went bad before it got one.
            stripe.complete(self.run, &self.codec)?;
            for (source, tag) in stored_tags {
                source.damage.bad_chunks += u64::from(tag != stripe.tags[source.shard.index]);
            }
        }
        Ok(true)
    }

    fn lose_unread(&mut self, stripes: Range<u64>) {
        if !stripes.is_empty() {
            self.sources
                .iter_mut()
                .for_each(|source| source.damage.bad_chunks += stripes.end - stripes.start);
            self.lose(stripes, self.run.data_shards);
        }
    }

    fn lose(&mut self, stripes: Range<u64>, lacking: usize) {
        self.shards_needed = self.shards_needed.max(lacking);
        let bytes = self.run.content_of(stripes);
        match self.lost.last_mut() {
            Some(last) if last.end == bytes.start => last.end = bytes.end,
            _ => self.lost.push(bytes),
        }
    }
}
