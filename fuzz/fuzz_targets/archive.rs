//! Unpacking and salvage of any archive, with right checksums, into a folder that is in use.
//!
//! Nothing may be written outside that folder, a refusal may change nothing, and no private folder may
//! stay behind.

#![no_main]
#![allow(dead_code, unused_imports, reason = "the modules hold all of the command")]

include!("command.rs");

use arbitrary::Arbitrary;
use archive::{gaps::Damaged, restore::Restorer, selection::Selection};
use std::fs;
use std::os::unix::{ffi::OsStrExt, fs::MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex};
use write::commit::{Terms, Tree};

const KEYS: [&str; 15] = [
    "path",
    "linkpath",
    "size",
    "mtime",
    "gid",
    "GNU.sparse.name",
    "GNU.sparse.size",
    "GNU.sparse.major",
    "GNU.sparse.map",
    "GNU.sparse.offset",
    "GNU.sparse.numbytes",
    "SCHILY.acl.access",
    "SCHILY.xattr.system.posix_acl_access",
    "GNU.dumpdir",
    "comment",
];

#[derive(Arbitrary, Debug)]
enum Text {
    Path(Vec<u8>),
    Numbers(Vec<u16>, bool),
    Raw(Vec<u8>),
}

#[derive(Arbitrary, Debug)]
enum Piece {
    Entry {
        kind: u8,
        name: Text,
        link: Text,
        mode: u16,
        form: u8,
        content: Text,
        edits: Vec<(u16, u8)>,
    },
    Pax(bool, Vec<(u8, Text)>),
    Zeros,
}

#[derive(Arbitrary, Debug)]
struct Case {
    force: bool,
    only: Option<Text>,
    /// Where each starts, and its length. Without any, it is unpacked.
    gaps: Vec<(u16, u8)>,
    pieces: Vec<Piece>,
}

impl Text {
    fn bytes(&self, outside: &Path) -> Vec<u8> {
        let long = [b'n'; 130];
        let parts: [&[u8]; 9] = [
            b"folder",
            b"file",
            b"link",
            b"new",
            b".",
            b"..",
            &long,
            b".n.pyrit-unpacking",
            outside.as_os_str().as_bytes(),
        ];
        match self {
            Text::Path(path) => path
                .iter()
                .take(6)
                .map(|&part| parts[usize::from(part % 9)])
                .collect::<Vec<_>>()
                .join(&b'/'),
            Text::Numbers(numbers, in_lines) => numbers
                .iter()
                .map(u16::to_string)
                .collect::<Vec<_>>()
                .join(if *in_lines { "\n" } else { "," })
                .into(),
            Text::Raw(bytes) => bytes.iter().copied().filter(harmless).collect(),
        }
    }
}

/// Should there be a fault, these could lead it out of the scratch folder.
fn harmless(byte: &u8) -> bool {
    *byte != b'/'
}

fn append(stream: &mut Vec<u8>, mut header: tar::Header, content: &[u8]) {
    header.set_cksum();
    stream.extend(header.as_bytes().iter().chain(content));
    stream.resize(stream.len().next_multiple_of(512), 0);
}

fn stream_of(pieces: &[Piece], outside: &Path) -> Vec<u8> {
    let mut stream = Vec::new();
    let put = |field: &mut [u8], bytes: &[u8]| {
        field.iter_mut().zip(bytes).for_each(|(old, new)| *old = *new)
    };
    for piece in pieces.iter().take(12) {
        match piece {
            Piece::Zeros => stream.extend([0; 512]),
            Piece::Pax(is_global, records) => {
                let mut content = Vec::new();
                for (key, value) in records {
                    let record = [
                        KEYS[usize::from(*key) % KEYS.len()].as_bytes(),
                        b"=",
                        &value.bytes(outside),
                        b"\n",
                    ]
                    .concat();
                    content.extend(format!("{:05} ", record.len() + 6).bytes().chain(record));
                }
                let mut header = tar::Header::new_ustar();
                header.set_entry_type(tar::EntryType::new(if *is_global { b'g' } else { b'x' }));
                header.set_size(content.len() as u64);
                append(&mut stream, header, &content);
            }
            Piece::Entry { kind, name, link, mode, form, content, edits } => {
                let mut header =
                    [tar::Header::new_gnu, tar::Header::new_ustar, tar::Header::new_old]
                        [usize::from(form % 3)]();
                let kind = *b"0001122555LKSDV6".get(usize::from(kind % 17)).unwrap_or(kind);
                let content =
                    if b"1256".contains(&kind) { Vec::new() } else { content.bytes(outside) };
                put(&mut header.as_old_mut().name, &name.bytes(outside));
                put(&mut header.as_old_mut().linkname, &link.bytes(outside));
                header.as_old_mut().linkflag = [kind];
                header.set_mode((*mode).into());
                header.set_size(content.len() as u64);
                if *form >= 128 {
                    put(
                        &mut header.as_mut_bytes()[500..],
                        &[&b"pyr:"[..], &(stream.len() as u64).to_le_bytes()].concat(),
                    );
                }
                // The numbers, and all that comes after the names.
                for (at, byte) in edits.iter().filter(|(_, byte)| harmless(byte)) {
                    let at = usize::from(*at) % 312;
                    header.as_mut_bytes()[if at < 57 { 100 + at } else { 200 + at }] = *byte;
                }
                append(&mut stream, header, &content);
            }
        }
    }
    stream
}

/// All below `top`.
fn state(top: &Path) -> Vec<(PathBuf, u64, u32, u64, u64)> {
    let found = top.symlink_metadata().unwrap();
    let (links, len) = if found.is_dir() { (0, 0) } else { (found.nlink(), found.len()) };
    let mut all = vec![(top.to_owned(), found.ino(), found.mode(), links, len)];
    if found.is_dir() {
        all.extend(disk::list(top).unwrap().iter().flat_map(|(name, _)| state(&top.join(name))));
    }
    all
}

fn restore(case: &Case, stream: &[u8], target: &Path, outside: &Path) -> failure::Result<Tree> {
    let only =
        case.only.iter().map(|path| std::ffi::OsStr::from_bytes(&path.bytes(outside)).into());
    let terms = Terms {
        name: "n".into(),
        trusted_group: None,
        is_salvage: !case.gaps.is_empty(),
        is_part: case.only.is_some(),
        trusts_whole_syncs: true,
    };
    let mut restorer =
        Restorer::new(Tree::begin(target, terms)?, Selection::new(&only.collect::<Vec<_>>())?);
    if case.gaps.is_empty() {
        loop {
            archive::stream::entries(stream, |number, entry, content| {
                restorer.restore(number, entry, Some(content))
            })?;
            if !restorer.starts_second_pass() {
                return Ok(restorer.tree);
            }
        }
    }
    let (mut gaps, mut end, len) = (Vec::new(), 0, stream.len() as u64);
    for &(distance, gap) in &case.gaps {
        let start = end + u64::from(distance % 4096);
        end = start + 1 + u64::from(gap) * 4;
        gaps.extend((start < len).then(|| start..end.min(len)));
    }
    let file = &restorer.tree.scratch_file()?;
    file.write(stream).unwrap();
    let rescued = Damaged { file, len, gaps: &gaps }.rescue(&mut restorer, "guessed".as_ref());
    rescued.map_err(|failure| failure.message).expect("no entry stops a salvage");
    Ok(restorer.tree)
}

/// The folder to unpack into, and what lies around it.
struct Ground {
    target: PathBuf,
    outside: PathBuf,
    /// Any change to one of these, or to its entries, moves its change time.
    around: Vec<(PathBuf, fs::Metadata)>,
    /// What is in `target` before an input.
    in_use: Vec<(PathBuf, u64, u32, u64, u64)>,
}

impl Ground {
    fn new() -> Ground {
        let top = scratch().keep();
        // As deep as a name can climb.
        let (outside, target) = (top.join("outside"), top.join("1/2/3/4/5/6/target"));
        fs::create_dir_all(&target).and(fs::create_dir(&outside)).unwrap();
        fs::write(outside.join("file"), "kept").unwrap();
        let above = target.ancestors().skip(1).take_while(|folder| folder.starts_with(&top));
        let paths = above.map(PathBuf::from).chain([outside.clone(), outside.join("file")]);
        let around = paths.map(|path| (path.clone(), path.metadata().unwrap())).collect();
        // So that a change is not within the same tick of the clock.
        std::thread::sleep(std::time::Duration::from_millis(50));
        let mut ground = Ground { target, outside, around, in_use: Vec::new() };
        ground.furnish();
        ground
    }

    fn furnish(&mut self) {
        let target = &self.target;
        for (name, _) in disk::list(target).unwrap() {
            disk::remove_all(&target.join(name)).unwrap();
        }
        fs::create_dir(target.join("folder")).and(fs::write(target.join("file"), "mine")).unwrap();
        std::os::unix::fs::symlink(&self.outside, target.join("link")).unwrap();
        self.in_use = state(target);
    }

    fn check(&mut self, case: &Case) {
        let Ground { target, outside, .. } = self;
        let tree = restore(case, &stream_of(&case.pieces, outside), target, outside);
        let published = tree.and_then(|tree| tree.publish(case.force, |_| false));
        for (path, before) in &self.around {
            assert!(!disk::has_changed(before, &path.symlink_metadata().unwrap()), "{path:?}");
        }
        match published {
            Err(_) => assert_eq!(state(target), self.in_use, "a refusal has changed something"),
            Ok(_) => {
                let (found, (_, inode, mode, ..)) =
                    (target.symlink_metadata().unwrap(), &self.in_use[0]);
                assert_eq!(
                    (found.ino(), found.mode()),
                    (*inode, *mode),
                    "the target itself has changed"
                );
                assert!(!target.join(".n.pyrit-unpacking").exists());
                self.furnish();
            }
        }
    }
}

static GROUND: LazyLock<Mutex<Ground>> = LazyLock::new(|| Mutex::new(Ground::new()));

libfuzzer_sys::fuzz_target!(|case: Case| GROUND.lock().unwrap().check(&case));
