//! `pyrit decode`.

use super::arguments::Decode;
use super::content::{self, with_second_try};
use super::output::{self, Output};
use super::unpack;
use crate::archive::stream::is_archive;
use crate::failure::{Exit, Failure, IoContext, Result};
use crate::format::names::{self, Work, shown};
use crate::read::recover::{self, Extent, Findings};
use crate::read::set::Set;
use crate::read::stripes::Method;
use crate::terminal::{self, count};
use crate::write::commit::{Change, Judged};

pub fn run(arguments: &Decode) -> Result<Exit> {
    let found = content::find_one(&arguments.sources, arguments.salvage)?;
    let set = &found.sets[0];

    // The output's name depends on whether the content is whole, so that is found out first.
    if arguments.salvage {
        let (_, findings) = recover::assess(set, Extent::WhileOfUse)?;
        if !findings.is_recovered {
            return content::trouble(&found, set, &findings)
                .map_or_else(|| super::salvage::run(arguments, set), Err);
        }
    }

    let mut left_out = Vec::new();
    let findings = match arguments.unpack {
        true => with_second_try(set, Method::Quick, |method, _| {
            unpack::attempt(arguments, set, method, &mut left_out)
        })?,
        false => decode(arguments, set)?,
    };
    content::require_recovered(&found, set, &findings)?;
    if left_out.is_empty() {
        return Ok(Exit::Done);
    }
    let lines: String = left_out.iter().map(|entry| format!("\n  not restored: {entry}")).collect();
    Err(Failure::new(
        Exit::Io,
        format!("all is in place but for {}:{lines}", count(left_out.len(), "path")),
    ))
}

fn decode(arguments: &Decode, set: &Set) -> Result<Findings> {
    let name = names::file_name(&set.run.name);
    match Output::open(arguments.output.as_deref(), &name, arguments.force, set)? {
        Output::File(target) => {
            with_second_try(set, Method::Quick, |method, _| to_file(set, method, &target))
        }
        Output::Stream(stream) => {
            let write = &mut |bytes: &[u8]| stream.write(bytes).doing("write", stream.path());
            let findings = content::stream(set, "decoding", write)?;
            output::finish_stream(&stream)?;
            Ok(findings)
        }
    }
}

fn to_file(set: &Set, method: Method, target: &Judged) -> Result<Findings> {
    let (mut change, mut is_tar) = (Change::begin(Work::Decoding, [target.clone()])?, false);
    let findings = recover::recover(set, method, Extent::WhileOfUse, "decoding", |stripe| {
        is_tar |= stripe.number == 0 && is_archive(stripe.content());
        change.files[0].append(stripe.content())
    })?;
    if findings.is_recovered {
        output::publish(change, set)?;
        let len = count(set.run.content_len, "byte");
        let _ = terminal::tell(format!("wrote {}: {len}, hash checked", shown(&target.path)));
        if is_tar {
            let _ =
                terminal::tell("it is a tar archive: `pyrit decode --unpack` restores its files");
        }
    }
    Ok(findings)
}
