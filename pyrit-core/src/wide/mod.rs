//! Codes of up to 65,536 shards, in the bytes of Leopard and the libraries that follow it.

mod builder;
mod code;
mod codec;
mod engine;
mod plan;
mod rebuild;
#[cfg(feature = "rayon")]
mod threads;

pub use builder::WideBuilder;
pub use code::WideCode;
pub use codec::WideCodec;
pub use plan::WidePlan;
