//! Goes through a whole tar stream, from its start to its end.

use super::BLOCK_LEN;
use super::entry::{Entry, Reader, is_header};
use crate::failure::{Exit, Failure, Result};
use crate::format::names::shown;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};

/// In POSIX.
const LONGEST_RECORD: usize = 32_256;

/// How the output of each program starts.
const COMPRESSORS: [(&str, &[u8]); 9] = [
    ("gzip", b"\x1f\x8b"),
    ("bzip2", b"BZh"),
    ("xz", b"\xfd7zXZ\0"),
    ("zstd", b"\x28\xb5\x2f\xfd"),
    ("lz4", b"\x04\x22\x4d\x18"),
    ("lzip", b"LZIP"),
    ("lzop", b"\x89LZO"),
    ("lzma", b"\x5d\0\0"),
    ("compress", b"\x1f\x9d"),
];

pub fn not_an_archive(error: io::Error) -> Failure {
    let why = match error.kind() {
        ErrorKind::UnexpectedEof => "it is cut short".to_owned(),
        _ => shown(error.to_string()),
    };
    let message =
        format!("the content is not a whole tar archive, so only a plain decode gives it: {why}");
    Failure::new(Exit::Usage, message)
}

/// Whether content that starts like this is a tar archive.
pub fn is_archive(start: &[u8]) -> bool {
    start.get(..BLOCK_LEN as usize).is_some_and(is_header)
}

/// Fails for content that starts as a compressed stream does.
pub fn require_uncompressed(start: &[u8]) -> Result<()> {
    match COMPRESSORS.iter().find(|(_, magic)| start.starts_with(magic) && !is_archive(start)) {
        None => Ok(()),
        Some((program, _)) => Err(Failure::new(
            Exit::Usage,
            format!(
                "the content is compressed with {program}. Open it with: pyrit decode SHARDS -o - | {program} -d | tar -x"
            ),
        )),
    }
}

/// Gives `visit` each entry with its number and its content. Returns a warning if its end is
/// not as usual.
pub fn entries(
    mut stream: impl Read,
    mut visit: impl FnMut(u64, &Entry, &mut dyn Read) -> Result<()>,
) -> Result<Option<&'static str>> {
    let mut start = Vec::new();
    (&mut stream).take(BLOCK_LEN).read_to_end(&mut start).map_err(not_an_archive)?;
    require_uncompressed(&start)?;
    let (stream, mut reader) = (&mut BufReader::new(start.chain(stream)), Reader::default());
    let mut number = 0;
    loop {
        if stream.fill_buf().map_err(not_an_archive)?.is_empty() {
            return Ok(Some(
                "the archive has no end mark: it may have been cut short before it was encoded",
            ));
        }
        let Some(entry) = reader.next(stream).map_err(not_an_archive)? else {
            return read_padding(stream, number > 0).map_err(not_an_archive);
        };
        let mut content = stream.take(entry.stored.next_multiple_of(BLOCK_LEN));
        visit(number, &entry, &mut content)?;
        io::copy(&mut content, &mut io::sink()).map_err(not_an_archive)?;
        if content.limit() > 0 {
            return Err(not_an_archive(ErrorKind::UnexpectedEof.into()));
        }
        number += 1;
    }
}

/// Reads what follows the first block of zeros. After a second, the last record may hold anything,
/// even old headers from the writer's buffer. But no entries must go missing in silence.
fn read_padding(stream: &mut impl Read, has_entries: bool) -> io::Result<Option<&'static str>> {
    let (mut block, mut len) = (Vec::new(), 0);
    let (mut first_used, mut has_header, mut ends_in_zeros) = (None, false, true);
    while stream.take(BLOCK_LEN).read_to_end(&mut block)? > 0 {
        ends_in_zeros = block.iter().all(|&byte| byte == 0);
        first_used = first_used.or((!ends_in_zeros).then_some(len));
        has_header |= !ends_in_zeros && is_archive(&block);
        len += block.len();
        block.clear();
    }
    match first_used {
        None => Ok(None),
        Some(_) if has_header && (ends_in_zeros || len > LONGEST_RECORD) => Err(io::Error::other(
            "there is more after its end, which `pyrit decode SHARDS -o - | tar -xi -f -` reads too",
        )),
        // Anything that starts with zeros would pass for an empty archive.
        Some(1..) if has_entries => {
            Ok(Some("the bytes after the archive's end mark were passed over"))
        }
        Some(_) => Err(io::Error::other("there is more after its end")),
    }
}
