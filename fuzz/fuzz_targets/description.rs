//! A shard's description, with its checksum made right.
//!
//! What is accepted must be written back the same, and all that follows from it must be sane.

#![no_main]
#![allow(dead_code, unused_imports, reason = "the modules hold all of the command")]

include!("command.rs");

use format::{Description, names};

libfuzzer_sys::fuzz_target!(|input: (u8, &[u8])| {
    let (repairs, fields) = input;
    let mut bytes = [b"\x89PYRIT\r\n\x01\0\0\0", fields, &[0; 2]].concat();
    let (end, len) = (bytes.len(), (bytes.len() as u16).wrapping_add(16).to_le_bytes());
    bytes[10..12].copy_from_slice(&len);
    bytes[end - 2..].copy_from_slice(&len);
    // Most inputs keep the frame whole. The others have one byte of it changed.
    if let Some(at) = [8, 9, 10, 11, end - 2, end - 1].get(usize::from(repairs % 32)) {
        bytes[*at] ^= repairs;
    }
    bytes.extend(twox_hash::XxHash3_128::oneshot(&bytes).to_le_bytes());

    for found in
        [Description::at_start(&bytes), Description::at_end(&bytes), Description::at_end(fields)]
    {
        let Description { run, index } = match found {
            Ok(description) => description,
            Err(flaw) => {
                assert!(!flaw.to_string().contains(char::is_control));
                continue;
            }
        };
        assert_eq!(
            Description::at_end(&run.describe(index)),
            Ok(Description { run: run.clone(), index })
        );
        assert!(index < run.codec().unwrap().total_shards());
        assert_eq!(run.content_of(0..run.stripes()), 0..run.content_len);
        assert_eq!(run.stripes_within(run.file_len()), run.stripes());
        if let Some(last) = run.stripes().checked_sub(1) {
            assert!(run.chunk_len_of(last) * run.data_shards >= run.content_len_of(last));
            assert!(run.tag_offset(last) < run.file_len());
        }
        let name = names::shard_file_name(&run.name, index, 0);
        assert!(name.len() <= 255 && std::path::Path::new(&name).file_name() == Some(&name));
    }
});
