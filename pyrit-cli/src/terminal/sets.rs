//! Tells sets apart for people.

use crate::disk::folder_of;
use crate::failure::{Exit, Failure};
use crate::format::Run;
use crate::format::names::shown;
use crate::read::set::Set;
use std::time::SystemTime;

pub fn label(run: &Run) -> String {
    format!("\"{}\" (run {})", shown(&run.name), hex::encode(&run.id[..4]))
}

pub fn written(set: &Set) -> String {
    let age = set.written().and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
    age.and_then(|age| super::date(age.as_secs().try_into().ok()?))
        .unwrap_or("at an unknown time".to_owned())
}

/// For a line about one of several sets, which may have one name.
pub fn label_among(set: &Set, sets: &[Set]) -> String {
    match sets.len() {
        1 => label(&set.run),
        _ => format!(
            "{} in {}, written {},",
            label(&set.run),
            shown(folder_of(&set.files[0].path)),
            written(set)
        ),
    }
}

/// Lists `sets` and says how to pick one.
pub fn choose(problem: &str, sets: &[Set]) -> Failure {
    let line = |set @ Set { run, files }: &Set| {
        format!(
            "\n  --set {}  \"{}\", {} bytes, {} of {} shards ({} needed), written {}, in {}",
            hex::encode(run.id),
            shown(&run.name),
            run.content_len,
            set.present(),
            run.total_shards(),
            run.data_shards,
            written(set),
            shown(folder_of(&files[0].path))
        )
    };
    let lines: String = sets.iter().map(line).collect();
    Failure::new(
        Exit::Usage,
        format!("{problem}. Choose one with --set, or name only its shard files:{lines}"),
    )
}
