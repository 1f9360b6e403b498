//! Jerasure's `reed_sol_van` at `w = 8`, from the system's library.

#![allow(unsafe_code, reason = "it is a C library")]

use crate::case::Shape;
use crate::coders::{Coder, Shards};
use crate::stripe::Loss;
use anyhow::{Context, Result, ensure};
use libloading::Library;
use pyrit_core::ShardBuf;
use std::ffi::c_int;

type Pointers = *const *mut u8;
type Generate = unsafe extern "C" fn(c_int, c_int, c_int) -> *mut c_int;
type Free = unsafe extern "C" fn(*mut c_int);
type Encode = unsafe extern "C" fn(c_int, c_int, c_int, *const c_int, Pointers, Pointers, c_int);
type Decode = unsafe extern "C" fn(
    c_int,
    c_int,
    c_int,
    *const c_int,
    c_int,
    *const c_int,
    Pointers,
    Pointers,
    c_int,
) -> c_int;

pub struct Jerasure {
    library: Library,
    shape: Shape,
    matrix: Vec<c_int>,
}

impl Jerasure {
    pub fn new(shape: Shape) -> Result<Jerasure> {
        // SAFETY: loading it runs nothing of consequence, and the types are those of its headers. The
        // matrix has `r` rows of `k`, and comes from the `malloc` of the C library that it links.
        unsafe {
            let library = Library::new("libJerasure.so.2").context("install libjerasure2")?;
            let generate = library.get::<Generate>(b"reed_sol_vandermonde_coding_matrix")?;
            let elements = generate(shape.k as c_int, shape.r as c_int, 8);
            ensure!(!elements.is_null(), "Jerasure has no matrix for {shape:?}");
            let matrix = std::slice::from_raw_parts(elements, shape.k * shape.r).to_vec();
            library.get::<Free>(b"free")?(elements);
            Ok(Jerasure { library, shape, matrix })
        }
    }

    /// Has `work` fill in a stripe of which `inputs` are the shards `sources`, and copies out `wanted`.
    /// Jerasure needs the copies, as it takes only aligned shards of whole words.
    fn with_stripe(
        &self,
        (sources, inputs): (&[usize], Shards),
        (wanted, outputs): (&[usize], Shards),
        work: impl FnOnce([c_int; 3], Pointers, Pointers) -> Result<()>,
    ) -> Result<()> {
        let (Shape { k, r }, len) = (self.shape, inputs[0].len());
        let padded = len.next_multiple_of(64);
        let mut stripe = vec![ShardBuf::zeroed(padded); k + r];
        for (&index, shard) in sources.iter().zip(inputs) {
            stripe[index][..len].copy_from_slice(shard);
        }
        let pointers: Vec<_> = stripe.iter_mut().map(|shard| shard.as_mut_ptr()).collect();
        work(
            [k, r, padded].map(|count| count as c_int),
            pointers.as_ptr(),
            pointers[k..].as_ptr(),
        )?;
        for (&index, shard) in wanted.iter().zip(outputs) {
            shard.copy_from_slice(&stripe[index][..len]);
        }
        Ok(())
    }
}

impl Coder for Jerasure {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        let all: Vec<_> = (0..data.len() + parity.len()).collect();
        let (sources, wanted) = all.split_at(data.len());
        self.with_stripe((sources, data), (wanted, parity), |[k, r, len], data, parity| {
            // SAFETY: the type is the header's, and the matrix and the shards have this shape and length.
            unsafe {
                let encode = self.library.get::<Encode>(b"jerasure_matrix_encode")?;
                encode(k, r, 8, self.matrix.as_ptr(), data, parity, len);
            }
            Ok(())
        })
    }

    fn rebuild(&mut self, loss: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        let absent = (0..self.shape.k + self.shape.r).filter(|index| !loss.sources.contains(index));
        let erased: Vec<_> = absent.map(|index| index as c_int).chain([-1]).collect();
        let (inputs, outputs) = ((&loss.sources[..], sources), (&loss.lost[..], outputs));
        self.with_stripe(inputs, outputs, |[k, r, len], data, parity| {
            // SAFETY: as in `encode`, and -1 ends the list of erasures.
            let status = unsafe {
                let decode = self.library.get::<Decode>(b"jerasure_matrix_decode")?;
                decode(k, r, 8, self.matrix.as_ptr(), 1, erased.as_ptr(), data, parity, len)
            };
            ensure!(status == 0, "jerasure_matrix_decode returned {status}");
            Ok(())
        })
    }
}
