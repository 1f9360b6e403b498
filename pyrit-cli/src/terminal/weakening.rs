//! Says when a recursive repair has had fewer folders than the set once had, and which one is missing.

use super::protection::Protection;
use super::{listed, warn};
use crate::disk;
use crate::format::names::shown;
use crate::read::set::Set;
use crate::write::placement;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// `set` is as it was found, and `now` is its protection after the repair.
pub fn warn_if_weaker(label: &str, set: &Set, now: &Protection) {
    let mut layout: BTreeMap<&Path, Vec<usize>> = BTreeMap::new();
    set.files.iter().for_each(|file| layout.entry(&file.home).or_default().push(file.index));
    let (homes, layout): (Vec<_>, Vec<_>) = layout.into_iter().unzip();
    let total = set.run.total_shards();
    let former = placement::former_folders(&layout, total);
    let spare = placement::folders_to_spare(&placement::dealt(total, former), set.run.data_shards);
    if now.folders() >= former || now.to_spare >= spare {
        return;
    }
    let likely: Vec<String> = empty_places(&homes).into_iter().take(3).map(shown).collect();
    let folder = match &likely[..] {
        [] => "the folder that they were in".to_owned(),
        [one] => one.clone(),
        several => format!("one of {}", listed(several)),
    };
    warn(format!(
        "{label} is weaker than it was: it seems to have lain in {former} folders, of which {spare} could be lost, \
         and now {} can. Move the new shards to {folder}. Next time name that folder too, and repair fills it",
        now.to_spare
    ));
}

/// Folders that are named as `homes` are, such as `/mnt/d/shards` for `/mnt/a/shards` and `/mnt/b/shards`.
fn empty_places(homes: &[&Path]) -> BTreeSet<PathBuf> {
    let is_above_all =
        |above: &&Path| homes.iter().all(|home| home.starts_with(above) && home != above);
    let Some(top) = homes[0].ancestors().find(is_above_all) else { return BTreeSet::new() };
    let below: PathBuf = homes[0].iter().skip(top.iter().count() + 1).collect();
    let mut places: [BTreeSet<PathBuf>; 2] = Default::default();
    for entry in disk::entries(top).into_iter().flatten().map_while(Result::ok) {
        let branch = top.join(&entry.name);
        if entry.kind.is_dir()
            && entry.name != "lost+found"
            && !homes.iter().any(|home| home.starts_with(&branch))
        {
            let place: PathBuf = branch.iter().chain(&below).collect();
            let is_likeliest = disk::entries(&place)
                .is_ok_and(|mut inner| below.iter().count() > 0 || inner.next().is_none());
            let places = &mut places[usize::from(is_likeliest)];
            places.insert(place);
            if places.len() > 3 {
                places.pop_last();
            }
        }
    }
    let [others, likeliest] = places;
    if likeliest.is_empty() && below.iter().count() > 0 { others } else { likeliest }
}
