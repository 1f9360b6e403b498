//! The algebra of the code: field, ring, transform and Cauchy matrix.
//!
//! `xtask` compiles this folder too, to derive the checked-in tables, so nothing here may refer to
//! the rest of the crate.

pub mod cauchy;
pub mod field;
pub mod locator;
#[allow(dead_code, reason = "the kernels get most of it as generated tables")]
pub mod ring;
#[rustfmt::skip]
mod tables;
#[allow(dead_code, reason = "the kernels get most of it as generated tables")]
pub mod transform;
