//! One module for each subcommand.

pub mod decode;
pub mod encode;
pub mod info;
pub mod repair;
mod resume;
pub mod verify;
