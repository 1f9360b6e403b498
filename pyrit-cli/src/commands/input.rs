//! What `encode` reads.

use super::arguments::Encode;
use crate::archive::pack::{self, Packed};
use crate::archive::{conduit::conduit, exclude::Excluded, walk::Root};
use crate::disk::{self, File, FileId, Holder};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::shown;
use crate::format::{Run, Stripe};
use crate::write::access::{Access, Rights};
use crate::{pipeline, terminal};
use std::collections::HashSet;
use std::ffi::OsString;
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};

const STANDARD_INPUT: &str = "standard input";

pub enum Input {
    /// A file, a pipe or a device, and how it was at the start.
    Plain(File, Metadata),
    Archive(Vec<Root>, Excluded),
}

impl Input {
    /// Also gives the name to store.
    pub fn open(arguments: &Encode) -> Result<(Input, OsString)> {
        let refuse = |why: String| Err(Failure::new(Exit::Usage, why));
        let (first, is_alone) = (&arguments.inputs[0], arguments.inputs.len() == 1);
        let named = |usual: OsString| arguments.name.clone().unwrap_or(usual);
        if arguments.inputs.iter().any(|path| path == Path::new("-")) {
            if !is_alone || arguments.archive || !arguments.exclude.is_empty() {
                return refuse("standard input cannot go into an archive".to_owned());
            }
            let file = File::standard(io::stdin(), STANDARD_INPUT).doing("read", STANDARD_INPUT)?;
            return Ok((Input::plain(file)?, named("stdin".into())));
        }
        let is_archive =
            !is_alone || arguments.archive || disk::metadata(first).doing("read", first)?.is_dir();
        match (first.file_name().filter(|_| is_alone), &arguments.name) {
            _ if !is_archive && !arguments.exclude.is_empty() => {
                refuse(format!("--exclude is for folders, and {} is none", shown(first)))
            }
            (own, _) if !is_archive => Ok((
                Input::plain(File::open_source(first).doing("read", first)?)?,
                named(own.unwrap_or_default().into()),
            )),
            (None, None) if is_alone => refuse(format!(
                "{} is a folder with no name of its own: pass one, such as --name backup.tar",
                shown(first)
            )),
            (None, None) => refuse(
                "several paths become one archive, which needs a name, such as --name backup.tar"
                    .to_owned(),
            ),
            (own, _) => Ok((
                Input::Archive(Root::all(&arguments.inputs)?, Excluded::new(&arguments.exclude)?),
                named([own.unwrap_or_default(), ".tar".as_ref()].into_iter().collect()),
            )),
        }
    }

    fn plain(file: File) -> Result<Input> {
        let at_start = file.metadata().doing("read", file.path())?;
        Ok(Input::Plain(file, at_start))
    }

    /// Whether the user named this file.
    pub fn has(&self, id: FileId) -> bool {
        match self {
            Input::Plain(_, found) => FileId::of(found) == id,
            Input::Archive(roots, _) => roots.iter().any(|root| FileId::of(&root.metadata) == id),
        }
    }

    /// The real paths of what is read, as far as it has any.
    pub fn places(&self) -> Result<Vec<PathBuf>> {
        match self {
            Input::Archive(roots, _) => Ok(roots.iter().map(|root| root.real.clone()).collect()),
            Input::Plain(file, _) => {
                let is_standard = file.path() == Path::new(STANDARD_INPUT);
                match disk::real_path(if is_standard {
                    Path::new("/dev/stdin")
                } else {
                    file.path()
                }) {
                    Err(error) if is_standard || disk::is_absence(&error) => Ok(Vec::new()),
                    real => Ok(vec![real.doing("read", file.path())?]),
                }
            }
        }
    }

    /// Passes each stripe to `prepare` and then to `write`, and gives `run` its length and hash. An
    /// archive leaves out the files `output`.
    pub fn read(
        &self,
        run: &mut Run,
        output: &HashSet<FileId>,
        prepare: impl FnMut(&Run, &mut Stripe) -> Result<()> + Send,
        write: impl FnMut(&Stripe) -> Result<()>,
    ) -> Result<Packed> {
        match self {
            Input::Plain(file, at_start) => {
                let fill = |buffer: &mut [u8]| {
                    let len = file.fill(buffer).doing("read", file.path())?;
                    if at_start.is_file()
                        && disk::has_changed(at_start, &file.metadata().doing("read", file.path())?)
                    {
                        return Err(Failure::changed_while_read(file.path()));
                    }
                    Ok(len)
                };
                read_stripes(
                    run,
                    (fill, at_start.is_file().then_some(at_start.len())),
                    prepare,
                    write,
                )?;
                let rights = Rights::of(Holder::Open(file), at_start).doing("read", file.path())?;
                Ok(Packed { access: Access::within(rights), empty_folder: None })
            }
            Input::Archive(roots, excluded) => std::thread::scope(|scope| {
                let (inlet, mut outlet) = conduit();
                let packer =
                    pipeline::spawn(scope, || pack::pack(roots, excluded.clone(), output, inlet))?;
                // A packer that fails just ends the stream, so its result counts too.
                read_stripes(
                    run,
                    (move |buffer: &mut [u8]| Ok(outlet.fill(buffer)), None),
                    prepare,
                    write,
                )?;
                pipeline::join(packer)
            }),
        }
    }
}

/// Cuts what `source` gives into stripes.
fn read_stripes(
    run: &mut Run,
    (mut source, expected_len): (impl FnMut(&mut [u8]) -> Result<usize> + Send, Option<u64>),
    mut prepare: impl FnMut(&Run, &mut Stripe) -> Result<()> + Send,
    write: impl FnMut(&Stripe) -> Result<()>,
) -> Result<()> {
    let progress = terminal::progress("encoding", expected_len);
    let (mut total, mut has_ended) = (0, false);
    let fill = |stripe: &mut Stripe| {
        // Only the last stripe may be short, even if a terminal gives more after its end mark.
        let len = if has_ended { 0 } else { source(stripe.room(run.stripe_len()))? };
        has_ended = len < run.stripe_len();
        if len > 0 {
            stripe.start(total / run.stripe_len() as u64, len);
            stripe.pad();
            prepare(run, stripe)?;
            total += len as u64;
            progress.set_position(total);
        }
        Ok(len > 0)
    };
    let hash = pipeline::run(run, run.chunk_len, fill, write)?;
    (run.content_len, run.content_hash) = (total, hash);
    Ok(())
}
