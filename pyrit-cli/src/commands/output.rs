//! Where decoded content goes.

use crate::disk::{self, File, folder_of};
use crate::failure::{Failure, IoContext, Result};
use crate::format::names::Work;
use crate::read::set::Set;
use crate::write::access::{Access, Rights};
use crate::write::commit::{self, Change, Judged};
use std::ffi::OsStr;
use std::io;
use std::os::unix::{ffi::OsStrExt, fs::FileTypeExt};
use std::path::{Path, PathBuf};

pub enum Output {
    /// It gets its name only once it is complete.
    File(Judged),
    /// What is written here cannot be taken back, so only the exit code vouches for it.
    Stream(File),
}

impl Output {
    /// `named` is what the user gave. `name` is for when that is a folder, or nothing.
    pub fn open(named: Option<&Path>, name: &OsStr, force: bool, set: &Set) -> Result<Output> {
        let path = match named {
            None => PathBuf::from(name),
            Some(path) if path == Path::new("-") || path == Path::new("/dev/stdout") => {
                let name = "standard output";
                return Ok(Output::Stream(
                    File::standard(io::stdout(), name).doing("write", name)?,
                ));
            }
            Some(path) => {
                match disk::find(path).doing("write", path)?.map(|found| found.file_type()) {
                    kind if kind.is_some_and(|kind| kind.is_dir())
                        || path.as_os_str().as_bytes().ends_with(b"/") =>
                    {
                        path.join(name)
                    }
                    Some(kind) if kind.is_block_device() && !force => {
                        return Err(Failure::exists(path));
                    }
                    // A rename would replace the pipe or the device itself.
                    Some(kind) if !kind.is_file() => {
                        return Ok(Output::Stream(File::open_sink(path).doing("write", path)?));
                    }
                    _ => path.to_owned(),
                }
            }
        };
        let target = Judged::for_output(&path, Work::Decoding, force, |id| set.has(id))?;
        if named.is_some_and(|named| named != path) {
            commit::create_folder(folder_of(&path))?;
        }
        Ok(Output::File(target))
    }
}

/// The content is no more readable than its shards.
pub fn publish(change: Change, set: &Set) -> Result<()> {
    let rights: Vec<Rights> = set.files.iter().map(Rights::of_shard).collect();
    change.publish([rights.iter().copied().fold(Access::within(rights[0]), Access::and_within)])
}

/// A device, or a file behind standard output, has the content only after this.
pub fn finish_stream(stream: &File) -> Result<()> {
    stream.sync_if_possible().doing("write", stream.path())
}
