//! `pyrit encode`.

use super::resume;
use crate::arguments::Encode;
use crate::discover::{label, real_folder_of};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::{self, LONGEST_NAME, Run};
use crate::names::{self, Work, shown};
use crate::pending::{self, FileId, Target};
use crate::shard_writer::ShardWriter;
use crate::stripe::Stripe;
use crate::terminal::{self, count};
use crate::{pipeline, placement};
use pyrit_core::Codec;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Read};
use std::os::fd::AsFd;
use std::os::unix::{ffi::OsStrExt, fs::MetadataExt};
use std::path::Path;

pub fn run(arguments: &Encode) -> Result<Exit> {
    let codec = Codec::new(arguments.data, arguments.parity)?;
    let mut input = Input::open(&arguments.input)?;
    let mut run = Run {
        data_shards: codec.data_shards(),
        parity_shards: codec.parity_shards(),
        field: codec.field(),
        transform: codec.transform(),
        chunk_len: format::chunk_len_for(codec.total_shards()),
        content_len: 0,
        id: Default::default(),
        content_hash: Default::default(),
        name: stored_name(arguments)?,
    };
    getrandom::fill(&mut run.id)
        .map_err(|error| Failure::new(Exit::Io, format!("cannot make a run id: {error}")))?;

    let target = |(index, folder): (usize, &Path)| {
        (
            index,
            Target {
                path: folder.join(names::shard_file_name(&run.name, index, 0)),
                replaces: arguments.force,
            },
        )
    };
    let targets: Vec<_> = (0..run.total_shards())
        .zip(arguments.outputs.iter().map(AsRef::as_ref).cycle())
        .map(target)
        .collect();

    if let Some(earlier) = resume::finish_renames(&targets)?.filter(|_| !arguments.force) {
        (run.content_len, run.content_hash) = input.read(&run, |_| Ok(()), |_| Ok(()))?;
        if (Run { id: earlier.id, ..run.clone() }) == earlier {
            return summarize(&earlier, &targets);
        }
    }
    let input_id = FileId::of(&input.at_start);
    targets.iter().try_for_each(|(_, target)| target.check(Work::Encoding, |id| id == input_id))?;
    arguments
        .outputs
        .iter()
        .take(targets.len())
        .try_for_each(|folder| pending::create_folder(folder))?;

    // The data shards hold the content as it is, so they are as private as the file.
    let mode = if input.at_start.is_file() { input.at_start.mode() } else { 0o666 };
    let mut writer = ShardWriter::create(&run, &targets, Work::Encoding, mode)?;
    (run.content_len, run.content_hash) = input.read(
        &run,
        |stripe| Ok(stripe.complete(&run, &codec)?),
        |stripe| writer.write(stripe),
    )?;
    writer.finish(&run)?;

    let next_name = names::shard_file_name(&run.name, targets.len(), 0);
    for stale in
        arguments.outputs.iter().map(|folder| folder.join(&next_name)).filter(|path| path.exists())
    {
        terminal::warn(format!(
            "{} and any after it are from an earlier run with more shards, and were kept",
            shown(stale)
        ));
    }
    summarize(&run, &targets)
}

fn stored_name(arguments: &Encode) -> Result<OsString> {
    let own = if arguments.input == Path::new("-") { None } else { arguments.input.file_name() };
    let name = arguments.name.as_deref().or(own).unwrap_or("stdin".as_ref());
    if !(1..=LONGEST_NAME).contains(&name.len())
        || name.as_bytes().contains(&b'/')
        || name == "."
        || name == ".."
    {
        let message = format!(
            "\"{}\" is not a file name: --name takes 1 to {LONGEST_NAME} bytes with no slash",
            shown(name)
        );
        return Err(Failure::new(Exit::Usage, message));
    }
    Ok(name.to_owned())
}

fn summarize(run: &Run, targets: &[(usize, Target)]) -> Result<Exit> {
    let (k, r) = (run.data_shards, run.parity_shards);
    let mut loads = BTreeMap::new();
    targets
        .iter()
        .for_each(|(_, target)| *loads.entry(real_folder_of(&target.path)).or_insert(0) += 1);
    let folders = loads.len();

    terminal::print(format!(
        "{}: {} in {k}+{r} shards of {}",
        label(run),
        count(run.content_len, "byte"),
        count(run.file_len(), "byte")
    ))?;
    terminal::print(format!(
        "wrote {} to {}",
        shown(&targets[0].1.path),
        shown(&targets[k + r - 1].1.path)
    ))?;
    terminal::print(format!("any {r} of the {} can be lost", count(k + r, "shard")))?;
    if folders > 1 {
        let spare = placement::folders_to_spare(loads.into_values().collect(), r);
        terminal::print(format!(
            "{}{spare} of the {folders} folders can be lost",
            if spare > 0 { "any " } else { "" }
        ))?;
        if spare == 0 {
            terminal::warn("losing one folder can lose the file: use more folders or a larger -r");
        }
    }
    Ok(Exit::Done)
}

struct Input<'a> {
    path: &'a Path,
    file: File,
    at_start: Metadata,
}

impl<'a> Input<'a> {
    fn open(path: &'a Path) -> Result<Input<'a>> {
        let (path, file) = match path == Path::new("-") {
            true => (
                Path::new("standard input"),
                io::stdin().as_fd().try_clone_to_owned().map(File::from),
            ),
            false => (path, File::open(path)),
        };
        let file = file.doing("read", path)?;
        let at_start = file.metadata().doing("read", path)?;
        if at_start.is_dir() {
            let message =
                format!("{} is a folder: pipe an archive of it to `pyrit encode -`", shown(path));
            return Err(Failure::new(Exit::Usage, message));
        }
        Ok(Input { path, file, at_start })
    }

    /// Passes every stripe to `prepare` and then to `write`. Gives the length and the hash.
    fn read(
        &mut self,
        run: &Run,
        mut prepare: impl FnMut(&mut Stripe) -> Result<()> + Send,
        write: impl FnMut(&Stripe) -> Result<()>,
    ) -> Result<(u64, [u8; 32])> {
        let progress =
            terminal::progress("encoding", self.at_start.is_file().then_some(self.at_start.len()));
        let (mut total, mut has_ended) = (0, false);
        let fill = |stripe: &mut Stripe| {
            // Only the last stripe may be short, even if a terminal gives more after its end mark.
            let len = if has_ended {
                0
            } else {
                self.fill(stripe.room(run.stripe_len())).doing("read", self.path)?
            };
            self.check_unchanged()?;
            has_ended = len < run.stripe_len();
            if len > 0 {
                stripe.start(total / run.stripe_len() as u64, len);
                stripe.pad();
                prepare(stripe)?;
                total += len as u64;
                progress.set_position(total);
            }
            Ok(len > 0)
        };
        let hash = pipeline::run(run, fill, write)?;
        Ok((total, hash))
    }

    fn fill(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut len = 0;
        while len < buffer.len() {
            match self.file.read(&mut buffer[len..]) {
                Ok(0) => break,
                Ok(read) => len += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(len)
    }

    /// The change time catches a writer that puts the modification time back.
    fn check_unchanged(&self) -> Result<()> {
        let state = |file: &Metadata| {
            (file.len(), file.mtime(), file.mtime_nsec(), file.ctime(), file.ctime_nsec())
        };
        if self.at_start.is_file()
            && state(&self.file.metadata().doing("read", self.path)?) != state(&self.at_start)
        {
            return Err(Failure::new(
                Exit::Io,
                format!(
                    "{} changed while it was being read: no shard was written",
                    shown(self.path)
                ),
            ));
        }
        Ok(())
    }
}
