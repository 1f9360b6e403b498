//! The records of a pax header, which override the fields of an entry.

use crate::disk::Time;
use crate::write::acl::Acl;

#[derive(Clone, Default)]
pub struct Pax {
    pub name: Option<Vec<u8>>,
    pub link: Option<Vec<u8>>,
    pub stored: Option<u64>,
    pub owner: Option<u64>,
    pub group: Option<u64>,
    pub modified: Option<Time>,
    pub acl: Acl,
    /// Whether there are ACLs or extended attributes.
    pub has_attributes: bool,
    pub sparse: Sparse,
    pub list: Option<Vec<u8>>,
}

/// GNU tar has three ways to store a sparse file in this form.
#[derive(Clone, Default)]
pub struct Sparse {
    pub name: Option<Vec<u8>>,
    pub len: Option<u64>,
    /// Offsets and lengths in turn. From version 1 on, they are at the start of the content instead.
    pub map: Vec<u64>,
    pub version: u64,
}

pub fn decimal(text: &[u8]) -> Option<u64> {
    str::from_utf8(text).ok()?.parse().ok()
}

impl Pax {
    /// Each record is `LENGTH key=value` and a newline. Only the length tells where a value ends.
    pub fn read(&mut self, mut records: &[u8]) -> Option<()> {
        while records.first().is_some_and(|&byte| byte != 0) {
            let space = records.iter().position(|&byte| byte == b' ')?;
            let (record, rest) =
                records.split_at_checked(decimal(&records[..space])?.try_into().ok()?)?;
            let record = record.get(space + 1..)?.strip_suffix(b"\n")?;
            let equals = record.iter().position(|&byte| byte == b'=')?;
            self.set(&record[..equals], &record[equals + 1..])?;
            records = rest;
        }
        Some(())
    }

    /// An empty value takes an override back.
    fn set(&mut self, key: &[u8], value: &[u8]) -> Option<()> {
        let text = || (!value.is_empty()).then(|| value.to_vec());
        let number = || if value.is_empty() { Some(None) } else { decimal(value).map(Some) };
        match key {
            b"path" => self.name = text(),
            b"linkpath" => self.link = text(),
            b"size" => self.stored = number()?,
            b"uid" => self.owner = decimal(value),
            b"gid" => self.group = decimal(value),
            b"mtime" => self.modified = time(value),
            b"GNU.dumpdir" => self.list = Some(value.to_vec()),
            b"GNU.sparse.name" => self.sparse.name = text(),
            b"GNU.sparse.size" | b"GNU.sparse.realsize" => self.sparse.len = number()?,
            b"GNU.sparse.major" => self.sparse.version = decimal(value)?,
            b"GNU.sparse.offset" | b"GNU.sparse.numbytes" | b"GNU.sparse.map" => {
                for number in value.split(|&byte| byte == b',').filter(|_| !value.is_empty()) {
                    self.sparse.map.push(decimal(number)?);
                }
            }
            b"SCHILY.acl.access" => self.acl = Acl::from_text(&String::from_utf8_lossy(value)),
            b"SCHILY.xattr.system.posix_acl_access" => self.acl = Acl::from_bytes(value),
            _ => {}
        }
        let attribute =
            key.strip_prefix(b"SCHILY.xattr.").or(key.strip_prefix(b"LIBARCHIVE.xattr."));
        self.has_attributes |=
            key.starts_with(b"SCHILY.acl.") || attribute.is_some_and(super::losses::Losses::counts);
        Some(())
    }
}

/// Seconds, perhaps negative and with a fraction.
fn time(value: &[u8]) -> Option<Time> {
    let text = str::from_utf8(value).ok()?;
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let nanoseconds: u32 = format!("{fraction:0<9.9}").parse().ok()?;
    let (seconds, nanoseconds) = match whole.parse::<i64>().ok()? {
        seconds if text.starts_with('-') && nanoseconds > 0 => {
            (seconds.checked_sub(1)?, 1_000_000_000 - nanoseconds)
        }
        seconds => (seconds, nanoseconds),
    };
    Some(Time { seconds, nanoseconds })
}

#[test]
fn times_before_1970_count_their_fraction_backwards() {
    assert_eq!(time(b"-1.25"), Some(Time { seconds: -2, nanoseconds: 750_000_000 }));
    assert_eq!(time(b"7.0000000019"), Some(Time { seconds: 7, nanoseconds: 1 }));
}
