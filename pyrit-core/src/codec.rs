//! The codec: its settings, encoding, and the making of plans.

use crate::construction::Shape;
use crate::engine::Engine;
use crate::math::powers;
use crate::shards::{self, IndexSet, List};
use crate::{Backend, Builder, Construction, Error, Field, Plan, Transform};
use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::fmt;
use once_cell::race::OnceBox;

/// An erasure code with `k` data shards and `r` parity shards.
///
/// It is cheap to build and to clone, and threads can share one. After the first of them, calls to
/// [`encode`](Codec::encode), [`verify`](Codec::verify) and [`update`](Codec::update) allocate
/// nothing and take no lock, unless the codec is parallel.
#[derive(Clone)]
pub struct Codec {
    pub(crate) shape: Shape,
    pub(crate) engine: Engine,
    /// Made on first use, as a codec that only rebuilds never needs it.
    encoder: Arc<OnceBox<Plan>>,
}

impl Codec {
    /// A code with `k` data shards and `r` parity shards, on the fastest backend of this CPU.
    ///
    /// # Errors
    ///
    /// If `k` is zero or `k + r` is above 256.
    pub fn new(k: usize, r: usize) -> Result<Codec, Error> {
        Codec::builder(k, r).build()
    }

    /// Like [`Codec::new`], with a choice of construction, field, transform, backend, streaming and threads.
    #[inline(always)]
    pub fn builder(k: usize, r: usize) -> Builder {
        Builder::new(k, r)
    }

    pub(crate) fn with_engine(shape: Shape, engine: Engine) -> Codec {
        Codec { shape, engine, encoder: Arc::default() }
    }

    /// `k`.
    #[inline]
    pub fn data_shards(&self) -> usize {
        self.shape.data
    }

    /// `r`.
    #[inline]
    pub fn parity_shards(&self) -> usize {
        self.shape.parity
    }

    /// `k + r`.
    #[inline]
    pub fn total_shards(&self) -> usize {
        self.shape.data + self.shape.parity
    }

    /// The field.
    pub fn field(&self) -> Field {
        self.engine.field
    }

    /// The transform.
    pub fn transform(&self) -> Transform {
        self.engine.transform
    }

    /// The construction.
    pub fn construction(&self) -> Construction {
        self.shape.construction
    }

    /// The backend.
    pub fn backend(&self) -> Backend {
        self.engine.backend
    }

    /// Whether it was built with [`Builder::streaming`].
    pub fn is_streaming(&self) -> bool {
        self.engine.streaming
    }

    /// The bytes in a block: 256, 384 or 512, by the field, or 1 in a bytewise construction.
    ///
    /// Shards can be cut at any multiple of this and the pieces coded apart. A cut anywhere else
    /// gives other bytes.
    pub fn block_len(&self) -> usize {
        self.engine.block_len()
    }

    /// The element by which a data shard is multiplied in a parity shard. Both count from 0.
    ///
    /// In the default construction, row 0 is all ones. No element of the matrix is zero, so zero means a
    /// place outside it.
    pub fn coefficient(&self, parity_row: usize, data_column: usize) -> u8 {
        if parity_row >= self.shape.parity || data_column >= self.shape.data {
            return 0;
        }
        self.shape
            .with_code(self.field(), |code| code.element(self.shape.data, parity_row, data_column))
            .unwrap_or_else(|| powers::element(parity_row, data_column))
    }

    /// Computes the `r` parity shards of the `k` data shards, overwriting whatever they held.
    ///
    /// ```
    /// let codec = pyrit_core::Codec::new(2, 1)?;
    /// let mut parity = [[0; 3]];
    /// codec.encode(&[[1, 2, 3], [4, 4, 4]], &mut parity)?;
    /// assert_eq!(parity, [[5, 6, 7]]); // The first parity shard is the XOR of the data.
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the number of shards is wrong or their lengths differ.
    pub fn encode(
        &self,
        data: &[impl AsRef<[u8]>],
        parity: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        shards::check_count("data", data.len(), self.shape.data)?;
        shards::check_count("parity", parity.len(), self.shape.parity)?;
        self.encoder().overwrite(data, parity)
    }

    /// Tells whether `parity` is what [`Codec::encode`] gives for `data`.
    ///
    /// That does not prove that they are the shards that were written. Zeros pass in every construction,
    /// and [`Construction::Vandermonde`] shards pass in some wrong orders. Only a hash of the content tells.
    ///
    /// ```
    /// let codec = pyrit_core::Codec::new(2, 1)?;
    /// assert!(codec.verify(&[[1, 2], [4, 4]], &[[5, 6]])?);
    /// assert!(!codec.verify(&[[1, 2], [4, 4]], &[[5, 0]])?);
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the number of shards is wrong or their lengths differ.
    pub fn verify(
        &self,
        data: &[impl AsRef<[u8]>],
        parity: &[impl AsRef<[u8]>],
    ) -> Result<bool, Error> {
        let mut all = List::new();
        shards::borrow(&mut all, "data", data, self.shape.data)?;
        shards::borrow(&mut all, "parity", parity, self.shape.parity)?;
        let (inputs, outputs) = all.split_at(self.shape.data);
        self.encoder().compare(inputs, outputs)
    }

    /// Works out how to compute the shards `wanted`, data or parity, from `k` of those `present`.
    ///
    /// Both lists may be in any order. The plan reads the `k` lowest-numbered shards of `present`:
    /// to choose them yourself, name just those. **It takes them in ascending order**, which
    /// [`Plan::sources`] gives, and not in the order of `present`. See [`Plan`] for an example.
    ///
    /// # Errors
    ///
    /// If an index is out of range or repeated within its list, or fewer than `k` are present.
    pub fn plan(&self, present: &[usize], wanted: &[usize]) -> Result<Plan, Error> {
        let total = self.total_shards();
        let present = IndexSet::of(present.iter().copied(), total)?;
        IndexSet::of(wanted.iter().copied(), total)?;
        let mut sources = Vec::with_capacity(self.shape.data);
        sources.extend((0..total).filter(|&index| present.contains(index)).take(self.shape.data));
        if sources.len() < self.shape.data {
            return Err(Error::TooFewShards { present: sources.len(), needed: self.shape.data });
        }
        Ok(self.checked_plan(sources, wanted.to_vec()))
    }

    /// Encoding is the plan that has the data and wants the parity.
    #[inline]
    pub(crate) fn encoder(&self) -> &Plan {
        self.encoder.get().unwrap_or_else(|| self.make_encoder())
    }

    #[cold]
    fn make_encoder(&self) -> &Plan {
        self.encoder.get_or_init(|| {
            let (data, parity) = (0..self.shape.data, self.shape.data..self.total_shards());
            Box::new(self.checked_plan(data.collect(), parity.collect()))
        })
    }

    fn checked_plan(&self, sources: Vec<usize>, wanted: Vec<usize>) -> Plan {
        let program = self.shape.program(&self.engine, &sources, &wanted);
        Plan { engine: self.engine, program, sources, wanted, shape: Some(self.shape) }
    }
}

impl fmt::Debug for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codec")
            .field("data_shards", &self.shape.data)
            .field("parity_shards", &self.shape.parity)
            .field("field", &self.field())
            .field("transform", &self.transform())
            .field("construction", &self.construction())
            .field("backend", &self.backend())
            .field("variant", &self.engine.kernels.variant())
            .finish_non_exhaustive()
    }
}
