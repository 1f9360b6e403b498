//! `pyrit decode`.

use crate::arguments::Decode;
use crate::discover::{self, label};
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::names::{self, Work, shown};
use crate::pending::{self, Pending, Target};
use crate::recover::{Depth, recover};
use crate::report::{self, Report};
use crate::set::Set;
use crate::terminal::{self, count};
use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::{ffi::OsStrExt, fs::FileTypeExt};
use std::path::{Path, PathBuf};

pub fn run(arguments: &Decode) -> Result<Exit> {
    let mut found = discover::discover(&arguments.sources)?;
    if !found.sets.iter().any(Set::may_be_restorable) {
        // The one that comes closest is the one to report on.
        let closest = found
            .sets
            .iter()
            .min_by_key(|set| set.run.data_shards - set.copies().count())
            .map(|set| set.run.clone());
        found.keep_sets(
            |set| Some(&set.run) == closest.as_ref(),
            |set| format!("it is a shard of another run, {}", label(&set.run)),
        );
    }
    found.warn_of_left_out();
    found.require_a_set()?;
    let [set] = &found.sets[..] else {
        return Err(discover::choose(&format!("there are {} sets", found.sets.len()), &found.sets));
    };

    let (path, mut output) = open_output(arguments, set)?;
    let findings = recover(set, Depth::Content, "decoding", |stripe| match &mut output {
        Output::File(file) => file.append(stripe.content()),
        Output::Stream(stream) => stream.write_all(stripe.content()).doing("write", &path),
    })?;
    let report = Report::new(set, Some(&findings));
    report.warn_of_duplicates();
    let bad_shards = report.bad_shards();
    bad_shards.iter().for_each(|&index| terminal::warn(report.shard_line(index)));
    if !findings.is_recovered {
        return Err(report::unrecoverable(set, &findings));
    }

    if let Output::File(file) = output {
        pending::publish(&[file])?;
        let _ = terminal::print(format!(
            "wrote {}: {}, hash checked",
            shown(&path),
            count(set.run.content_len, "byte")
        ));
    }
    if !bad_shards.is_empty() {
        terminal::warn("the content is whole, but the set is damaged: run `pyrit repair`");
    }
    Ok(Exit::Done)
}

enum Output {
    File(Pending),
    /// What is written here cannot be taken back, so only the exit code vouches for it.
    Stream(File),
}

fn open_output(arguments: &Decode, set: &Set) -> Result<(PathBuf, Output)> {
    let stored = names::file_name(&set.run.name);
    let path = match &arguments.output {
        None => PathBuf::from(stored),
        Some(path) if path == Path::new("-") || path == Path::new("/dev/stdout") => {
            let stream =
                io::stdout().as_fd().try_clone_to_owned().doing("write", "standard output")?;
            return Ok(("standard output".into(), Output::Stream(stream.into())));
        }
        Some(path) if path.is_dir() || path.as_os_str().as_bytes().ends_with(b"/") => {
            path.join(stored)
        }
        // A rename would replace the pipe or the device itself.
        Some(path) => match path.metadata().map(|found| found.file_type()) {
            Ok(kind) if kind.is_block_device() && !arguments.force => {
                return Err(Failure::exists(path));
            }
            Ok(kind) if !kind.is_file() => {
                let stream = OpenOptions::new().write(true).open(path).doing("write", path)?;
                return Ok((path.clone(), Output::Stream(stream)));
            }
            _ => path.clone(),
        },
    };
    let target = Target { path: path.clone(), replaces: arguments.force };
    target.check(Work::Decoding, |id| set.has(id))?;
    if arguments.output.as_ref().is_some_and(|named| *named != path) {
        pending::create_folder(pending::folder_of(&path))?;
    }
    Ok((path, Output::File(Pending::create(target, Work::Decoding, set.mode())?)))
}
