//! The shard file: a description, a tagged chunk for each stripe, and the description again.
//!
//! `docs/formats.md` specifies it. Released files must stay readable for good.

mod description;
mod layout;
pub mod names;
mod stripe;
mod tag;

pub use description::{
    DESCRIPTION_LENS, Description, Flaw, LONGEST_DESCRIPTION, LONGEST_NAME, Run, RunId, VERSION,
};
pub use layout::chunk_len_for;
pub use stripe::Stripe;
pub use tag::{ID_PREFIX_LEN, TAG_LEN, Tag};

fn checksum(bytes: &[u8]) -> [u8; 16] {
    twox_hash::XxHash3_128::oneshot(bytes).to_le_bytes()
}
