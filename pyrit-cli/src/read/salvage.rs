//! Gets what can be had of a set that cannot be recovered.

use super::set::Set;
use super::stripes::{Method, Outcome, Reader};
use crate::failure::Result;
use crate::format::Stripe;
use crate::terminal;
use std::ops::Range;

/// Gives `write` the offset and the content of each stripe that any file reaches, in order. Returns the
/// ranges that it cannot vouch for. The hash cannot be checked, so the rest has only its checksums.
pub fn salvage(
    set: &Set,
    mut write: impl FnMut(u64, &[u8]) -> Result<()>,
) -> Result<Vec<Range<u64>>> {
    let run = &set.run;
    let (mut reader, mut stripe) = (
        Reader::new(set, Method::Correcting { suspect: None })?,
        Stripe::new(run, run.chunk_len_of(0)),
    );
    let progress = terminal::progress("salvaging", Some(run.content_len));
    let (mut gaps, mut next) = (Vec::<Range<u64>>::new(), 0);
    let mut doubt = |bytes: Range<u64>| match gaps.last_mut() {
        _ if bytes.is_empty() => {}
        Some(last) if last.end == bytes.start => last.end = bytes.end,
        _ => gaps.push(bytes),
    };
    while let Some(number) = reader.first_held_from(next, 1) {
        doubt(run.content_of(next..number));
        next = number + 1;
        let (bytes, chunk_len) = (run.content_of(number..next), run.chunk_len_of(number) as u64);
        progress.set_position(bytes.start);
        stripe.start(number, run.content_len_of(number));
        stripe.chunks_mut().into_iter().for_each(|chunk| chunk.fill(0));
        match reader.read(&mut stripe)? {
            Outcome::Whole => {}
            Outcome::Disputed => doubt(bytes.clone()),
            Outcome::Lost(good) => {
                let start = |index: usize| bytes.end.min(bytes.start + index as u64 * chunk_len);
                (0..run.data_shards)
                    .filter(|index| !good.contains(index))
                    .for_each(|index| doubt(start(index)..start(index + 1)));
            }
        }
        write(bytes.start, stripe.content())?;
    }
    doubt(run.content_of(next..run.stripes()));
    if let Some(trouble) = reader.sources.into_iter().find_map(|source| source.damage.trouble) {
        return Err(trouble);
    }
    // Then it is the hash that is wrong, and that does not say where.
    gaps.extend(gaps.is_empty().then_some(0..run.content_len));
    Ok(gaps)
}
