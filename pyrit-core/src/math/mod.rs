//! The algebra of the code: field, ring, transform and the matrices.
//!
//! `xtask` compiles this folder too, to derive the checked-in tables, so nothing here may refer to
//! the rest of the crate.

pub mod bytewise;
pub mod cauchy;
pub mod code;
pub mod field;
pub mod fourier;
pub mod locator;
pub mod powers;
#[allow(dead_code, reason = "the kernels get most of it as generated tables")]
pub mod ring;
#[rustfmt::skip]
mod tables;
#[allow(dead_code, reason = "the kernels get most of it as generated tables")]
pub mod transform;
