//! The library through its public API, judged by a slow reference.

mod any_matrix;
mod backends;
mod bytewise;
mod checksums;
mod corruption;
#[cfg(unix)]
mod differential;
mod errors;
mod fourier;
mod golden;
#[cfg(unix)]
mod guard_pages;
mod isal_vandermonde;
mod kernels;
mod large;
mod operations;
mod placements;
mod rebuilding;
mod reference;
mod shifty;
mod streaming;
mod support;
#[cfg(feature = "rayon")]
mod threads;
mod wide;
