//! Finding sets, reading them, and judging them. Nothing here changes a file.

mod chunks;
pub mod discover;
pub mod health;
pub mod identify;
pub mod left_out;
mod listing;
mod matching;
pub mod recover;
pub mod salvage;
pub mod set;
pub mod stripes;
