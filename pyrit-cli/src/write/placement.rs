//! Which folder each shard goes to, and how many folders can then be lost.
//!
//! A layout is a list of folders, each with the indices of the shards in it.

use std::collections::{BTreeMap, BTreeSet};

/// Up to here, every set of folders is tried.
const FEW_FOLDERS: usize = 12;

/// How many folders can be lost, whichever they are, so that `needed` different shards are left.
pub fn folders_to_spare(layout: &[Vec<usize>], needed: usize) -> usize {
    let mut homes: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for (folder, shards) in layout.iter().enumerate() {
        shards.iter().for_each(|&shard| homes.entry(shard).or_default().extend([folder]));
    }
    if layout.len() <= FEW_FOLDERS && homes.values().any(|homes| homes.len() > 1) {
        let is_fatal = |lost: &usize| {
            homes.values().filter(|homes| homes.iter().any(|home| lost >> home & 1 == 0)).count()
                < needed
        };
        let fewest = (0..1 << layout.len()).filter(is_fatal).map(usize::count_ones).min();
        return fewest.unwrap_or(0).saturating_sub(1) as usize;
    }
    // The worst folders to lose are the fullest. Counting only one copy of a shard errs on the safe side.
    let mut loads = vec![0; layout.len()];
    homes.values().filter_map(BTreeSet::first).for_each(|&home| loads[home] += 1);
    loads.sort_unstable_by(|a, b| b.cmp(a));
    let left = loads.iter().scan(homes.len(), |left, load| {
        *left -= load;
        Some(*left)
    });
    left.take_while(|&left| left >= needed).count()
}

/// A folder of `layout` for each of the shards `missing`.
///
/// A set survives `n` lost folders if its `n` fullest hold at most `r` shards. Giving each shard to the
/// emptiest folder makes that sum the least for every `n` at once: moving a shard from a fuller folder
/// to an emptier one never raises it, and this leaves no such move for a new shard.
///
/// Only the numbers matter to that. So where dealing in turn, as `encode` does, ends with the same
/// numbers, it is preferred, and shards return to where they were.
pub fn place(layout: &[Vec<usize>], missing: &[usize]) -> Vec<usize> {
    let turn = layout.len();
    let (emptiest, best_loads) = deal(layout, missing, |_, held, _| held.len());
    let (in_turn, loads) = deal(layout, missing, |folder, held, shard| {
        let is_its_turn = held.iter().all(|other| other % turn == shard % turn);
        (!is_its_turn, is_its_turn && held.is_empty(), held.len(), folder != shard % turn)
    });
    if loads == best_loads { in_turn } else { emptiest }
}

/// Gives each shard to the folder of the lowest rank. Also returns the loads at the end, in order.
fn deal<R: Ord>(
    layout: &[Vec<usize>],
    missing: &[usize],
    rank: impl Fn(usize, &[usize], usize) -> R,
) -> (Vec<usize>, Vec<usize>) {
    let mut layout = layout.to_vec();
    let mut folders = Vec::new();
    for &shard in missing {
        let best = (0..layout.len())
            .min_by_key(|&folder| rank(folder, &layout[folder], shard))
            .unwrap_or(0);
        layout[best].push(shard);
        folders.push(best);
    }
    let mut loads: Vec<usize> = layout.iter().map(Vec::len).collect();
    loads.sort_unstable();
    (folders, loads)
}

/// `layout`, with the shards `missing` in `folders`.
pub fn with_placed(layout: &[Vec<usize>], missing: &[usize], folders: &[usize]) -> Vec<Vec<usize>> {
    let mut layout = layout.to_vec();
    missing.iter().zip(folders).for_each(|(&shard, &folder)| layout[folder].push(shard));
    layout
}

/// How many folders `encode` seems to have dealt `total` shards to, going by what `layout` still has.
/// Those in one folder are a multiple of that apart.
pub fn former_folders(layout: &[Vec<usize>], total: usize) -> usize {
    let fits = |turn: &usize| {
        layout.iter().all(|held| held.iter().all(|shard| shard % turn == held[0] % turn))
    };
    (1..=total).rfind(fits).unwrap_or(1)
}

pub fn dealt(shards: usize, folders: usize) -> Vec<Vec<usize>> {
    (0..folders).map(|folder| (folder..shards).step_by(folders).collect()).collect()
}

/// A shape near `k` data shards that survives the loss of one of two or more `folders`.
pub fn shape_for(k: usize, folders: usize) -> (usize, usize) {
    let parity = |k: usize| k.div_ceil(folders - 1);
    let k = (1..=k).rfind(|&k| k + parity(k) <= 256).unwrap_or(1);
    (k, parity(k))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_other_placement_survives_more_lost_folders() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (folders, k, lost) = (rng.usize(1..=5), rng.usize(1..=5), rng.usize(1..=4));
            let total = k + lost + rng.usize(..3);
            let (mut layout, mut shards) =
                (vec![Vec::new(); folders], (0..total).collect::<Vec<_>>());
            rng.shuffle(&mut shards);
            let (missing, present) = shards.split_at(lost);
            present.iter().for_each(|&shard| layout[rng.usize(..folders)].push(shard));
            let spare =
                |places: &[usize]| folders_to_spare(&with_placed(&layout, missing, places), k);
            let digits = |number: usize| {
                (0..lost).map(|at| number / folders.pow(at as u32) % folders).collect::<Vec<_>>()
            };
            let best = (0..folders.pow(lost as u32)).map(|number| spare(&digits(number))).max();
            assert_eq!(Some(spare(&place(&layout, missing))), best, "{layout:?} {missing:?}");
        }
    }

    #[test]
    fn copies_in_other_folders_count() {
        assert_eq!(folders_to_spare(&[vec![0, 1, 2], vec![0, 1, 2]], 2), 1);
        assert_eq!(folders_to_spare(&[vec![0, 1, 2], vec![0]], 2), 0);
        assert_eq!(folders_to_spare(&dealt(14, 7), 10), 2);
    }

    #[test]
    fn the_suggested_shape_survives_a_lost_folder() {
        for (k, folders) in (1..256).flat_map(|k| (2..9).map(move |folders| (k, folders))) {
            let (k, r) = shape_for(k, folders);
            assert!(k + r <= 256 && folders_to_spare(&dealt(k + r, folders), k) >= 1);
        }
    }
}
