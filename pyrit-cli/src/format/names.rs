//! Names are untrusted bytes. This is the only way from one to a path or to the terminal.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

/// Leaves room for our suffixes within the 255 bytes of a file name.
const LONGEST_STEM: usize = 200;

/// Control characters, and those that reorder or break the text around them.
fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// For printing: unsafe characters and bytes that are not UTF-8 become escapes.
pub fn shown(name: impl AsRef<OsStr>) -> String {
    let mut text = String::new();
    for chunk in name.as_ref().as_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_unsafe(character) {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text
}

/// As [`shown`], but no two names look alike: where a backslash could pass for an escape, each is doubled.
pub fn listed(name: &[u8]) -> String {
    match str::from_utf8(name) {
        Ok(plain) if !plain.contains(is_unsafe) && from_listed(plain).is_none() => plain.to_owned(),
        _ => escaped(name),
    }
}

fn escaped(name: &[u8]) -> String {
    let parts = name.split(|&byte| byte == b'\\').map(|part| shown(OsStr::from_bytes(part)));
    parts.collect::<Vec<_>>().join("\\\\")
}

/// The name that `text` is with its escapes undone, if [`listed`] could have made those.
pub fn from_listed(text: &str) -> Option<Vec<u8>> {
    let (mut name, mut rest) = (Vec::new(), text);
    while let Some((plain, escape)) = rest.split_once('\\') {
        name.extend(plain.bytes());
        let (letter, mut after) = escape.split_at_checked(1)?;
        match letter {
            "t" => name.push(b'\t'),
            "n" => name.push(b'\n'),
            "r" => name.push(b'\r'),
            "x" => {
                name.extend(hex::decode(after.get(..2)?).ok()?);
                after = &after[2..];
            }
            "u" => {
                let digits;
                (digits, after) = after.strip_prefix('{')?.split_once('}')?;
                name.extend(
                    char::from_u32(u32::from_str_radix(digits, 16).ok()?)?.to_string().bytes(),
                );
            }
            _ => name.extend(letter.bytes()),
        }
        rest = after;
    }
    name.extend(rest.bytes());
    (escaped(&name) == text).then_some(name)
}

/// One path component: the stored name, with `_` for each slash and unsafe character.
pub fn file_name(stored: &OsStr) -> OsString {
    if stored.is_empty() || stored == "." || stored == ".." {
        return "_".into();
    }
    let mut bytes = Vec::new();
    for chunk in stored.as_bytes().utf8_chunks() {
        bytes.extend(
            chunk
                .valid()
                .replace(|character| character == '/' || is_unsafe(character), "_")
                .bytes(),
        );
        bytes.extend(chunk.invalid());
    }
    OsString::from_vec(bytes)
}

/// A long name is cut, and gets a hash so that it stays apart from others that start alike.
fn stem(name: &OsStr, longest: usize) -> OsString {
    let bytes = name.as_bytes();
    if bytes.len() <= longest {
        return name.to_owned();
    }
    let is_continuation = |byte: u8| byte & 0xc0 == 0x80;
    let end = (LONGEST_STEM - 3..=LONGEST_STEM)
        .rfind(|&end| !is_continuation(bytes[end]))
        .unwrap_or(LONGEST_STEM);
    let mut stem = OsStr::from_bytes(&bytes[..end]).to_owned();
    stem.push(format!("~{}", &blake3::hash(bytes).to_hex()[..8]));
    stem
}

/// For content that was only salvaged.
pub fn partial_file_name(stored: &OsStr) -> OsString {
    let mut name = stem(&file_name(stored), LONGEST_STEM + 40);
    name.push(".partial");
    name
}

/// For the folder of the entries that a salvage has only guessed.
pub fn guessed_folder_name(stored: &OsStr) -> OsString {
    let mut name = stem_of(stored);
    name.push(".guessed");
    name
}

/// For the private folders of an unpack. The run's id was drawn after the files had their names, so
/// none of them is called like this.
pub fn unpacking_name(stored: &OsStr, run_id: &[u8]) -> OsString {
    let mut name = stem_of(stored);
    name.push(format!(".{}", hex::encode(&run_id[..8])));
    name
}

/// What the file names of a stored name's shards start with.
pub fn stem_of(stored: &OsStr) -> OsString {
    stem(&file_name(stored), LONGEST_STEM)
}

/// `NAME.007.pyrit`. A `variant` above 0 gives another name for the same shard, in the same order.
pub fn shard_file_name(stored: &OsStr, index: usize, variant: usize) -> OsString {
    let mut name = stem_of(stored);
    name.push(if variant == 0 {
        format!(".{index:03}.pyrit")
    } else {
        format!(".{index:03}.{variant}.pyrit")
    });
    name
}

/// The paths that writers of a stored name use in `folder` for the first `count` shards.
pub fn usual_paths(folder: &Path, stored: &OsStr, count: usize) -> impl Iterator<Item = PathBuf> {
    (0..count).flat_map(move |index| {
        let path = folder.join(shard_file_name(stored, index, 0));
        [Work::Encoding.temporary_path(&path), Work::Repairing.temporary_path(&path), path]
    })
}

/// What [`shard_file_name`] was given.
#[derive(Debug, PartialEq)]
pub struct ShardName {
    pub stem: OsString,
    pub index: usize,
}

impl ShardName {
    pub fn of(path: &Path) -> Option<ShardName> {
        fn last_number(name: &[u8]) -> Option<(&[u8], &str)> {
            let dot = name.iter().rposition(|&byte| byte == b'.')?;
            let digits = str::from_utf8(&name[dot + 1..]).ok()?;
            digits.bytes().all(|byte| byte.is_ascii_digit()).then_some((&name[..dot], digits))
        }
        let (mut stem, mut digits) =
            last_number(path.file_name()?.as_bytes().strip_suffix(b".pyrit")?)?;
        if (1..3).contains(&digits.len()) {
            (stem, digits) = last_number(stem)?;
        }
        let index = digits.parse().ok().filter(|_| digits.len() == 3)?;
        Some(ShardName { stem: OsStr::from_bytes(stem).to_owned(), index })
    }
}

/// What an unfinished file is being written for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Work {
    Encoding,
    Repairing,
    Decoding,
    Unpacking,
}

impl Work {
    fn suffix(self) -> &'static str {
        match self {
            Work::Encoding => ".pyrit-encoding",
            Work::Repairing => ".pyrit-repairing",
            Work::Decoding => ".pyrit-decoding",
            Work::Unpacking => ".pyrit-unpacking",
        }
    }

    /// Always the same for one file, so that the next run clears away what a killed one left.
    fn temporary_name(self, finished: &OsStr) -> OsString {
        [OsStr::new("."), &stem(finished, LONGEST_STEM + 30), OsStr::new(self.suffix())]
            .into_iter()
            .collect()
    }

    pub fn temporary_path(self, finished: &Path) -> PathBuf {
        finished.with_file_name(self.temporary_name(finished.file_name().unwrap_or_default()))
    }

    /// Undoes [`Work::temporary_path`] for a shard. Any other path stays as it is.
    pub fn final_path(path: &Path) -> PathBuf {
        let name = || {
            path.file_name()?
                .as_bytes()
                .strip_prefix(b".")?
                .strip_suffix(Work::of(path)?.suffix().as_bytes())
        };
        name().map_or(path.to_owned(), |name| path.with_file_name(OsStr::from_bytes(name)))
    }

    pub fn of(path: &Path) -> Option<Work> {
        let name = path.file_name()?;
        let is_temporary = |work: &Work| {
            name.as_bytes().starts_with(b".") && name.as_bytes().ends_with(work.suffix().as_bytes())
        };
        [Work::Encoding, Work::Repairing, Work::Decoding, Work::Unpacking]
            .into_iter()
            .find(is_temporary)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::path::Component;

    #[test]
    fn a_listed_name_leads_back_to_its_bytes() {
        let pieces: [&[u8]; 10] =
            [b"\\", b"n", b"\n", b"xe9", b"\xe9", b"u{1b}", b"\x1b", b"\xc2", b"\x9b", b"\t\r"];
        for number in 0..10_000usize {
            let name = [1, 10, 100, 1000].map(|place| pieces[number / place % 10]).concat();
            let text = listed(&name);
            assert_eq!(from_listed(&text).unwrap_or(text.into()), name);
        }
        assert_eq!([r"a\b", r"a\x2d", r"a\", "a\n"].map(from_listed), [None, None, None, None]);
    }

    #[test]
    fn any_stored_name_is_one_short_component_and_prints_safely() {
        let mut rng = fastrand::Rng::with_seed(1);
        let pieces: [&[u8]; 10] = [
            b"/",
            b".",
            b"..",
            b"\0",
            b"\x1b",
            b"\xc2\x9b",
            b"\xc2",
            b"\x9b",
            "é".as_bytes(),
            b"a",
        ];
        for round in 0..5000 {
            let mut bytes: Vec<u8> = (0..rng.usize(..[4, 300][round % 2]))
                .flat_map(|_| pieces[rng.usize(..10)])
                .copied()
                .collect();
            bytes.truncate(255);
            let stored = OsStr::from_bytes(&bytes);
            assert!(!shown(stored).contains(char::is_control));
            let (file, shard) = (file_name(stored), shard_file_name(stored, 255, 9));
            let temporary = Work::Encoding.temporary_path(Path::new(&shard));
            assert_eq!(Work::final_path(&temporary), shard);
            assert_eq!(
                ShardName::of(Path::new(&shard)),
                Some(ShardName { stem: stem_of(stored), index: 255 })
            );
            for name in [
                Work::Decoding.temporary_name(&file),
                Work::Repairing.temporary_name(&shard),
                file,
                shard,
            ] {
                assert_eq!(
                    Path::new(&name).components().collect::<Vec<_>>(),
                    [Component::Normal(&name)]
                );
                assert!(name.len() <= 255 && !name.to_string_lossy().contains(char::is_control));
            }
        }
    }
}
