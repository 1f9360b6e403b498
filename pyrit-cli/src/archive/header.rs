//! Writes the headers of an entry, in GNU tar's form. Names go in byte for byte.

use super::{BLOCK_LEN, MARK, mark};
use std::fs::Metadata;
use std::ops::Range;
use std::os::unix::fs::MetadataExt;
use tar::{EntryType, GnuExtSparseHeader, GnuSparseHeader, Header};

pub enum Content<'a> {
    Folder,
    File,
    /// The parts that are not holes.
    Sparse(&'a [Range<u64>]),
    Link(&'a [u8]),
    HardLink(&'a [u8]),
}

/// For the entry at `offset` in the stream. The bytes of a file have to follow.
pub fn headers(offset: u64, name: &[u8], found: &Metadata, mode: u32, content: Content) -> Vec<u8> {
    let (mut header, mut blocks, mut map) = (Header::new_gnu(), Vec::new(), Vec::new());
    let (kind, stored, target) = match content {
        Content::Folder => (EntryType::Directory, 0, &[][..]),
        Content::File => (EntryType::Regular, found.len(), &[][..]),
        Content::Sparse(parts) => {
            map = put_map(&mut header, parts, found.len());
            (EntryType::GNUSparse, parts.iter().map(|part| part.end - part.start).sum(), &[][..])
        }
        Content::Link(target) => (EntryType::Symlink, 0, target),
        Content::HardLink(original) => (EntryType::Link, 0, original),
    };
    put_name(&mut header.as_old_mut().linkname, target, EntryType::GNULongLink, &mut blocks);
    put_name(&mut header.as_old_mut().name, name, EntryType::GNULongName, &mut blocks);
    header.set_entry_type(kind);
    header.set_size(stored);
    header.set_mode(mode);
    header.set_uid(found.uid().into());
    header.set_gid(found.gid().into());
    match u64::try_from(found.mtime()) {
        Ok(seconds) => header.set_mtime(seconds),
        Err(_) => {
            header.as_old_mut().mtime.copy_from_slice(&i128::from(found.mtime()).to_be_bytes()[4..])
        }
    }
    header.as_mut_bytes()[MARK].copy_from_slice(&mark(offset));
    header.set_cksum();
    blocks.extend(header.as_bytes());
    blocks.extend(map);
    blocks
}

/// What does not fit gets an entry of its own first.
fn put_name(field: &mut [u8], name: &[u8], kind: EntryType, blocks: &mut Vec<u8>) {
    let len = name.len().min(field.len());
    field[..len].copy_from_slice(&name[..len]);
    if len < name.len() {
        let (mut header, label) = (Header::new_gnu(), b"././@LongLink");
        header.as_old_mut().name[..label.len()].copy_from_slice(label);
        header.set_entry_type(kind);
        header.set_size(name.len() as u64 + 1);
        header.set_mode(0o644);
        header.set_uid(0);
        header.set_gid(0);
        header.set_cksum();
        blocks.extend(header.as_bytes().iter().chain(name));
        blocks.resize((blocks.len() + 1).next_multiple_of(BLOCK_LEN as usize), 0);
    }
}

/// Returns the blocks for the parts that the header has no room for.
fn put_map(header: &mut Header, parts: &[Range<u64>], len: u64) -> Vec<u8> {
    // An empty part at the end tells tar how long the file is.
    let mut parts = parts.iter().cloned().chain(std::iter::once(len..len)).peekable();
    let mut fill = |slots: &mut [GnuSparseHeader]| {
        for (slot, part) in slots.iter_mut().zip(&mut parts) {
            slot.set_offset(part.start);
            slot.set_length(part.end - part.start);
        }
        parts.peek().is_some()
    };
    let (mut blocks, mut has_more) = (Vec::new(), false);
    if let Some(gnu) = header.as_gnu_mut() {
        has_more = fill(&mut gnu.sparse);
        gnu.set_is_extended(has_more);
        gnu.set_real_size(len);
    }
    while has_more {
        let mut block = GnuExtSparseHeader::new();
        has_more = fill(&mut block.sparse);
        block.set_is_extended(has_more);
        blocks.extend(block.as_bytes());
    }
    blocks
}
