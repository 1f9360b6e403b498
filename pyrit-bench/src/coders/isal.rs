//! Intel ISA-L, loaded at run time so that nothing needs it to build.

#![allow(unsafe_code, reason = "it is a C library")]

use super::{Coder, Shards};
use crate::case::{Case, Placement, Shape};
use crate::stripe::{List, Loss};
use anyhow::{Context, Result, ensure};
use libloading::Library;
use pyrit_core::{Backend, Construction, ShardBuf};
use rayon::prelude::*;
use std::ffi::{CStr, c_char, c_int};
use std::path::Path;

type Generate = unsafe extern "C" fn(*mut u8, c_int, c_int);
type Invert = unsafe extern "C" fn(*mut u8, *mut u8, c_int) -> c_int;
type InitTables = unsafe extern "C" fn(c_int, c_int, *const u8, *mut u8);
type Encode = unsafe extern "C" fn(c_int, c_int, c_int, *const u8, *const *mut u8, *const *mut u8);
type Update =
    unsafe extern "C" fn(c_int, c_int, c_int, c_int, *const u8, *const u8, *const *mut u8);
type Xor = unsafe extern "C" fn(c_int, c_int, *const *mut u8) -> c_int;

/// On wide codes ISA-L is much faster when called for one cache-sized piece after another.
const PIECE_LEN: usize = 4096;

pub struct Isal(Library);

impl Isal {
    /// The library at `path`, or else the system's.
    pub fn load(path: Option<&Path>) -> Result<Isal> {
        let path = path.unwrap_or(Path::new(if cfg!(target_vendor = "apple") {
            "libisal.2.dylib"
        } else {
            "libisal.so.2"
        }));
        // SAFETY: loading ISA-L runs nothing of consequence.
        let isal = Isal(
            unsafe { Library::new(path) }
                .with_context(|| format!("cannot load {}", path.display()))?,
        );
        isal.function::<Encode>("ec_encode_data")
            .with_context(|| format!("{} is not ISA-L", path.display()))?;
        Ok(isal)
    }

    pub fn describe(&self) -> String {
        let gfni = if self.uses_gfni() { "with" } else { "without" };
        format!("ISA-L {} ({gfni} GFNI by default)", self.version())
    }

    fn version(&self) -> String {
        match self.function::<unsafe extern "C" fn() -> *const c_char>("isal_get_version_str") {
            // SAFETY: it returns a static C string.
            Some(version) => unsafe { CStr::from_ptr(version()) }.to_string_lossy().into_owned(),
            None => "older than 2.32".to_owned(),
        }
    }

    fn uses_gfni(&self) -> bool {
        #[cfg(target_arch = "x86_64")]
        return is_x86_feature_detected!("gfni")
            && self.function::<Encode>("ec_encode_data_avx2_gfni").is_some();
        #[cfg(not(target_arch = "x86_64"))]
        false
    }

    fn function<T: Copy>(&self, name: &str) -> Option<T> {
        // SAFETY: every caller names the type from ISA-L's header, and the library stays loaded.
        unsafe { self.0.get::<T>(name.as_bytes()) }.ok().map(|symbol| *symbol)
    }

    /// The kernel for `backend`, or ISA-L's own choice: called once a shard and once a piece, each
    /// with the case's threads and without. The fastest counts.
    pub fn coders(
        &'static self,
        case: &Case,
        backend: Option<Backend>,
    ) -> impl Iterator<Item = Box<dyn Coder>> {
        let piece_lens = [Some(case.len), (case.len > PIECE_LEN).then_some(PIECE_LEN)];
        let threads = [Some(1), (case.threads > 1).then_some(case.threads)];
        let multipliers =
            itertools::iproduct!(piece_lens, threads).filter_map(move |(piece_len, threads)| {
                self.coder(&Case { threads: threads?, ..*case }, backend, piece_len?)
            });
        multipliers.chain(self.xor_coder(case, backend))
    }

    /// Where Pyrit only XORs, so may ISA-L, unless the buffers lack the alignment that it demands.
    fn xor_coder(&self, case: &Case, backend: Option<Backend>) -> Option<Box<dyn Coder>> {
        let name = match backend {
            None => "xor_gen",
            Some(Backend::Sse) => "xor_gen_sse",
            Some(Backend::Avx2) => "xor_gen_avx",
            Some(Backend::Avx512) => "xor_gen_avx512",
            Some(_) => "xor_gen_base",
        };
        let suits = case.is_plain_xor() && case.placement != Placement::Vec && case.shape.k > 1;
        Some(Box::new(XorGen(self.function(name).filter(|_| suits)?)))
    }

    fn coder(
        &'static self,
        case: &Case,
        backend: Option<Backend>,
        piece_len: usize,
    ) -> Option<Box<dyn Coder>> {
        let suffix = match backend {
            None => "",
            Some(Backend::Sse) => "_sse",
            Some(Backend::Avx2) => "_avx2",
            Some(Backend::Avx512) => "_avx512",
            Some(Backend::Neon) => "_neon",
            Some(_) => "_base",
        };
        // Since 2.31 the plain name may write GFNI tables, which the shuffle kernels cannot read.
        let shuffle_tables = backend.and_then(|_| self.function("ec_init_tables_base"));
        let Shape { k, r } = case.shape;
        let mut coder = IsalCoder {
            invert: self.function("gf_invert_matrix")?,
            init_tables: shuffle_tables.or(self.function("ec_init_tables"))?,
            encode: self.function(&format!("ec_encode_data{suffix}"))?,
            update: self.function(&format!("ec_encode_data_update{suffix}"))?,
            k,
            piece_len,
            threads: case.threads,
            matrix: vec![0; (k + r) * k],
            encode_tables: ShardBuf::zeroed(32 * k * r),
            rebuild_tables: ShardBuf::zeroed(32 * k * r),
            difference: ShardBuf::zeroed(piece_len),
        };
        let generate: Generate = self.function(match case.construction {
            Construction::IsalVandermonde => "gf_gen_rs_matrix",
            _ => "gf_gen_cauchy1_matrix",
        })?;
        // SAFETY: the matrix and the tables have the sizes that ISA-L documents.
        unsafe {
            generate(coder.matrix.as_mut_ptr(), (k + r) as c_int, k as c_int);
            (coder.init_tables)(
                k as c_int,
                r as c_int,
                coder.matrix[k * k..].as_ptr(),
                coder.encode_tables.as_mut_ptr(),
            );
        }
        Some(Box::new(coder))
    }
}

struct IsalCoder {
    invert: Invert,
    init_tables: InitTables,
    encode: Encode,
    update: Update,
    k: usize,
    piece_len: usize,
    threads: usize,
    matrix: Vec<u8>,
    encode_tables: ShardBuf,
    rebuild_tables: ShardBuf,
    difference: ShardBuf,
}

fn push_pointers(list: &mut List<*mut u8>, shards: Shards, offset: usize) {
    list.extend(shards.iter_mut().map(|shard| shard[offset..].as_mut_ptr()));
}

impl IsalCoder {
    fn multiply(&self, tables: &[u8], inputs: Shards, outputs: Shards) {
        let len = inputs[0].len();
        // Like Pyrit, it gives each thread a byte range, and keeps small jobs on the calling one.
        let ranges = if self.threads > 1 { (4 * self.threads).min(len / PIECE_LEN) } else { 1 };
        if ranges <= 1 {
            return self.multiply_here(tables, inputs, outputs);
        }
        let range_len = len.div_ceil(ranges).next_multiple_of(PIECE_LEN);
        let mut ranges: Vec<Vec<&mut [u8]>> =
            (0..len.div_ceil(range_len)).map(|_| Vec::new()).collect();
        for shard in inputs
            .iter_mut()
            .map(|shard| &mut **shard)
            .chain(outputs.iter_mut().map(|shard| &mut **shard))
        {
            ranges
                .iter_mut()
                .zip(shard.chunks_mut(range_len))
                .for_each(|(range, piece)| range.push(piece));
        }
        ranges.par_iter_mut().for_each(|shards| {
            let (inputs, outputs) = shards.split_at_mut(self.k);
            self.multiply_here(tables, inputs, outputs);
        });
    }

    fn multiply_here(&self, tables: &[u8], inputs: Shards, outputs: Shards) {
        let len = inputs[0].len();
        let mut offset = 0;
        while offset < len {
            let mut pointers = List::new();
            push_pointers(&mut pointers, inputs, offset);
            push_pointers(&mut pointers, outputs, offset);
            let (piece, k, rows) = (
                self.piece_len.min(len - offset) as c_int,
                self.k as c_int,
                outputs.len() as c_int,
            );
            // SAFETY: the tables are for this many shards, and each has the piece.
            unsafe {
                (self.encode)(
                    piece,
                    k,
                    rows,
                    tables.as_ptr(),
                    pointers.as_ptr(),
                    pointers[self.k..].as_ptr(),
                )
            };
            offset += self.piece_len;
        }
    }

    fn add(&self, index: usize, piece: &[u8], parity: Shards, offset: usize) {
        let mut pointers = List::new();
        push_pointers(&mut pointers, parity, offset);
        let [len, k, rows, index] =
            [piece.len(), self.k, parity.len(), index].map(|number| number as c_int);
        // SAFETY: the tables are for this shape, and the parity shards reach as far as the piece.
        unsafe {
            (self.update)(
                len,
                k,
                rows,
                index,
                self.encode_tables.as_ptr(),
                piece.as_ptr(),
                pointers.as_ptr(),
            )
        };
    }
}

impl Coder for IsalCoder {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        self.multiply(&self.encode_tables, data, parity);
        Ok(())
    }

    fn plan(&mut self, loss: &Loss) -> Result<()> {
        let k = self.k;
        let rows = |matrix: &[u8], rows: &[usize]| {
            rows.iter().map(|row| &matrix[row * k..][..k]).collect::<Vec<_>>().concat()
        };
        let (mut read, mut inverse) = (rows(&self.matrix, &loss.sources), vec![0; k * k]);
        // SAFETY: both matrices are k by k.
        let status = unsafe { (self.invert)(read.as_mut_ptr(), inverse.as_mut_ptr(), k as c_int) };
        ensure!(status == 0, "singular matrix");
        let decoder = rows(&inverse, &loss.lost);
        // SAFETY: at most `r` shards are lost, which is what the tables have room for.
        unsafe {
            (self.init_tables)(
                k as c_int,
                loss.lost.len() as c_int,
                decoder.as_ptr(),
                self.rebuild_tables.as_mut_ptr(),
            )
        };
        Ok(())
    }

    fn rebuild(&mut self, _: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        self.multiply(&self.rebuild_tables, sources, outputs);
        Ok(())
    }

    /// ISA-L leaves `old ^ new` to its caller. That gets the vectors of the ceiling loop.
    fn update(&mut self, index: usize, old: &[u8], new: &[u8], parity: Shards) -> Result<()> {
        for (number, (old, new)) in
            old.chunks(self.piece_len).zip(new.chunks(self.piece_len)).enumerate()
        {
            super::ceiling::xor_all(&[old, new], &mut [&mut self.difference[..old.len()]]);
            self.add(index, &self.difference[..old.len()], parity, number * self.piece_len);
        }
        Ok(())
    }

    /// ISA-L needs zeroed parity to start from.
    fn encode_incrementally(&mut self, data: Shards, parity: Shards) -> Result<()> {
        parity.iter_mut().for_each(|shard| shard.fill(0));
        for (index, shard) in data.iter().enumerate() {
            for (number, piece) in shard.chunks(self.piece_len).enumerate() {
                self.add(index, piece, parity, number * self.piece_len);
            }
        }
        Ok(())
    }
}

/// Computes parity shard 0 alone, and rebuilds one shard from it.
struct XorGen(Xor);

impl Coder for XorGen {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        let mut pointers = List::new();
        push_pointers(&mut pointers, data, 0);
        push_pointers(&mut pointers, &mut parity[..1], 0);
        // SAFETY: the shards have this length, and their placement aligns them.
        let status =
            unsafe { self.0(pointers.len() as c_int, data[0].len() as c_int, pointers.as_ptr()) };
        ensure!(status == 0, "xor_gen returned {status}");
        Ok(())
    }

    fn rebuild(&mut self, _: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        self.encode(sources, outputs)
    }
}
