//! Reads the headers of a tar stream, which is not trusted.
//!
//! The tar crate's reader would not do: it fills holes in, refuses a newline in a pax value, and
//! cannot take up a stream in the middle.

use super::pax::{Pax, decimal};
use super::{BLOCK_LEN, LONGEST_PATH, MARK, marked_offset};
use crate::disk::Time;
use crate::write::commit::Attributes;
use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use tar::{GnuExtSparseHeader, GnuSparseHeader, Header};

/// A pax header or a long name is held in memory.
const LONGEST_EXTENSION: u64 = 32 << 20;

pub enum Kind {
    Folder,
    /// `parts` are those that are stored, if the file has holes.
    File {
        len: u64,
        parts: Option<Vec<Range<u64>>>,
    },
    Link(Vec<u8>),
    HardLink(Vec<u8>),
    /// It cannot be restored, for this reason.
    Unfit(&'static str),
    /// The name of the archive itself.
    Label,
}

pub struct Entry {
    pub name: Vec<u8>,
    pub kind: Kind,
    pub attributes: Attributes,
    /// These three are not restored.
    pub set_ids: u32,
    pub owner: Option<u64>,
    pub has_extended_attributes: bool,
    /// For a folder in an incremental archive, the start of its list. The content is the rest.
    pub list: Option<Vec<u8>>,
    /// The bytes of content that follow, without the padding.
    pub stored: u64,
    /// Where it says that it starts, if `pyrit` has packed it.
    pub mark: Option<u64>,
}

/// Holds what global headers have said.
#[derive(Default)]
pub struct Reader {
    group: Option<u64>,
    modified: Option<Time>,
}

fn invalid(why: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, why)
}

/// Octal digits, or base 256 after a set bit.
fn number(field: &[u8]) -> Option<i64> {
    let (&first, rest) = field.split_first()?;
    if first & 0x80 != 0 {
        let top = i128::from((first << 1) as i8 >> 1);
        return rest.iter().fold(top, |value, &byte| value << 8 | i128::from(byte)).try_into().ok();
    }
    let digits = until_zero(field).trim_ascii();
    digits.iter().try_fold(0, |value, &digit| {
        matches!(digit, b'0'..=b'7').then(|| value * 8 + i64::from(digit - b'0'))
    })
}

fn size(field: &[u8]) -> io::Result<u64> {
    number(field)
        .and_then(|size| size.try_into().ok())
        .ok_or_else(|| invalid("a header has a bad size"))
}

fn until_zero(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len())]
}

/// Whether a block has the checksum of a header. Some tars have summed signed bytes.
pub fn is_header(block: &[u8]) -> bool {
    const CHECKSUM: Range<usize> = 148..156;
    let sum =
        |bytes: &[u8], value: fn(u8) -> i32| bytes.iter().map(|&byte| value(byte)).sum::<i32>();
    let has = |stored: i64, value: fn(u8) -> i32| {
        stored == i64::from(sum(block, value) - sum(&block[CHECKSUM], value) + 8 * i32::from(b' '))
    };
    number(&block[CHECKSUM]).is_some_and(|stored| {
        stored != 0 && (has(stored, i32::from) || has(stored, |byte| (byte as i8).into()))
    })
}

impl Reader {
    /// Reads up to the content of the next entry. `None` at a block of zeros, which ends an archive.
    pub fn next(&mut self, stream: &mut impl Read) -> io::Result<Option<Entry>> {
        let (mut pax, mut header) = (Pax::default(), Header::new_old());
        let (mut long_name, mut long_link, mut is_extended) = (None, None, false);
        loop {
            stream.read_exact(header.as_mut_bytes())?;
            if !is_extended && header.as_bytes().iter().all(|&byte| byte == 0) {
                return Ok(None);
            } else if !is_header(header.as_bytes()) {
                return Err(invalid("a header has a wrong checksum"));
            }
            let mut extension = || read_extension(stream, size(&header.as_old().size)?);
            let bad_pax = || invalid("a pax header is malformed");
            match header.as_old().linkflag[0] {
                b'L' => long_name = Some(until_zero(&extension()?).to_vec()),
                b'K' => long_link = Some(until_zero(&extension()?).to_vec()),
                b'x' | b'X' => pax.read(&extension()?).ok_or_else(bad_pax)?,
                b'g' => {
                    let mut global =
                        Pax { group: self.group, modified: self.modified, ..Pax::default() };
                    global.read(&extension()?).ok_or_else(bad_pax)?;
                    (self.group, self.modified) = (global.group, global.modified);
                    continue;
                }
                _ => break,
            }
            is_extended = true;
        }
        pax.name = pax.sparse.name.take().or(pax.name).or(long_name);
        pax.link = pax.link.or(long_link);
        pax.group = pax.group.or(self.group);
        pax.modified = pax.modified.or(self.modified);
        entry(&header, pax, stream).map(Some)
    }
}

fn read_extension(stream: &mut impl Read, len: u64) -> io::Result<Vec<u8>> {
    if len > LONGEST_EXTENSION {
        return Err(invalid("an extended header is longer than 32 MiB"));
    }
    let (mut bytes, padded) = (Vec::new(), len.next_multiple_of(BLOCK_LEN));
    if (stream.take(padded).read_to_end(&mut bytes)? as u64) < padded {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    bytes.truncate(len as usize);
    Ok(bytes)
}

fn entry(header: &Header, pax: Pax, stream: &mut impl Read) -> io::Result<Entry> {
    let (fields, flag) = (header.as_old(), header.as_old().linkflag[0]);
    let name = pax.name.unwrap_or_else(|| header.path_bytes().into_owned());
    let link = pax.link.unwrap_or_else(|| until_zero(&fields.linkname).to_vec());
    let mut stored = match flag {
        b'1'..=b'6' => 0,
        _ => pax.stored.map_or_else(|| size(&fields.size), Ok)?,
    };
    let kind = match (flag, pax.sparse.len) {
        (b'5' | b'D', _) => Kind::Folder,
        (b'0' | 0, _) if name.ends_with(b"/") => Kind::Folder,
        (b'0' | b'7' | 0, None) if pax.sparse.version == 0 && pax.sparse.map.is_empty() => {
            Kind::File { len: stored, parts: None }
        }
        (b'0' | b'7' | 0, Some(len)) if pax.sparse.version == 0 => {
            sparse(&pax.sparse.map, len, stored)
        }
        (b'0' | b'7' | 0, Some(len)) if pax.sparse.version == 1 => {
            let map = read_decimal_map(stream, &mut stored)?;
            sparse(&map, len, stored)
        }
        (b'S', _) => match header.as_gnu() {
            Some(gnu) => sparse(
                &read_octal_map(&gnu.sparse, gnu.isextended[0] != 0, stream)?,
                size(&gnu.realsize)?,
                stored,
            ),
            None => Kind::Unfit("it is a sparse file of an unknown form"),
        },
        (b'1', _) => Kind::HardLink(link),
        (b'2', _) if link.is_empty() || link.contains(&0) => {
            Kind::Unfit("no link can have its target")
        }
        (b'2', _) => Kind::Link(link),
        (b'3' | b'4' | b'6', _) => Kind::Unfit("it is a pipe or a device"),
        (b'M', _) => Kind::Unfit("it is the rest of a file from another volume"),
        (b'V', _) => Kind::Label,
        _ => Kind::Unfit("it is of an unknown kind"),
    };
    let mode = number(&fields.mode).ok_or_else(|| invalid("a header has a bad mode"))?;
    let seconds = || number(&fields.mtime).map(|seconds| Time { seconds, nanoseconds: 0 });
    let group = pax.group.or_else(|| number(&fields.gid)?.try_into().ok());
    let attributes = Attributes {
        mode: pax.acl.narrow(mode as u32 & 0o1777),
        group: group.and_then(|group| group.try_into().ok()).filter(|&group| group != u32::MAX),
        modified: pax
            .modified
            .or_else(seconds)
            .ok_or_else(|| invalid("a header has a bad time"))?,
    };
    if stored > i64::MAX as u64 {
        return Err(invalid("a header has a bad size"));
    }
    let is_nameable = name.len() <= LONGEST_PATH && !name.contains(&0);
    let list = pax.list.or((flag == b'D').then(Vec::new)).filter(|_| matches!(kind, Kind::Folder));
    Ok(Entry {
        kind: if is_nameable { kind } else { Kind::Unfit("no file can have its name") },
        name,
        attributes,
        set_ids: mode as u32 & 0o6000,
        owner: pax.owner.or_else(|| number(&fields.uid)?.try_into().ok()),
        has_extended_attributes: pax.has_attributes,
        list,
        stored,
        mark: marked_offset(&header.as_bytes()[MARK]),
    })
}

/// `map` has offsets and lengths in turn.
fn sparse(map: &[u64], len: u64, stored: u64) -> Kind {
    let parts = || {
        let (mut parts, mut end, mut total) = (Vec::new(), 0, 0);
        for pair in map.chunks(2).filter(|pair| pair.get(1) != Some(&0)) {
            let part = pair[0]..pair[0].checked_add(*pair.get(1)?)?;
            (part.start >= end && part.end <= len).then_some(())?;
            (end, total) = (part.end, total + pair[1]);
            parts.push(part);
        }
        (total == stored && i64::try_from(len).is_ok()).then_some(parts)
    };
    parts().map_or(Kind::Unfit("the map of its holes is wrong"), |parts| Kind::File {
        len,
        parts: Some(parts),
    })
}

/// The first slots are in the header, and the others in blocks after it.
fn read_octal_map(
    first: &[GnuSparseHeader],
    mut has_more: bool,
    stream: &mut impl Read,
) -> io::Result<Vec<u64>> {
    let (mut map, mut block) = (Vec::new(), GnuExtSparseHeader::new());
    let mut take = |slots: &[GnuSparseHeader]| {
        slots.iter().try_for_each(|slot| {
            map.extend([size(&slot.offset)?, size(&slot.numbytes)?]);
            io::Result::Ok(())
        })
    };
    take(first)?;
    while has_more {
        stream.read_exact(block.as_mut_bytes())?;
        take(&block.sparse)?;
        has_more = block.isextended[0] != 0;
    }
    Ok(map)
}

/// The number of parts and then the map, a number to a line, in the first blocks of the content.
fn read_decimal_map(stream: &mut impl Read, stored: &mut u64) -> io::Result<Vec<u64>> {
    let (mut numbers, mut digits, mut block) =
        (Vec::<u64>::new(), Vec::new(), [0; BLOCK_LEN as usize]);
    let bad = || invalid("the map of a sparse file is malformed");
    loop {
        *stored = stored.checked_sub(BLOCK_LEN).ok_or_else(bad)?;
        stream.read_exact(&mut block)?;
        for &byte in &block {
            match byte {
                b'\n' => numbers.push(decimal(&std::mem::take(&mut digits)).ok_or_else(bad)?),
                b'0'..=b'9' if digits.len() < 20 => digits.push(byte),
                _ => return Err(bad()),
            }
            if numbers.len() % 2 == 1 && numbers.len() as u64 / 2 == numbers[0] {
                return Ok(numbers.split_off(1));
            }
        }
    }
}
