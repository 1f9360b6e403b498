//! The shard file: a description, a tagged chunk for each stripe, and the description again.
//!
//! `docs/formats.md` specifies it. Released files must stay readable for good.

mod description;
mod layout;
mod tag;

pub use description::{Description, Flaw, LONGEST_DESCRIPTION, LONGEST_NAME, Run, RunId, VERSION};
pub use layout::chunk_len_for;
pub use tag::{TAG_LEN, Tag};

fn checksum(bytes: &[u8]) -> [u8; 16] {
    twox_hash::XxHash3_128::oneshot(bytes).to_le_bytes()
}
