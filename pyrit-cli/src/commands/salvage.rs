//! `pyrit decode --salvage`, for a set that cannot be recovered.

use super::arguments::Decode;
use super::output::{self, Output};
use super::unpack;
use crate::archive::gaps::Damaged;
use crate::archive::selection::Selection;
use crate::archive::stream::require_uncompressed;
use crate::disk::File;
use crate::failure::{Exit, IoContext, Result};
use crate::format::names::{self, Work, shown};
use crate::read::salvage::salvage;
use crate::read::set::Set;
use crate::terminal::{self, count, sets::label};
use crate::write::commit::Change;
use std::ops::Range;

pub fn run(arguments: &Decode, set: &Set) -> Result<Exit> {
    if arguments.unpack {
        to_tree(arguments, set)?;
        return Ok(Exit::Unrecoverable);
    }
    let gaps = match Output::open(
        arguments.output.as_deref(),
        &names::partial_file_name(&set.run.name),
        arguments.force,
        set,
    )? {
        Output::Stream(stream) => to_stream(set, &stream)?,
        Output::File(target) => {
            let change = Change::begin(Work::Decoding, [target.clone()])?;
            let gaps = salvage(set, |offset, bytes| change.files[0].write_at(bytes, offset))?;
            change.files[0].set_len(set.run.content_len)?;
            output::publish(change, set)?;
            terminal::note(format!("wrote {}", shown(&target.path)));
            gaps
        }
    };
    report_gaps(set, &gaps);
    Ok(Exit::Unrecoverable)
}

fn report_gaps(set: &Set, gaps: &[Range<u64>]) {
    let len: u64 = gaps.iter().map(|gap| gap.end - gap.start).sum();
    terminal::note(format!(
        "pyrit: {} was only salvaged: {len} of its {} may be wrong",
        label(&set.run),
        count(set.run.content_len, "byte")
    ));
    gaps.iter().for_each(|gap| terminal::note(format!("  the bytes {}..{}", gap.start, gap.end)));
}

fn to_stream(set: &Set, stream: &File) -> Result<Vec<Range<u64>>> {
    let (zeros, mut done) = (vec![0; 64 << 10], 0);
    let mut write = |offset: u64, bytes: &[u8]| {
        while done < offset {
            let len = (offset - done).min(zeros.len() as u64);
            stream.write(&zeros[..len as usize]).doing("write", stream.path())?;
            done += len;
        }
        done += bytes.len() as u64;
        stream.write(bytes).doing("write", stream.path())
    };
    let gaps = salvage(set, &mut write)?;
    write(set.run.content_len, &[])?;
    output::finish_stream(stream)?;
    Ok(gaps)
}

/// Finding the way back into the archive after a gap takes looking ahead, so it goes through a file.
fn to_tree(arguments: &Decode, set: &Set) -> Result<()> {
    let mut restorer = unpack::begin(arguments, set, Selection::new(&arguments.only)?, true)?;
    let file = &restorer.tree.scratch_file()?;
    let gaps = &salvage(set, |offset, bytes| {
        if offset == 0 {
            require_uncompressed(bytes).unwrap_or_else(|failure| terminal::warn(failure.message));
        }
        file.write_at(bytes, offset).doing("write", file.path())
    })?;
    let stream = Damaged { file, len: set.run.content_len, gaps };
    let rescued = stream.rescue(&mut restorer, &names::guessed_folder_name(&set.run.name))?;
    let (guessed, all_met) =
        (restorer.tree.files() - rescued.files, restorer.selection.require_all_met());
    let restored = restorer.publish(arguments.force, |id| set.has(id))?;

    report_gaps(set, gaps);
    terminal::note(format!(
        "restored {}",
        count(restored.files.saturating_sub(guessed), "whole file")
    ));
    restored.left_out.iter().for_each(|entry| terminal::note(format!("  not restored: {entry}")));
    if let Err(failure) = all_met {
        terminal::note(format!("  {}", failure.message));
    }
    if rescued.has_lost_names {
        terminal::note(
            "  names were lost too, so other files may be missing, and their folders are private",
        );
    }
    if let Some(folder) = rescued.guesses {
        terminal::note(format!(
            "guessed {} into {}: they may come from inside a stored archive, so check them",
            count(guessed, "file"),
            shown(arguments.output.clone().unwrap_or_default().join(folder))
        ));
    }
    Ok(())
}
