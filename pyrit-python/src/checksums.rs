//! Coding that also takes the CRC of every shard.

use crate::arguments::{choice, number};
use crate::refused;
use pyo3::prelude::*;
use pyrit_core::{Checksums, Crc};

/// The outputs, and a list of sums for each input and then each output.
pub type WithSums<'py> = (Bound<'py, PyAny>, Vec<Vec<u64>>);

pub fn new(crc: &str, every: Option<&Bound<PyAny>>) -> PyResult<Checksums> {
    let sums = Checksums::new(choice("crc", crc, &[Crc::Crc32c, Crc::Crc32, Crc::Crc64Nvme])?);
    match every {
        Some(every) => sums.every(number("every", every)?).map_err(refused),
        None => Ok(sums),
    }
}

/// Those of all `count` shards of the last call.
pub fn lists(sums: &Checksums, count: usize) -> Vec<Vec<u64>> {
    (0..count).map(|n| sums.of(n).to_vec()).collect()
}
