//! Tells sets apart for people.

use crate::disk::folder_of;
use crate::failure::{Exit, Failure};
use crate::format::Run;
use crate::format::names::shown;
use crate::read::set::Set;

pub fn label(run: &Run) -> String {
    format!("\"{}\" (run {})", shown(&run.name), hex::encode(&run.id[..4]))
}

/// Lists `sets` and says how to pick one.
pub fn choose(problem: &str, sets: &[Set]) -> Failure {
    let line = |set @ Set { run, files }: &Set| {
        format!(
            "\n  --set {}  \"{}\", {} bytes, {} of {} shards ({} needed), in {}",
            hex::encode(run.id),
            shown(&run.name),
            run.content_len,
            set.present(),
            run.total_shards(),
            run.data_shards,
            shown(folder_of(&files[0].path))
        )
    };
    let lines: String = sets.iter().map(line).collect();
    Failure::new(
        Exit::Usage,
        format!("{problem}. Choose one with --set, or name only its shard files:{lines}"),
    )
}
