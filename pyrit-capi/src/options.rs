//! The settings of a codec, as numbers.

use crate::either::{AnyCodec, Either};
use crate::status::*;
use pyrit_core::{
    Backend, Builder, Codec, Construction, Field, Transform, WideBuilder, WideCode, WideCodec,
};
use std::ffi::CStr;

/// The smallest field that holds the shape, its usual transform, the fastest backend, or the
/// Cauchy construction.
pub const PYRIT_DEFAULT: u32 = 0;

/// Up to 16 shards, in blocks of 256 bytes.
pub const PYRIT_FIELD_GF16: u32 = 4;
/// Up to 64 shards, in blocks of 384 bytes.
pub const PYRIT_FIELD_GF64: u32 = 6;
/// Up to 256 shards, in blocks of 512 bytes.
pub const PYRIT_FIELD_GF256: u32 = 8;
/// The field of the bytewise constructions, modulo x^8+x^4+x^3+x^2+1. It has no blocks.
pub const PYRIT_FIELD_BYTES: u32 = 1;

/// The default if k >= r.
pub const PYRIT_TRANSFORM_EMBEDDING: u32 = 1;
/// The default if k < r.
pub const PYRIT_TRANSFORM_PARITY: u32 = 2;

/// The default: the sparsest matrix for storage shapes.
pub const PYRIT_CONSTRUCTION_CAUCHY: u32 = 1;
/// An FFT in the ring, slower than Vandermonde. Parity shard 0 is not the XOR of the data, parity cannot be added
/// later, and the transform is the embedding.
pub const PYRIT_CONSTRUCTION_FOURIER: u32 = 2;
/// Bytewise, with the bytes of klauspost/reedsolomon's default. The bytewise constructions take only
/// PYRIT_FIELD_BYTES and no parity transform, and their shards can be cut and padded anywhere.
pub const PYRIT_CONSTRUCTION_VANDERMONDE: u32 = 3;
/// Bytewise, with the bytes of ISA-L's gf_gen_cauchy1_matrix.
pub const PYRIT_CONSTRUCTION_ISAL_CAUCHY: u32 = 4;
/// Bytewise, with the bytes of zfec.
pub const PYRIT_CONSTRUCTION_ZFEC: u32 = 5;
/// Bytewise, with the bytes of ISA-L's gf_gen_rs_matrix. It takes only the shapes in which every loss can be
/// rebuilt: k or r at most 3, one of them 4 and the other at most 21, or 5+5.
pub const PYRIT_CONSTRUCTION_ISAL_VANDERMONDE: u32 = 6;
/// Bytewise, with the bytes of Jerasure's reed_sol_van at w = 8. The last parity shard changes with r, so
/// parity cannot be added later, and r must be the writer's.
pub const PYRIT_CONSTRUCTION_JERASURE: u32 = 7;
/// A wide code, with the bytes of reed-solomon-simd 3 and commonware. Its smaller side, rounded up to a power
/// of two, and its other side may have 65,536 shards together.
///
/// The four wide codes take no field or transform, and ignore `streaming`. `len` must be even, except in
/// LEOPARD8. They have pyrit_encode, pyrit_verify and plans. To update, to encode shard by shard, to find or
/// correct wrong shards or to take checksums is PYRIT_ERROR_UNSUPPORTED.
pub const PYRIT_CONSTRUCTION_REED_SOLOMON_SIMD: u32 = 8;
/// A wide code, with the bytes of Leopard, and of klauspost/reedsolomon with WithLeopardGF16 or above 256
/// shards. It rounds up r.
pub const PYRIT_CONSTRUCTION_LEOPARD16: u32 = 9;
/// A wide code, with the bytes of JAM's test vectors. It rounds up k. Each two bytes are coded apart, so many
/// small segments can be laid end to end.
pub const PYRIT_CONSTRUCTION_JAM: u32 = 10;
/// A wide code, with the bytes of leopard-codec, and of klauspost/reedsolomon with WithLeopardGF. It rounds
/// up r, and holds 256 shards.
pub const PYRIT_CONSTRUCTION_LEOPARD8: u32 = 11;

/// For any CPU.
pub const PYRIT_BACKEND_PORTABLE: u32 = 1;
/// SSE2, on x86-64.
pub const PYRIT_BACKEND_SSE: u32 = 2;
/// AVX2, on x86-64.
pub const PYRIT_BACKEND_AVX2: u32 = 3;
/// AVX-512 F and BW, on x86-64.
pub const PYRIT_BACKEND_AVX512: u32 = 4;
/// NEON, on AArch64.
pub const PYRIT_BACKEND_NEON: u32 = 5;
/// WebAssembly, in a build with simd128.
pub const PYRIT_BACKEND_WASM: u32 = 6;

/// Start from all zeros, which are the defaults: `pyrit_options options = {0};` in C, and `{}` in C++.
/// Later versions take new settings from `reserved`, so the size never changes.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct pyrit_options {
    /// A PYRIT_FIELD value. It changes the parity bytes.
    pub field: u32,
    /// A PYRIT_TRANSFORM value. It changes the parity bytes.
    pub transform: u32,
    /// A PYRIT_BACKEND value. It changes only the speed.
    pub backend: u32,
    /// A PYRIT_CONSTRUCTION value. It changes the parity bytes.
    pub construction: u32,
    /// 1 if the shards come from memory and the outputs will not be read next, or else 0. It changes
    /// only the speed, and the codec's plans inherit it.
    pub streaming: u32,
    /// Zeros. Anything else is a setting that this version lacks, and is refused.
    pub reserved: [u32; 11],
}

const FIELDS: [(u32, Field); 4] = [
    (PYRIT_FIELD_BYTES, Field::Bytes),
    (PYRIT_FIELD_GF16, Field::Gf16),
    (PYRIT_FIELD_GF64, Field::Gf64),
    (PYRIT_FIELD_GF256, Field::Gf256),
];
const TRANSFORMS: [(u32, Transform); 2] = [
    (PYRIT_TRANSFORM_EMBEDDING, Transform::Embedding),
    (PYRIT_TRANSFORM_PARITY, Transform::Parity),
];
const CONSTRUCTIONS: [(u32, Construction); 7] = [
    (PYRIT_CONSTRUCTION_CAUCHY, Construction::Cauchy),
    (PYRIT_CONSTRUCTION_FOURIER, Construction::Fourier),
    (PYRIT_CONSTRUCTION_VANDERMONDE, Construction::Vandermonde),
    (PYRIT_CONSTRUCTION_ISAL_CAUCHY, Construction::IsalCauchy),
    (PYRIT_CONSTRUCTION_ZFEC, Construction::Zfec),
    (PYRIT_CONSTRUCTION_ISAL_VANDERMONDE, Construction::IsalVandermonde),
    (PYRIT_CONSTRUCTION_JERASURE, Construction::Jerasure),
];
const WIDE_CODES: [(u32, WideCode); 4] = [
    (PYRIT_CONSTRUCTION_REED_SOLOMON_SIMD, WideCode::ReedSolomonSimd),
    (PYRIT_CONSTRUCTION_LEOPARD16, WideCode::Leopard16),
    (PYRIT_CONSTRUCTION_JAM, WideCode::Jam),
    (PYRIT_CONSTRUCTION_LEOPARD8, WideCode::Leopard8),
];
const BACKENDS: [(u32, Backend); 6] = [
    (PYRIT_BACKEND_PORTABLE, Backend::Portable),
    (PYRIT_BACKEND_SSE, Backend::Sse),
    (PYRIT_BACKEND_AVX2, Backend::Avx2),
    (PYRIT_BACKEND_AVX512, Backend::Avx512),
    (PYRIT_BACKEND_NEON, Backend::Neon),
    (PYRIT_BACKEND_WASM, Backend::Wasm),
];

fn set<B, T: Copy>(
    builder: B,
    (name, number): (&str, u32),
    values: &[(u32, T)],
    setter: fn(B, T) -> B,
) -> Result<B> {
    match values.iter().find(|(known, _)| *known == number) {
        Some(&(_, value)) => Ok(setter(builder, value)),
        None if number == PYRIT_DEFAULT => Ok(builder),
        None => Err(fail(
            PYRIT_ERROR_ARGUMENT,
            format_args!("`options.{name}` is {number}, which is no {name} value"),
        )),
    }
}

fn number_of<T: PartialEq>(values: &[(u32, T)], value: T) -> u32 {
    values.iter().find(|(_, known)| *known == value).map_or(PYRIT_DEFAULT, |(number, _)| *number)
}

impl pyrit_options {
    pub(crate) fn build(&self, k: usize, r: usize) -> Result<AnyCodec> {
        match WIDE_CODES.iter().find(|(number, _)| *number == self.construction) {
            Some(&(_, code)) => self.build_wide(k, r, code).map(Either::Wide),
            None => self.build_narrow(k, r).map(Either::Narrow),
        }
    }

    fn check_reserved(&self) -> Result<()> {
        if let Some((at, value)) = self.reserved.iter().enumerate().find(|(_, value)| **value != 0)
        {
            return Err(fail(
                PYRIT_ERROR_ARGUMENT,
                format_args!("`options.reserved[{at}]` is {value}, expected 0"),
            ));
        }
        Ok(())
    }

    fn build_wide(&self, k: usize, r: usize, code: WideCode) -> Result<WideCodec> {
        self.check_reserved()?;
        for (name, number) in [("field", self.field), ("transform", self.transform)] {
            if number != PYRIT_DEFAULT {
                return Err(fail(
                    PYRIT_ERROR_ARGUMENT,
                    format_args!(
                        "`options.{name}` is {number}, but the {code:?} code has no choice of {name}: expected 0"
                    ),
                ));
            }
        }
        let builder = WideCodec::builder(k, r, code);
        let builder = set(builder, ("streaming", self.streaming), &[(1, ())], |same, ()| same)?;
        Ok(set(builder, ("backend", self.backend), &BACKENDS, WideBuilder::backend)?.build()?)
    }

    fn build_narrow(&self, k: usize, r: usize) -> Result<Codec> {
        self.check_reserved()?;
        let builder = set(Codec::builder(k, r), ("field", self.field), &FIELDS, Builder::field)?;
        let builder = set(builder, ("transform", self.transform), &TRANSFORMS, Builder::transform)?;
        let builder = set(
            builder,
            ("construction", self.construction),
            &CONSTRUCTIONS,
            Builder::construction,
        )?;
        let builder =
            set(builder, ("streaming", self.streaming), &[(1, true)], Builder::streaming)?;
        Ok(set(builder, ("backend", self.backend), &BACKENDS, Builder::backend)?.build()?)
    }

    /// The settings for a matrix of the user's own, as those of the smallest codec that has them.
    pub(crate) fn for_matrix(&self) -> Result<Codec> {
        if self.construction != PYRIT_DEFAULT {
            let found = self.construction;
            return Err(fail(
                PYRIT_ERROR_ARGUMENT,
                format_args!(
                    "`options.construction` is {found}, but a matrix takes its place: expected 0"
                ),
            ));
        }
        let is_bytewise = matches!(self.field, PYRIT_DEFAULT | PYRIT_FIELD_BYTES);
        if is_bytewise && self.transform == PYRIT_TRANSFORM_PARITY {
            return Err(fail(
                PYRIT_ERROR_ARGUMENT,
                format_args!("a matrix over bytes has no parity transform"),
            ));
        }
        let construction = if is_bytewise { PYRIT_CONSTRUCTION_VANDERMONDE } else { PYRIT_DEFAULT };
        pyrit_options { construction, ..*self }.build_narrow(1, 0)
    }

    pub(crate) fn of(codec: &AnyCodec) -> pyrit_options {
        match codec {
            Either::Narrow(codec) => pyrit_options {
                field: number_of(&FIELDS, codec.field()),
                transform: number_of(&TRANSFORMS, codec.transform()),
                backend: number_of(&BACKENDS, codec.backend()),
                construction: number_of(&CONSTRUCTIONS, codec.construction()),
                streaming: codec.is_streaming().into(),
                ..pyrit_options::default()
            },
            Either::Wide(codec) => pyrit_options {
                backend: number_of(&BACKENDS, codec.backend()),
                construction: number_of(&WIDE_CODES, codec.code()),
                ..pyrit_options::default()
            },
        }
    }
}

pub(crate) fn backend_name(backend: Backend) -> &'static CStr {
    match backend {
        Backend::Portable => c"portable",
        Backend::Sse => c"sse",
        Backend::Avx2 => c"avx2",
        Backend::Avx512 => c"avx512",
        Backend::Neon => c"neon",
        Backend::Wasm => c"wasm",
        _ => c"unknown",
    }
}
