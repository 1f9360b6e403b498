//! The unrolled kernel shapes. The staged one is ordinary Rust, in `pyrit-kernels`.

pub mod column;
pub mod per_constant;
pub mod whole_matrix;
