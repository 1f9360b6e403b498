//! Chooses the backend and the threads of a wide codec.

use super::engine::{Engine, Threads};
use super::{WideCode, WideCodec};
use crate::{Backend, Error};

/// The settings of a [`WideCodec`], from [`WideCodec::builder`]. None of them changes the bytes.
///
/// ```
/// use pyrit_core::{Backend, WideCode, WideCodec};
///
/// let codec = WideCodec::builder(342, 681, WideCode::Jam).backend(Backend::Portable).build()?;
/// assert_eq!(codec.backend(), Backend::Portable);
/// # Ok::<(), pyrit_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct WideBuilder {
    data: usize,
    parity: usize,
    code: WideCode,
    backend: Option<Backend>,
    threads: Option<Threads>,
}

impl WideBuilder {
    pub(super) fn new(data: usize, parity: usize, code: WideCode) -> WideBuilder {
        WideBuilder { data, parity, code, backend: None, threads: None }
    }

    /// Sets the backend. The default is the fastest on this CPU.
    pub fn backend(self, backend: Backend) -> WideBuilder {
        WideBuilder { backend: Some(backend), ..self }
    }

    /// Lets the codec and its plans split large jobs over the rayon pool that the caller is in, or
    /// else the global one. Each thread takes some bytes of all shards, so small jobs and short
    /// shards stay on the calling thread. Needs the feature `rayon`.
    #[cfg(feature = "rayon")]
    pub fn parallel(self, parallel: bool) -> WideBuilder {
        WideBuilder { threads: parallel.then_some(super::threads::run), ..self }
    }

    /// Makes the codec.
    ///
    /// # Errors
    ///
    /// If `k` is zero, the code does not hold the shape, or the CPU lacks the backend.
    pub fn build(self) -> Result<WideCodec, Error> {
        let shape = self.code.with_shape(self.data, self.parity)?;
        let backend = self.backend.unwrap_or_else(Backend::fastest);
        let kernels = backend.wide_kernels()?;
        let engine = Engine { code: self.code, backend, kernels, threads: self.threads };
        Ok(WideCodec::with_engine(shape, engine))
    }
}
