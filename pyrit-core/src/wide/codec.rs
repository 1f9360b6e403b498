//! The wide codec: its settings, encoding, and the cutting of bytes into shards.

use super::engine::Engine;
use super::{WideBuilder, WideCode};
use crate::{Backend, Error, ShardBuf, shards, split};
use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::fmt;
use once_cell::race::OnceBox;
use pyrit_kernels::wide::{Code, Output, Program, Scratch};

/// An erasure code of up to 65,536 shards, whose time grows with the logarithm of their number.
///
/// Its calls are those of [`Codec`](crate::Codec), and its bytes are those of a [`WideCode`].
///
/// ```
/// use pyrit_core::{WideCode, WideCodec};
///
/// let codec = WideCodec::new(334, 666, WideCode::ReedSolomonSimd)?;
/// let data = codec.split(&[7; 100_000]);
/// let mut parity = vec![vec![0; data[0].len()]; 666];
/// codec.encode(&data, &mut parity)?;
///
/// let mut shards = vec![None; 666];
/// shards.extend(parity.drain(332..).map(Some));
/// codec.reconstruct_data(&mut shards)?;
/// assert_eq!(codec.join(&shards, 100_000)?, [7; 100_000]);
/// # Ok::<(), pyrit_core::Error>(())
/// ```
///
/// It is cheap to build and to clone, and threads can share one. It keeps scratch for each call that
/// runs at once, whose size depends only on the shape and stays under 32 MiB. Once it has that,
/// [`encode`](WideCodec::encode) and [`verify`](WideCodec::verify) allocate nothing and take no lock,
/// unless the codec is parallel.
#[derive(Clone)]
pub struct WideCodec {
    pub(super) shape: Code,
    pub(super) engine: Engine,
    pub(super) shared: Arc<Shared>,
}

/// With its clones and its plans.
pub(super) struct Shared {
    pub scratch: Scratch,
    /// Made on first use, as a codec that only rebuilds never needs it.
    encoder: OnceBox<Program>,
}

impl WideCodec {
    /// A code with `k` data shards and `r` parity shards, on the fastest backend of this CPU.
    ///
    /// # Errors
    ///
    /// If `k` is zero or `code` does not hold the shape.
    pub fn new(k: usize, r: usize, code: WideCode) -> Result<WideCodec, Error> {
        WideCodec::builder(k, r, code).build()
    }

    /// Like [`WideCodec::new`], with a choice of backend and threads.
    pub fn builder(k: usize, r: usize, code: WideCode) -> WideBuilder {
        WideBuilder::new(k, r, code)
    }

    pub(super) fn with_engine(shape: Code, engine: Engine) -> WideCodec {
        let scratch = Scratch::new(shape.data() + shape.parity());
        WideCodec { shape, engine, shared: Arc::new(Shared { scratch, encoder: OnceBox::new() }) }
    }

    /// `k`.
    #[inline]
    pub fn data_shards(&self) -> usize {
        self.shape.data()
    }

    /// `r`.
    #[inline]
    pub fn parity_shards(&self) -> usize {
        self.shape.parity()
    }

    /// `k + r`.
    #[inline]
    pub fn total_shards(&self) -> usize {
        self.shape.data() + self.shape.parity()
    }

    /// The code.
    pub fn code(&self) -> WideCode {
        self.engine.code
    }

    /// The backend.
    pub fn backend(&self) -> Backend {
        self.engine.backend
    }

    /// The bytes in a block: 64, but 2 in [`WideCode::Jam`] and 1 in [`WideCode::Leopard8`].
    ///
    /// Shards can be cut at any multiple of this and the pieces coded apart. A cut anywhere else
    /// gives other bytes.
    pub fn block_len(&self) -> usize {
        self.code().layout().block_len()
    }

    /// Computes the `r` parity shards of the `k` data shards, overwriting whatever they held.
    ///
    /// # Errors
    ///
    /// If the number of shards is wrong, their lengths differ, or the code cannot take that length.
    pub fn encode(
        &self,
        data: &[impl AsRef<[u8]>],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        self.run_encoder(data, parity.iter_mut().map(AsMut::as_mut)).map(drop)
    }

    /// Tells whether `parity` is what [`WideCodec::encode`] gives for `data`.
    ///
    /// # Errors
    ///
    /// As for [`WideCodec::encode`].
    pub fn verify(
        &self,
        data: &[impl AsRef<[u8]>],
        parity: &[impl AsRef<[u8]>],
    ) -> Result<bool, Error> {
        self.run_encoder(data, parity.iter().map(AsRef::as_ref))
    }

    fn run_encoder(
        &self,
        data: &[impl AsRef<[u8]>],
        parity: impl ExactSizeIterator<Item = impl Output>,
    ) -> Result<bool, Error> {
        shards::check_count("data", data.len(), self.data_shards())?;
        shards::check_count("parity", parity.len(), self.parity_shards())?;
        let (program, data) = (self.encoder(), data.iter().map(AsRef::as_ref));
        program.call(&self.shared.scratch, data, parity, |call| {
            self.engine.run(program, call, &|at| at)
        })
    }

    #[inline]
    fn encoder(&self) -> &Program {
        let make = || Box::new(Program::encoder(self.shape, self.engine.kernels));
        self.shared.encoder.get_or_init(make)
    }

    /// Copies `bytes` into `k` data shards of `bytes.len().div_ceil(k)` bytes, or of one more if that
    /// is odd and the code has 16 bits. The end is padded with zeros.
    ///
    /// The shards do not record the length. Store it with them for [`WideCodec::join`].
    pub fn split(&self, bytes: &[u8]) -> Vec<ShardBuf> {
        let least = bytes.len().div_ceil(self.data_shards());
        let shard_len = least + usize::from(!self.code().layout().takes(least));
        split::split(bytes, self.data_shards(), shard_len)
    }

    /// Gives back the `len` bytes that [`WideCodec::split`] was given, as
    /// [`Codec::join`](crate::Codec::join) does.
    ///
    /// # Errors
    ///
    /// If a data shard is `None` (call [`WideCodec::reconstruct_data`] first), the number of shards is
    /// wrong, their lengths differ, or they are not `len` bytes and padding.
    pub fn join(&self, shards: &[Option<impl AsRef<[u8]>>], len: usize) -> Result<Vec<u8>, Error> {
        if shards.len() != self.total_shards() {
            shards::check_count("shards", shards.len(), self.data_shards())?;
        }
        let data = shards[..self.data_shards()].iter().enumerate().map(|(index, shard)| {
            shard.as_ref().map(AsRef::as_ref).ok_or(Error::MissingShard { index })
        });
        split::join(&data.collect::<Result<Vec<_>, _>>()?, len)
    }
}

impl fmt::Debug for WideCodec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WideCodec")
            .field("data_shards", &self.data_shards())
            .field("parity_shards", &self.parity_shards())
            .field("code", &self.code())
            .field("backend", &self.backend())
            .field("variant", &self.engine.kernels.variant())
            .finish_non_exhaustive()
    }
}
