//! The matrices of a codec, and the way from each to a program.

use crate::Field;
use crate::dispatch::Family;
use crate::engine::Engine;
use crate::fft::{network, runs};
use crate::math::bytewise::{Evaluation, IsalCauchy, Jerasure};
use crate::math::code::{Code, Decoding};
use crate::math::{cauchy::Cauchy, fourier, fourier::Fourier, powers};
use pyrit_kernels::{Network, Program, Structure};

/// The matrix of a code. Each gives other parity bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Construction {
    /// The sparsest for storage shapes. Parity shard 0 is the XOR of the data, and parity can be added
    /// later.
    #[default]
    Cauchy,
    /// An FFT in the ring, for shards that were written with it. Its parity shard 0 is not the XOR of the
    /// data, parity cannot be added later, and it takes only
    /// [`Transform::Embedding`](crate::Transform::Embedding). For new shards,
    /// [`Construction::Vandermonde`] is faster.
    ///
    /// With `m` the smallest power of two that is at least min(`k`, `r`), the field must have
    /// `m` + max(`k`, `r`) elements.
    Fourier,
    /// Bytewise, with the bytes of klauspost/reedsolomon's default, reed-solomon-erasure and
    /// tape-reed-solomon.
    ///
    /// The bytewise constructions take only [`Field::Bytes`], and no parity transform. Their shards can be
    /// cut and padded anywhere. In all but [`Construction::Jerasure`], parity can be added later.
    ///
    /// ```
    /// use pyrit_core::{Codec, Construction, Field};
    ///
    /// let codec = Codec::builder(10, 4).construction(Construction::Vandermonde).build()?;
    /// assert_eq!((codec.field(), codec.block_len()), (Field::Bytes, 1));
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    Vandermonde,
    /// Bytewise, with the bytes of ISA-L's `gf_gen_cauchy1_matrix`.
    IsalCauchy,
    /// Bytewise, with the bytes of zfec.
    Zfec,
    /// Bytewise, with the bytes of ISA-L's `gf_gen_rs_matrix`. Parity shards 0 and 1 are RAID-6's P and Q.
    ///
    /// It takes only the shapes in which every loss of `r` shards can be rebuilt: those where `k` or `r` is
    /// at most 3, those where one is 4 and the other at most 21, and 5+5.
    IsalVandermonde,
    /// Bytewise, with the bytes of Jerasure's `reed_sol_van` at `w = 8`. Parity shard 0 is the XOR of the
    /// data.
    ///
    /// Parity cannot be added later: from `r = 2` on, the last shard changes with `r`. So build the codec
    /// with the writer's `r`, even if the last shards are lost.
    Jerasure,
}

impl Construction {
    #[inline(always)]
    pub(crate) fn family(self) -> Family {
        match self {
            Construction::Cauchy => Family::RING,
            Construction::Fourier => Family::FOURIER,
            _ => Family::BYTEWISE,
        }
    }

    #[inline(always)]
    pub(crate) fn is_bytewise(self) -> bool {
        !matches!(self, Construction::Cauchy | Construction::Fourier)
    }
}

/// All that a code's matrices depend on, beside the field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub construction: Construction,
    pub data: usize,
    pub parity: usize,
}

impl Shape {
    /// The elements that the field must have.
    pub fn points(&self) -> usize {
        match self.construction {
            Construction::Fourier => fourier::points(self.data, self.parity),
            _ => self.data.saturating_add(self.parity),
        }
    }

    /// `None` for the one construction that is no [`Code`], which [`powers`] serves.
    pub fn with_code<T>(&self, field: Field, work: impl FnOnce(&dyn Code) -> T) -> Option<T> {
        Some(match self.construction {
            Construction::Cauchy => work(&Cauchy::of(field)),
            Construction::Fourier => work(&Fourier::new(field, self.data, self.parity)),
            Construction::Vandermonde => work(&Evaluation::Vandermonde),
            Construction::IsalCauchy => work(&IsalCauchy),
            Construction::Zfec => work(&Evaluation::Zfec),
            Construction::IsalVandermonde => return None,
            Construction::Jerasure => work(&Jerasure { parity: self.parity }),
        })
    }

    /// From the `k` shards `sources`, in ascending order, to the shards `wanted`.
    pub fn program(&self, engine: &Engine, sources: &[usize], wanted: &[usize]) -> Program {
        let decoding = |field| self.with_code(field, |code| code.decoding(sources, wanted));
        let size = (sources.len(), wanted.len());
        let Some(planes) = decoding(engine.field) else {
            let fill = |matrix: &mut [u8], _: &mut [u8]| powers::fill(sources, wanted, matrix);
            return Program::new(engine.target(), size, Structure::Unknown, &fill);
        };
        let encodes = sources.iter().all(|&shard| shard < self.data);
        let butterflies = || self.least_butterflies(&planes, encodes);
        let write_network = || {
            let mut steps = Network::new(size, 8 * butterflies());
            match encodes {
                true => network::encode(
                    &Fourier::new(engine.field, self.data, self.parity),
                    &planes,
                    &mut steps,
                ),
                false => network::multiply(&planes, &mut steps),
            }
            steps
        };
        let write_runs = |run_len| runs::multiply(&planes, run_len);
        let structure = match self.construction {
            Construction::Cauchy => Structure::Cauchy { sources, wanted },
            // No FFT copies a shard.
            _ if wanted.iter().any(|shard| sources.binary_search(shard).is_ok()) => {
                Structure::Unknown
            }
            Construction::Fourier => {
                Structure::Network { butterflies: butterflies(), write: &write_network }
            }
            _ => Structure::Runs(&write_runs),
        };
        Program::new(engine.target(), size, structure, &|matrix, tail| {
            planes.fill(sources, wanted, matrix);
            if !tail.is_empty()
                && let Some(bytes) = decoding(Field::Gf256)
            {
                bytes.fill(sources, wanted, tail);
            }
        })
    }

    /// In the Fourier construction, the inputs go through most layers of one transform, whatever is wanted.
    fn least_butterflies(&self, decoding: &Decoding, encodes: bool) -> usize {
        let len = match encodes {
            true => fourier::run_len(self.data, self.parity),
            false => network::span(decoding) / 2,
        };
        len.max(self.data) * len.max(1).ilog2() as usize / 2
    }
}
