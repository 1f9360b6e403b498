//! `pyrit decode --unpack`.

use super::arguments::Decode;
use super::content::with_content;
use crate::archive::restore::Restorer;
use crate::archive::selection::Selection;
use crate::archive::stream::entries;
use crate::failure::{Exit, Failure, Result};
use crate::format::names::{self, shown};
use crate::read::recover::{self, Extent, Findings};
use crate::read::set::Set;
use crate::read::stripes::Method;
use crate::terminal::{self, count};
use crate::write::access::Rights;
use crate::write::commit::{self, Terms, Tree};
use std::path::Path;

/// For the folder that `-o` names, or the current one.
pub fn begin(
    arguments: &Decode,
    set: &Set,
    selection: Selection,
    is_salvage: bool,
) -> Result<Restorer> {
    let named = arguments.output.as_deref();
    if named == Some(Path::new("-")) {
        return Err(Failure::new(
            Exit::Usage,
            "--unpack writes into a folder, not to standard output",
        ));
    }
    named.map_or(Ok(()), commit::create_folder)?;
    let readers = set.files.iter().map(|file| Rights::of_shard(file).reading_group());
    let terms = Terms {
        name: names::unpacking_name(&set.run.name, &set.run.id),
        trusted_group: readers.reduce(|group, other| group.filter(|_| group == other)).flatten(),
        is_salvage,
        is_part: !selection.is_everything(),
        trusts_whole_syncs: syncfs_reports_errors(
            &rustix::system::uname().release().to_string_lossy(),
        ),
    };
    Ok(Restorer::new(Tree::begin(named.unwrap_or(Path::new(".")), terms)?, selection))
}

/// It does since Linux 5.8.
fn syncfs_reports_errors(release: &str) -> bool {
    let numbers = release.split(|character: char| !character.is_ascii_digit());
    numbers.map(|number| number.parse().unwrap_or(0u32)).ge([5, 8])
}

/// Adds the entries that could not be restored to `left_out`.
pub fn attempt(
    arguments: &Decode,
    set: &Set,
    method: Method,
    left_out: &mut Vec<String>,
) -> Result<Findings> {
    let mut restorer = begin(arguments, set, Selection::new(&arguments.only)?, false)?;
    let (findings, warning) = loop {
        let (findings, warning) = with_content(
            |sink| {
                recover::recover(set, method, Extent::WhileOfUse, "unpacking", |stripe| {
                    sink(stripe.content())
                })
            },
            |stream| {
                entries(stream, |number, entry, content| {
                    restorer.restore(number, entry, Some(content))
                })
            },
        )?;
        // Whether the unpacker has only met damage, only the hash can tell.
        if !findings.is_recovered {
            return Ok(findings);
        }
        let warning = warning?;
        if let Some(selection) = restorer.selection.second_reading() {
            drop(restorer);
            restorer = begin(arguments, set, selection, false)?;
            continue;
        }
        restorer.selection.require_all_met()?;
        if !restorer.starts_second_pass() {
            break (findings, warning);
        }
    };
    restorer.finish()?;
    let restored = restorer.publish(arguments.force, |id| set.has(id))?;
    let (files, tops) =
        (count(restored.files, "file"), restored.tops.iter().map(shown).collect::<Vec<_>>());
    let place = if (1..=5).contains(&tops.len()) {
        terminal::listed(&tops)
    } else {
        count(tops.len(), "path")
    };
    let _ = terminal::tell(format!("wrote {place}: {files}, hash checked"));
    warning.into_iter().for_each(terminal::warn);
    *left_out = restored.left_out;
    Ok(findings)
}

#[test]
fn an_old_or_unknown_kernel_gets_a_sync_for_each_file() {
    assert_eq!(
        ["5.8.0", "5.10.0-28-amd64", "6.1", "10.0-rc1"].map(syncfs_reports_errors),
        [true; 4]
    );
    assert_eq!(["5.7.19", "4.18.0-553.el8", "5", ""].map(syncfs_reports_errors), [false; 4]);
}
