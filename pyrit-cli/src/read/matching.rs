//! Finds the set of a file that has lost both descriptions, in a few reads however many sets there are.

use super::identify::{Candidate, read_some};
use super::set::{Place, Set};
use crate::disk::File;
use crate::format::names::ShardName;
use crate::format::{DESCRIPTION_LENS, ID_PREFIX_LEN, TAG_LEN};
use std::collections::{BTreeSet, HashMap};
use std::io;
use std::path::Path;

/// Sets are known by their places in the list.
#[derive(Default)]
pub struct Matcher {
    /// By the start of the run id, which each tag has.
    by_id: HashMap<Vec<u8>, Vec<usize>>,
    by_place: HashMap<Place, Vec<usize>>,
    chunk_lens: BTreeSet<u64>,
    file_lens: BTreeSet<u64>,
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
    }

    pub fn has_file_len(&self, len: u64) -> bool {
        self.file_lens.contains(&len)
    }

    /// The set and the index of the shard that it has a good chunk of.
    pub fn find(
        &self,
        sets: &[Set],
        candidate: &Candidate,
        home: &Path,
    ) -> io::Result<Option<(usize, usize)>> {
        if sets.is_empty() {
            return Ok(None);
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
                return Ok(Some((set, index)));
            }
        }
        Ok(None)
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
