//! What a shard file says of itself, at both of its ends.

use super::checksum;
use pyrit_core::{Codec, Field, Transform};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

const MAGIC: [u8; 8] = *b"\x89PYRIT\r\n";
pub const VERSION: u16 = 1;
pub const LONGEST_NAME: usize = 255;
/// In any version.
pub const LONGEST_DESCRIPTION: usize = 4096;

const CHUNK_LENS: std::ops::RangeInclusive<usize> = 4096..=1 << 20;
const LONGEST_STRIPE: usize = 16 << 20;
const LONGEST_CONTENT: u64 = 1 << 60;

/// The magic, the version and the length.
const PREFIX_LEN: usize = 12;
const FIELDS_LEN: usize = 68;
/// The length again, and the checksum.
const SUFFIX_LEN: usize = 18;

/// In this version.
pub const DESCRIPTION_LENS: std::ops::RangeInclusive<usize> =
    PREFIX_LEN + FIELDS_LEN + 1 + SUFFIX_LEN..=PREFIX_LEN + FIELDS_LEN + LONGEST_NAME + SUFFIX_LEN;

const FIELDS: [Field; 3] = [Field::Gf16, Field::Gf64, Field::Gf256];
/// Each is stored as its place here.
const TRANSFORMS: [Transform; 2] = [Transform::Embedding, Transform::Parity];

pub type RunId = [u8; 16];

/// What all the shards of one `pyrit encode` have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Run {
    pub data_shards: usize,
    pub parity_shards: usize,
    pub field: Field,
    pub transform: Transform,
    pub chunk_len: usize,
    pub content_len: u64,
    pub id: RunId,
    pub content_hash: [u8; 32],
    pub name: OsString,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    pub run: Run,
    pub index: usize,
}

/// Why some bytes are no description. The later, the more it tells.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    Absent,
    Damaged,
    /// The version is higher than ours, but so it may be through damage.
    NewerOrDamaged(u16),
    /// The checksum holds, but a value is outside the limits.
    Invalid(String),
    Newer(u16),
}

impl std::fmt::Display for Flaw {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let newer = |version| {
            format!(
                "it has format version {version}, which is newer than the {VERSION} that this pyrit reads"
            )
        };
        match self {
            Flaw::Absent => write!(f, "it is not a shard file"),
            Flaw::Damaged => write!(f, "it is a shard file that is damaged beyond recognition"),
            Flaw::Invalid(why) => write!(f, "its description is invalid: {why}"),
            Flaw::NewerOrDamaged(version) => write!(f, "{}, or else it is damaged", newer(version)),
            Flaw::Newer(version) => write!(f, "{}: upgrade pyrit", newer(version)),
        }
    }
}

impl Run {
    pub fn total_shards(&self) -> usize {
        self.data_shards + self.parity_shards
    }

    pub fn codec(&self) -> Result<Codec, pyrit_core::Error> {
        Codec::builder(self.data_shards, self.parity_shards)
            .field(self.field)
            .transform(self.transform)
            .build()
    }

    pub fn description_len(&self) -> usize {
        PREFIX_LEN + FIELDS_LEN + self.name.len() + SUFFIX_LEN
    }

    /// The description of shard `index`.
    pub fn describe(&self, index: usize) -> Vec<u8> {
        let short = |number: usize| (number as u16).to_le_bytes();
        let transform = TRANSFORMS.iter().take_while(|&&other| other != self.transform).count();
        let mut bytes = [
            &MAGIC[..],
            &VERSION.to_le_bytes(),
            &short(self.description_len()),
            &short(self.data_shards),
            &short(self.parity_shards),
            &short(index),
            &[self.field.bits() as u8, transform as u8],
            &(self.chunk_len as u32).to_le_bytes(),
            &self.content_len.to_le_bytes(),
            &self.id,
            &self.content_hash,
            self.name.as_bytes(),
            &short(self.description_len()),
        ]
        .concat();
        bytes.extend(checksum(&bytes));
        bytes
    }
}

fn short_at(bytes: &[u8], offset: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

impl Description {
    /// The description that `bytes` start with.
    pub fn at_start(bytes: &[u8]) -> Result<Description, Flaw> {
        if !bytes.starts_with(&MAGIC) {
            let is_cut_in_the_magic = !bytes.is_empty() && MAGIC.starts_with(bytes);
            return Err(if is_cut_in_the_magic { Flaw::Damaged } else { Flaw::Absent });
        }
        let version = short_at(bytes, 8).ok_or(Flaw::Damaged)?;
        let whole = short_at(bytes, 10).and_then(|len| bytes.get(..len.into())?.split_last_chunk());
        match whole.filter(|(covered, stored)| checksum(covered) == **stored) {
            Some(_) if version > VERSION => Err(Flaw::Newer(version)),
            Some((covered, _)) => Description::parse(covered).map_err(Flaw::Invalid),
            None if version > VERSION => Err(Flaw::NewerOrDamaged(version)),
            None => Err(Flaw::Damaged),
        }
    }

    /// The description that `bytes` end with.
    pub fn at_end(bytes: &[u8]) -> Result<Description, Flaw> {
        let len = bytes.len().checked_sub(SUFFIX_LEN).and_then(|offset| short_at(bytes, offset));
        let start = len.and_then(|len| bytes.len().checked_sub(len.into()));
        let description =
            Some(&bytes[start.ok_or(Flaw::Absent)?..]).filter(|bytes| bytes.starts_with(&MAGIC));
        Description::at_start(description.ok_or(Flaw::Absent)?)
    }

    fn parse(covered: &[u8]) -> Result<Description, String> {
        let name_len = covered.len().saturating_sub(PREFIX_LEN + FIELDS_LEN + 2);
        if !(1..=LONGEST_NAME).contains(&name_len) {
            return Err(format!("its name has {name_len} bytes, expected 1 to {LONGEST_NAME}"));
        }
        let number = |offset: usize, len: usize| {
            covered[offset..offset + len].iter().rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
        };
        let small = |offset, len| number(offset, len) as usize;
        let (bits, transform) = (small(18, 1), small(19, 1));
        let run = Run {
            data_shards: small(12, 2),
            parity_shards: small(14, 2),
            field: FIELDS
                .into_iter()
                .find(|field| field.bits() == bits)
                .ok_or(format!("no field has {bits} bits"))?,
            transform: *TRANSFORMS
                .get(transform)
                .ok_or(format!("there is no transform {transform}"))?,
            chunk_len: small(20, 4),
            content_len: number(24, 8),
            id: std::array::from_fn(|at| covered[32 + at]),
            content_hash: std::array::from_fn(|at| covered[48 + at]),
            name: OsStr::from_bytes(&covered[80..80 + name_len]).to_owned(),
        };
        let description = Description { run, index: small(16, 2) };
        description.check_limits()?;
        if !description.run.describe(description.index).starts_with(covered) {
            return Err(format!(
                "it has version {} and length {}",
                number(8, 2),
                number(covered.len() - 2, 2)
            ));
        }
        Ok(description)
    }

    fn check_limits(&self) -> Result<(), String> {
        let Description { run, index } = self;
        let (shards, chunk_len) = (run.total_shards(), run.chunk_len);
        run.codec().map_err(|error| error.to_string())?;
        if *index >= shards {
            Err(format!("its index is {index}, expected less than {shards}"))
        } else if !CHUNK_LENS.contains(&chunk_len) {
            Err(format!(
                "its chunks have {chunk_len} bytes, expected {} to {}",
                CHUNK_LENS.start(),
                CHUNK_LENS.end()
            ))
        } else if shards * chunk_len > LONGEST_STRIPE {
            Err(format!(
                "its {shards} chunks of {chunk_len} bytes are above the limit of {LONGEST_STRIPE} for a stripe"
            ))
        } else if run.content_len > LONGEST_CONTENT {
            Err(format!(
                "its content of {} bytes is above the limit of {LONGEST_CONTENT}",
                run.content_len
            ))
        } else {
            Ok(())
        }
    }
}
