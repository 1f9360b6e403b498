//! Finds the set of a file that has lost both descriptions, in a few reads however many sets there are.

use super::identify::{Candidate, read_some};
use super::set::{Place, Set};
use crate::disk::File;
use crate::format::names::ShardName;
use crate::format::{DESCRIPTION_LENS, ID_PREFIX_LEN, TAG_LEN};
use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::io;
use std::path::Path;

/// Sets are known by their places in the list.
#[derive(Default)]
pub struct Matcher {
    /// By the start of the run id, which each tag has.
    by_id: HashMap<Vec<u8>, Vec<usize>>,
    /// The fullest first. A name says nothing beyond its folder, as each day's backup may have it.
    by_place: HashMap<Place, Vec<usize>>,
    chunk_lens: BTreeSet<u64>,
    file_lens: BTreeSet<u64>,
}

pub enum Match {
    /// It has a good chunk of this shard.
    Shard {
        set: usize,
        index: usize,
    },
    /// It only has the name, in a folder of this set.
    Wreck {
        set: usize,
        index: usize,
    },
    None,
}

impl Matcher {
    pub fn new(sets: &[Set]) -> Matcher {
        let mut matcher = Matcher::default();
        for (at, set @ Set { run, .. }) in sets.iter().enumerate() {
            matcher.by_id.entry(run.id[..ID_PREFIX_LEN].to_vec()).or_default().push(at);
            for place in set.places() {
                matcher.by_place.entry(place).or_default().push(at);
            }
            matcher.chunk_lens.insert(run.chunk_len as u64);
            matcher.file_lens.insert(run.file_len());
        }
        matcher
            .by_place
            .values_mut()
            .for_each(|list| list.sort_by_key(|&at| Reverse(sets[at].files.len())));
        matcher
    }

    pub fn has_set_at(&self, place: &Place) -> bool {
        self.by_place.contains_key(place)
    }

    pub fn has_file_len(&self, len: u64) -> bool {
        self.file_lens.contains(&len)
    }

    pub fn find(&self, sets: &[Set], candidate: &Candidate, home: &Path) -> io::Result<Match> {
        if sets.is_empty() {
            return Ok(Match::None);
        }
        let file = File::open(&candidate.path)?;
        let name = ShardName::of(&candidate.path);
        let namesakes = name
            .as_ref()
            .and_then(|name| self.by_place.get(&(name.stem.clone(), home.to_owned())))
            .map_or(&[][..], Vec::as_slice);
        let mut likely = self.sets_in_tags(&file, candidate.metadata.len(), name.is_some())?;
        likely.extend(namesakes);
        for set in likely {
            if let Some(index) = candidate.index_by_chunks(&file, &sets[set].run)? {
                return Ok(Match::Shard { set, index });
            }
        }
        let index = name.map_or(0, |name| name.index);
        let fits = |&&set: &&usize| {
            index < sets[set].run.total_shards() && candidate.is_wreck_of(&sets[set].run)
        };
        Ok(namesakes.iter().find(fits).map_or(Match::None, |&set| Match::Wreck { set, index }))
    }

    /// Looks for run ids where a tag would be: near the end, and after stripes 0, 1, 2, 4, 8 and so on.
    /// A file that is named like a shard is worth a look after every stripe.
    fn sets_in_tags(&self, file: &File, len: u64, is_likely: bool) -> io::Result<BTreeSet<usize>> {
        let window = &mut [0; *DESCRIPTION_LENS.end() + TAG_LEN];
        let after_stripes = self.chunk_lens.iter().flat_map(|&chunk_len| {
            let next =
                move |stripe: &u64| Some(stripe + if is_likely { 1 } else { *stripe.max(&1) });
            std::iter::successors(Some(0), next)
                .map(move |stripe| {
                    stripe.saturating_mul(chunk_len + TAG_LEN as u64).saturating_add(chunk_len)
                })
                .take_while(|&offset| offset < len)
        });
        let mut sets = BTreeSet::new();
        for offset in after_stripes.chain([len.saturating_sub(window.len() as u64)]) {
            let ids = read_some(file, offset, window, &mut None)?.windows(ID_PREFIX_LEN);
            sets.extend(ids.filter_map(|id| self.by_id.get(id)).flatten());
        }
        Ok(sets)
    }
}
