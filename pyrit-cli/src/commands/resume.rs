//! Completes an encode that was killed between its renames.
//!
//! Its files were all on disk before the first rename, and together may be the only complete set. So
//! they are put in place before a new run can clear them away as leftovers.

use crate::discover::run_at;
use crate::failure::Result;
use crate::format::Run;
use crate::names::Work;
use crate::pending::{self, Target};
use std::path::Path;

/// Gives the run that it completed, if all its shards are now in place.
pub fn finish_renames(targets: &[(usize, Target)]) -> Result<Option<Run>> {
    // Shard 0 is the first to be renamed.
    let Some(run) = run_at(&targets[0].1.path, 0) else {
        return Ok(None);
    };
    let is_of_run = |path: &Path, index| run_at(path, index).as_ref() == Some(&run);
    let mut renamed = Vec::new();
    for (index, target) in targets {
        let temporary = target.temporary(Work::Encoding);
        if is_of_run(&temporary, *index) && !is_of_run(&target.path, *index) {
            let _lock = pending::lock_leftover(&temporary)?;
            target.take(&temporary)?;
            renamed.push(target.path.as_path());
        }
    }
    pending::sync_folders_of(renamed.iter().copied())?;
    let is_complete = !renamed.is_empty()
        && targets.iter().all(|(index, target)| is_of_run(&target.path, *index));
    Ok(is_complete.then_some(run))
}
