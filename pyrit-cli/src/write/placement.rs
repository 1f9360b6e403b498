//! Which folder each shard goes to.

use crate::discover::{Found, real_folder_of};
use crate::set::Set;
use std::path::PathBuf;

/// How many folders can be lost, whichever they are, if they hold these numbers of shards.
pub fn folders_to_spare(mut loads: Vec<usize>, parity_shards: usize) -> usize {
    loads.sort_unstable_by(|a, b| b.cmp(a));
    let lost_so_far = loads.iter().scan(0, |lost, load| {
        *lost += load;
        Some(*lost)
    });
    lost_so_far.take_while(|&lost| lost <= parity_shards).count()
}

/// A folder for each missing shard of `set`, in the order of [`Set::missing`].
///
/// The set's own folders are used, and named ones with no shards at all, such as a new disk. Where
/// the shards look dealt out in turn, that is kept up. Otherwise the emptiest folder is filled.
pub fn folders_for_missing(found: &Found, set: &Set) -> Vec<PathBuf> {
    let homes: Vec<(PathBuf, usize)> =
        set.files.iter().map(|file| (real_folder_of(&file.path), file.index)).collect();
    let held_by = |folder: &PathBuf| {
        homes.iter().filter(|(home, _)| home == folder).map(|(_, index)| *index).collect()
    };
    let mut folders: Vec<(&PathBuf, Vec<usize>)> =
        found.folders.iter().map(|folder| (folder, held_by(folder))).collect();
    folders.retain(|(folder, held)| !held.is_empty() || !found.folders_in_use.contains(*folder));

    let turn = folders.len();
    let mut place = |index: usize| {
        let rank = |&at: &usize| {
            let held = &folders[at].1;
            let is_its_turn = held.iter().all(|other| other % turn == index % turn);
            (!is_its_turn, is_its_turn && held.is_empty(), held.len(), at != index % turn)
        };
        let best = (0..turn).min_by_key(rank).unwrap_or(0);
        let (folder, held) = &mut folders[best];
        held.push(index);
        folder.clone()
    };
    set.missing().into_iter().map(&mut place).collect()
}
