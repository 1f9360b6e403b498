//! `pyrit encode`.

use super::arguments::Encode;
use super::input::Input;
use crate::archive::pack::Packed;
use crate::disk::{self, folder_of};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::{self, Work, shown};
use crate::format::{self, LONGEST_NAME, Run};
use crate::terminal::protection::Protection;
use crate::terminal::{self, count, sets::label};
use crate::write::commit::{self, Change, Judged, Namesakes};
use crate::write::shard_writer::ShardWriter;
use pyrit_core::Codec;
use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

pub fn run(arguments: &Encode) -> Result<Exit> {
    let codec = Codec::new(arguments.data, arguments.parity)?;
    let (input, name) = Input::open(arguments)?;
    let mut run = Run {
        data_shards: codec.data_shards(),
        parity_shards: codec.parity_shards(),
        field: codec.field(),
        transform: codec.transform(),
        chunk_len: format::chunk_len_for(codec.total_shards()),
        content_len: 0,
        id: Default::default(),
        content_hash: Default::default(),
        name: checked_name(name)?,
    };
    getrandom::fill(&mut run.id)
        .map_err(|error| Failure::new(Exit::Io, format!("cannot make a run id: {error}")))?;

    let folders: Vec<&Path> = arguments.outputs.iter().map(AsRef::as_ref).collect();
    let in_turn = folders.iter().cycle().take(run.total_shards()).enumerate();
    let paths: Vec<_> = in_turn
        .map(|(index, folder)| folder.join(names::shard_file_name(&run.name, index, 0)))
        .collect();
    let is_input = |id| input.has(id);

    // The same command again, after it was stopped between its renames, has nothing left to write.
    let earlier = commit::settle(&run.name, &folders, arguments.force, is_input)?;
    if let Some((earlier, _)) = earlier.filter(|(_, places)| !arguments.force && *places == paths) {
        let output = Namesakes::find(&run.name, &folders, is_input)?.ids().collect();
        input.read(&mut run, &output, |_, _| Ok(()), |_| Ok(()))?;
        return match (Run { id: earlier.id, ..run }) == earlier {
            true => summarize(&earlier, &paths),
            false => Err(Failure::exists(&paths[0])),
        };
    }

    let judge =
        |path: &PathBuf| Judged::for_output(path, Work::Encoding, arguments.force, is_input);
    let targets = paths.iter().map(judge).collect::<Result<Vec<_>>>()?;
    folders.iter().take(paths.len()).try_for_each(|folder| commit::create_folder(folder))?;
    let mut change = Change::begin(Work::Encoding, targets)?;
    let namesakes = Namesakes::find(&run.name, &folders, |id| is_input(id) || change.has(id))?;
    namesakes.exclude_from(&mut change)?;

    let output = change.ids().chain(namesakes.ids()).collect();
    let mut writer = ShardWriter::start(&run, &mut change.files, 0..)?;
    let Packed { access, empty_folder } = input.read(
        &mut run,
        &output,
        |run, stripe| Ok(stripe.complete(run, &codec)?),
        |stripe| writer.write(stripe),
    )?;
    writer.finish(&run)?;
    let homes = homes_of(&paths)?;
    let access = input
        .places()?
        .iter()
        .try_fold(access, |access, place| access.and_behind(place, &homes))?;
    let surplus = namesakes.retire(&mut change, &run, arguments.force)?;
    change.publish(std::iter::repeat(access))?;

    if arguments.force && namesakes.have_more_than(run.content_len) {
        if let Some(folder) = empty_folder {
            terminal::warn(format!(
                "the input {} was empty, and has replaced a set that had content: is its disk mounted?",
                shown(folder)
            ));
        } else if run.content_len == 0 {
            terminal::warn("the input was empty, and has replaced a set that had content");
        }
    }
    summarize(&run, &paths)?;
    if let Some(first) = surplus.first() {
        terminal::tell(format!(
            "removed {} of the replaced run: {} and any after it",
            count(surplus.len(), "surplus shard"),
            shown(first)
        ))?;
    }
    Ok(Exit::Done)
}

fn checked_name(name: OsString) -> Result<OsString> {
    if !(1..=LONGEST_NAME).contains(&name.len())
        || name.as_bytes().contains(&b'/')
        || name == "."
        || name == ".."
    {
        let message = format!(
            "\"{}\" is not a file name: --name takes 1 to {LONGEST_NAME} bytes with no slash",
            shown(&name)
        );
        return Err(Failure::new(Exit::Usage, message));
    }
    Ok(name)
}

fn homes_of(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let home = |path: &PathBuf| disk::real_path(folder_of(path)).doing("read", folder_of(path));
    paths.iter().map(home).collect()
}

fn summarize(run: &Run, paths: &[PathBuf]) -> Result<Exit> {
    let (k, r) = (run.data_shards, run.parity_shards);
    let (len, shard_len) = (count(run.content_len, "byte"), count(run.file_len(), "byte"));
    terminal::tell(format!("{}: {len} in {k}+{r} shards of {shard_len}", label(run)))?;
    let mut folders: Vec<String> = Vec::new();
    for folder in paths.iter().map(|path| shown(folder_of(path))) {
        folders.extend((!folders.contains(&folder)).then_some(folder));
    }
    let (shards, first) = (count(k + r, "shard"), shown(paths[0].file_name().unwrap_or_default()));
    terminal::tell(format!("wrote {shards} ({first} and on) into {}", terminal::listed(&folders)))?;
    match r {
        0 => terminal::warn("with -r 0 nothing is protected: losing any shard loses the data"),
        _ => terminal::tell(format!("any {r} of the {shards} can be lost"))?,
    }
    Protection::of(run, homes_of(paths)?.iter().map(AsRef::as_ref).zip(0..)).tell(false)?;
    Ok(Exit::Done)
}
