//! The command's reader on golden shards with any damage, forged checksums included.
//!
//! It must not panic, hang or run out of memory, and what it calls recovered must be the content.

#![no_main]
#![allow(dead_code, unused_imports, reason = "the modules also hold the writing side")]

include!("command.rs");

use arbitrary::Arbitrary;
use read::recover::{self, Extent};
use read::{discover, health::Health, stripes::Method};
use terminal::report;

macro_rules! golden {
    ($($index:literal),*) => {
        [$(include_bytes!(concat!("../../pyrit-cli/tests/golden/v1/two-stripes/sample.bin.00", $index, ".pyrit"))),*]
    };
}

/// A 2+2 set.
const SHARDS: [&[u8]; 4] = golden!(0, 1, 2, 3);
const DESCRIPTION_LEN: usize = 108;

#[derive(Arbitrary, Debug)]
enum Edit {
    Overwrite {
        at: u16,
        bytes: Vec<u8>,
    },
    Insert {
        at: u16,
        bytes: Vec<u8>,
    },
    Cut {
        start: u16,
        end: u16,
    },
    /// Takes a stretch from another shard.
    Borrow {
        from: u8,
        start: u16,
        end: u16,
    },
    /// Changes the description at one end, and makes its checksum right.
    Forge {
        at_end: bool,
        at: u8,
        bytes: Vec<u8>,
    },
}

fn overwrite(file: &mut [u8], bytes: &[u8]) {
    file.iter_mut().zip(bytes).for_each(|(old, new)| *old = *new);
}

fn apply(edit: &Edit, file: &mut Vec<u8>) {
    let len = file.len();
    let place = |at: &u16| usize::from(*at) % (len + 1);
    let stretch = |a, b| place(a).min(place(b))..place(a).max(place(b));
    match edit {
        Edit::Overwrite { at, bytes } => overwrite(&mut file[place(at)..], bytes),
        Edit::Insert { at, bytes } => {
            drop(file.splice(place(at)..place(at), bytes.iter().copied()))
        }
        Edit::Cut { start, end } => drop(file.drain(stretch(start, end))),
        Edit::Borrow { from, start, end } => {
            let stretch = stretch(start, end);
            let bytes = SHARDS[usize::from(from % 4)].get(stretch.start..).unwrap_or_default();
            overwrite(&mut file[stretch], bytes);
        }
        Edit::Forge { at_end, at, bytes } if len >= DESCRIPTION_LEN => {
            let start = if *at_end { len - DESCRIPTION_LEN } else { 0 };
            let description = &mut file[start..][..DESCRIPTION_LEN];
            overwrite(&mut description[usize::from(*at) % DESCRIPTION_LEN..], bytes);
            let covered = usize::from(description[10]).clamp(16, DESCRIPTION_LEN) - 16;
            let sum = twox_hash::XxHash3_128::oneshot(&description[..covered]);
            overwrite(&mut description[covered..], &sum.to_le_bytes());
        }
        Edit::Forge { .. } => {}
    }
}

// Each edit has a bit for each of the five files that it applies to. The fifth is a duplicate.
libfuzzer_sys::fuzz_target!(|edits: Vec<(u8, Edit)>| {
    let folder = scratch();
    let mut untouched = 0;
    for number in 0..5 {
        let mut file = SHARDS[number % 4].to_vec();
        edits
            .iter()
            .filter(|(files, _)| files >> number & 1 == 1)
            .for_each(|(_, edit)| apply(edit, &mut file));
        untouched += usize::from(number < 4 && file == SHARDS[number]);
        std::fs::write(folder.path().join(number.to_string()), file).unwrap();
    }

    let original = format::Description::at_start(SHARDS[0]).unwrap().run;
    let found = discover::discover(&[folder.path().into()], None, false).unwrap();
    for method in [Method::Quick, Method::Thorough, Method::Correcting { suspect: None }] {
        let mut has_original = false;
        for set in &found.sets {
            let mut content = Vec::new();
            let findings = recover::recover(set, method, Extent::All, "", |stripe| {
                content.extend(stripe.content());
                Ok(())
            });
            let findings = findings.unwrap();
            if findings.is_recovered {
                assert_eq!(
                    (blake3::hash(&content), content.len() as u64),
                    (set.run.content_hash.into(), set.run.content_len)
                );
                has_original |= set.run == original;
            }
            let health = Health::new(set, Some(&findings));
            let text = format!(
                "{}{}",
                report::json(&health, "ok"),
                report::unrecoverable(set, &findings).message
            );
            assert!(!text.contains(|character: char| character.is_control() && character != '\n'));
            let targets = write::targets::Targets::new(&found, set, true);
            assert!(targets.in_place(&health).unwrap().len() >= health.bad_shards().len());
        }
        assert!(has_original || untouched < original.data_shards);
    }
});
