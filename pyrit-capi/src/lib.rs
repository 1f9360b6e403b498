//! Pyrit for C and C++. The comments on what is public here become `include/pyrit.h`.

#![allow(unsafe_code, reason = "this is the edge to C")]
#![allow(non_camel_case_types, reason = "the names are those of the header")]
#![allow(clippy::missing_safety_doc, reason = "the top of the header states it for all")]

mod buffers;
mod checksums;
mod codec;
mod coding;
mod either;
mod encoder;
mod matrix;
mod options;
mod plan;
mod room;
mod status;

pub use checksums::*;
pub use codec::*;
pub use coding::*;
pub use encoder::*;
pub use matrix::*;
pub use options::*;
pub use plan::*;

pub use status::*;
