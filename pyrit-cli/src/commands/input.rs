//! What `encode` reads.

use crate::disk::{self, File};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::shown;
use crate::format::{Run, Stripe};
use crate::{pipeline, terminal};
use std::fs::Metadata;
use std::io;
use std::path::Path;

/// A file, a pipe or a device.
pub struct Input {
    file: File,
    pub at_start: Metadata,
}

impl Input {
    pub fn open(path: &Path) -> Result<Input> {
        let file = match path == Path::new("-") {
            true => {
                File::standard(io::stdin(), "standard input").doing("read", "standard input")?
            }
            false => File::open_source(path).doing("read", path)?,
        };
        let at_start = file.metadata().doing("read", file.path())?;
        if at_start.is_dir() {
            let message = format!(
                "{} is a folder: pipe an archive of it to `pyrit encode -`",
                shown(file.path())
            );
            return Err(Failure::new(Exit::Usage, message));
        }
        Ok(Input { file, at_start })
    }

    pub fn len(&self) -> Option<u64> {
        self.at_start.is_file().then_some(self.at_start.len())
    }

    /// Fills `buffer`, or as much of it as there is.
    pub fn fill(&self, buffer: &mut [u8]) -> Result<usize> {
        let path = self.file.path();
        let len = self.file.fill(buffer).doing("read", path)?;
        if self.at_start.is_file()
            && disk::has_changed(&self.at_start, &self.file.metadata().doing("read", path)?)
        {
            return Err(Failure::changed_while_read(path));
        }
        Ok(len)
    }
}

/// Cuts what `source` gives into stripes, and passes each to `prepare` and then to `write`. Gives the
/// length and the hash.
pub fn read_stripes(
    run: &Run,
    (mut source, expected_len): (impl FnMut(&mut [u8]) -> Result<usize> + Send, Option<u64>),
    mut prepare: impl FnMut(&mut Stripe) -> Result<()> + Send,
    write: impl FnMut(&Stripe) -> Result<()>,
) -> Result<(u64, [u8; 32])> {
    let progress = terminal::progress("encoding", expected_len);
    let (mut total, mut has_ended) = (0, false);
    let fill = |stripe: &mut Stripe| {
        // Only the last stripe may be short, even if a terminal gives more after its end mark.
        let len = if has_ended { 0 } else { source(stripe.room(run.stripe_len()))? };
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
    let hash = pipeline::run(run, run.chunk_len, fill, write)?;
    Ok((total, hash))
}
