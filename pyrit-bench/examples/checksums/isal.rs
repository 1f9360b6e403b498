//! ISA-L's coder, and the fastest of its CRCs, which is not always the one that it picks by itself.

#![allow(unsafe_code, reason = "it is a C library")]

use crate::contenders::Coder;
use crate::{Algorithm, Case};
use anyhow::{Context, Result};
use arrayvec::ArrayVec;
use libloading::Library;
use pyrit_core::ShardBuf;
use std::ffi::c_int;
use std::path::Path;
use std::time::Instant;

#[derive(Clone, Copy)]
enum Function {
    Iscsi(unsafe extern "C" fn(*const u8, c_int, u32) -> u32),
    Gzip(unsafe extern "C" fn(u32, *const u8, u64) -> u32),
    Rocksoft(unsafe extern "C" fn(u64, *const u8, u64) -> u64),
}

impl Function {
    fn extend(self, sum: u64, bytes: &[u8]) -> u64 {
        let (start, len) = (bytes.as_ptr(), bytes.len());
        // SAFETY: the CPU has what the function needs, and it reads just these bytes.
        unsafe {
            match self {
                Function::Iscsi(crc) => (!crc(start, len as c_int, !sum as u32)).into(),
                Function::Gzip(crc) => crc(sum as u32, start, len as u64).into(),
                Function::Rocksoft(crc) => crc(sum, start, len as u64),
            }
        }
    }
}

pub struct Isal {
    library: Library,
    crc: Function,
    pub crc_name: String,
    avx2: bool,
}

fn symbol<T: Copy>(library: &Library, name: &str) -> Result<T> {
    // SAFETY: every caller names the type from ISA-L's header, and keeps the library loaded.
    Ok(*unsafe { library.get::<T>(name.as_bytes()) }
        .with_context(|| format!("ISA-L lacks {name}"))?)
}

/// The endings of the CRCs that this CPU can run.
fn crc_endings(avx2: bool) -> Vec<&'static str> {
    let mut endings = if avx2 { Vec::new() } else { vec![""] };
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("pclmulqdq") {
        endings.extend(["_01", "_by8", "_by8_02"]);
        if is_x86_feature_detected!("vpclmulqdq") {
            endings.push("_avx2");
            endings
                .extend((!avx2 && is_x86_feature_detected!("avx512vbmi2")).then_some("_by16_10"));
        }
    }
    endings.push("_base");
    endings
}

/// Whether Pyrit uses GFNI, as then so does ISA-L where it is held to AVX2.
fn uses_gfni() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("gfni")
        && std::env::var("PYRIT_NO_GFNI").as_deref() != Ok("1");
    #[cfg(not(target_arch = "x86_64"))]
    false
}

impl Isal {
    pub fn load(path: &Path, algorithm: Algorithm, avx2: bool) -> Result<Isal> {
        // SAFETY: loading ISA-L runs nothing of consequence.
        let library = unsafe { Library::new(path) }?;
        let with_ending = |ending| {
            let named = |stem| format!("{stem}{ending}");
            let (name, function);
            match algorithm {
                Algorithm::Crc32c => {
                    name = named("crc32_iscsi");
                    function = symbol(&library, &name).map(Function::Iscsi);
                }
                Algorithm::Crc32 => {
                    name = named("crc32_gzip_refl");
                    function = symbol(&library, &name).map(Function::Gzip);
                }
                Algorithm::Crc64Nvme => {
                    name = named("crc64_rocksoft_refl");
                    function = symbol(&library, &name).map(Function::Rocksoft);
                }
            }
            Some((name, function.ok()?))
        };
        let time = |crc: Function| {
            let start = Instant::now();
            (0..50).fold(0, |sum, _| crc.extend(sum, &[1; 8192]));
            start.elapsed()
        };
        let crcs = crc_endings(avx2).into_iter().filter_map(with_ending);
        let fastest = crcs.min_by_key(|&(_, crc)| (0..9).map(|_| time(crc)).min());
        let (crc_name, crc) = fastest.context("ISA-L lacks this CRC")?;
        Ok(Isal { library, crc, crc_name, avx2 })
    }

    pub fn extend(&self, sum: u64, bytes: &[u8]) -> u64 {
        self.crc.extend(sum, bytes)
    }

    /// To ISA-L, encoding and rebuilding are the same work: any matrix of `r` rows.
    pub fn coder(&self, &Case { k, r, .. }: &Case) -> Result<Coder<'_>> {
        let [init, encode] = match self.avx2 {
            false => ["ec_init_tables", "ec_encode_data"],
            true if uses_gfni() => ["ec_init_tables", "ec_encode_data_avx2_gfni"],
            true => ["ec_init_tables_base", "ec_encode_data_avx2"],
        };
        type List = *const *mut u8;
        let init: unsafe extern "C" fn(c_int, c_int, *const u8, *mut u8) =
            symbol(&self.library, init)?;
        let encode: unsafe extern "C" fn(c_int, c_int, c_int, *const u8, List, List) =
            symbol(&self.library, encode)?;
        let matrix: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(2..)).take(k * r).collect();
        let mut tables = ShardBuf::zeroed(32 * k * r);
        // SAFETY: the matrix and the tables have the sizes that ISA-L documents.
        unsafe { init(k as c_int, r as c_int, matrix.as_ptr(), tables.as_mut_ptr()) };
        Ok(Box::new(move |inputs, outputs| {
            let (len, mut starts) = (inputs[0].len() as c_int, ArrayVec::<_, 256>::new());
            starts.extend(inputs.iter_mut().map(|shard| shard.as_mut_ptr()));
            starts.extend(outputs.iter_mut().map(|shard| shard.as_mut_ptr()));
            // SAFETY: the shards are those of the case, cut to one length.
            unsafe {
                encode(
                    len,
                    k as c_int,
                    r as c_int,
                    tables.as_ptr(),
                    starts.as_ptr(),
                    starts[k..].as_ptr(),
                )
            };
            Ok(())
        }))
    }
}
