//! Writes a matrix as additive FFTs, in the lists that the kernels follow.

mod basis;
pub mod network;
pub mod runs;
