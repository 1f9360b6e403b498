//! A matrix made ready for the kernels, with the numbers of the shards on its two sides.

use crate::construction::Shape;
use crate::engine::Engine;
use crate::shards;
use crate::{Backend, Error, Field};
use alloc::vec::Vec;
use arrayvec::ArrayVec;
use core::fmt;
use pyrit_kernels::{MAX_SHARDS, Outputs, Program, Room, Stripe, Uneven};

/// Computes some shards from others, in one pass, as often as you like.
///
/// [`Codec::plan`](crate::Codec::plan) makes one for a loss pattern, and
/// [`Matrix::plan`](crate::Matrix::plan) for a matrix of your own.
///
/// ```
/// let codec = pyrit_core::Codec::new(3, 2)?;
/// let mut shards = vec![vec![1; 500], vec![2; 500], vec![3; 500], vec![0; 500], vec![0; 500]];
/// let (data, parity) = shards.split_at_mut(3);
/// codec.encode(data, parity)?;
///
/// let plan = codec.plan(&[4, 3, 2, 0], &[1])?;
/// assert_eq!(plan.sources(), [0, 2, 3]);
/// let inputs: Vec<_> = plan.sources().iter().map(|&index| &shards[index]).collect();
/// let mut outputs = [[0; 500]];
/// plan.apply(&inputs, &mut outputs)?;
/// assert_eq!(outputs[0], [2; 500]);
/// # Ok::<(), pyrit_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Plan {
    pub(crate) engine: Engine,
    pub(crate) program: Program,
    /// In ascending order.
    pub(crate) sources: Vec<usize>,
    pub(crate) wanted: Vec<usize>,
    /// `None` for a custom matrix, which has no twin in `Gf256` for the bytes after the planes.
    pub(crate) shape: Option<Shape>,
}

impl Plan {
    /// The shards to fetch, in the order that [`Plan::apply`] takes them.
    #[inline]
    pub fn sources(&self) -> &[usize] {
        &self.sources
    }

    /// Overwrites `outputs`, in the order in which they were wanted, from `inputs`, in the order of
    /// [`Plan::sources`]. It allocates nothing and takes no lock, unless the plan is parallel.
    ///
    /// # Errors
    ///
    /// If the number of shards is wrong, their lengths differ, or a custom matrix cannot take that
    /// length.
    pub fn apply(
        &self,
        inputs: &[impl AsRef<[u8]>],
        outputs: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        shards::check_count("inputs", inputs.len(), self.sources.len())?;
        shards::check_count("outputs", outputs.len(), self.wanted.len())?;
        self.overwrite(inputs, outputs)
    }

    /// The same plan on another backend.
    ///
    /// # Errors
    ///
    /// If the CPU lacks it.
    pub fn with_backend(self, backend: Backend) -> Result<Plan, Error> {
        let family = self.engine.family.asked_for(self.engine.field != Field::Bytes, Some(backend));
        let engine = Engine { backend, kernels: family.on(backend)?, ..self.engine };
        let program = match self.shape {
            Some(shape) => shape.program(&engine, &self.sources, &self.wanted),
            None => self.program.on(engine.target()),
        };
        Ok(Plan { program, engine, ..self })
    }

    /// The same plan with threads switched on or off, as by
    /// [`Builder::parallel`](crate::Builder::parallel). Needs the feature `rayon`.
    #[cfg(feature = "rayon")]
    #[must_use]
    pub fn with_parallel(self, parallel: bool) -> Plan {
        Plan { engine: Engine { parallel, ..self.engine }, ..self }
    }

    /// The same plan with [streaming](crate::Builder::streaming) switched on or off.
    #[must_use]
    pub fn with_streaming(self, streaming: bool) -> Plan {
        Plan { engine: Engine { streaming, ..self.engine }, ..self }
    }

    /// The lists have the right number of shards. This is most of what a packet's call costs.
    #[inline]
    pub(crate) fn overwrite(
        &self,
        inputs: &[impl AsRef<[u8]>],
        outputs: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        // The closure is called in two frames, and a packet would notice a further call.
        self.with_stripe(
            inputs,
            outputs,
            #[inline(always)]
            |stripe| {
                self.engine.run(&self.program, stripe);
            },
        )
    }

    /// Checks the lengths of the right number of shards, and hands them to `run`.
    #[inline]
    pub(crate) fn with_stripe(
        &self,
        inputs: &[impl AsRef<[u8]>],
        outputs: &mut [impl AsMut<[u8]>],
        run: impl FnOnce(Stripe),
    ) -> Result<(), Error> {
        match inputs.len() + outputs.len() {
            ..=MAX_SHARDS => self.with_room::<MAX_SHARDS>(inputs, outputs, run),
            _ => self.with_room::<{ 2 * MAX_SHARDS }>(inputs, outputs, run),
        }
    }

    /// Each size has a frame of its own, so that the usual calls take less of the stack.
    #[inline(never)]
    fn with_room<const SHARDS: usize>(
        &self,
        inputs: &[impl AsRef<[u8]>],
        outputs: &mut [impl AsMut<[u8]>],
        run: impl FnOnce(Stripe),
    ) -> Result<(), Error> {
        let mut room = Room::<SHARDS>::EMPTY;
        let stripe = match Stripe::gather(&mut room, inputs, outputs) {
            Ok(stripe) => stripe,
            Err(uneven) => return Err(self.name(uneven, inputs, outputs)),
        };
        self.check_multiple(stripe.shard_len())?;
        run(stripe);
        Ok(())
    }

    /// `uneven` differs from the first shard, which may be the one at fault.
    #[cold]
    #[inline(never)]
    fn name(
        &self,
        Uneven { at, expected, found }: Uneven,
        inputs: &[impl AsRef<[u8]>],
        outputs: &mut [impl AsMut<[u8]>],
    ) -> Error {
        let mut lengths = ArrayVec::<_, { 2 * MAX_SHARDS }>::new();
        lengths.extend(inputs.iter().map(|shard| shard.as_ref().len()));
        lengths.extend(outputs.iter_mut().map(|shard| shard.as_mut().len()));
        // These two stand, whatever the shards say now.
        (lengths[0], lengths[at]) = (expected, found);
        self.check_alike(lengths.iter().copied()).expect_err("two lengths differ")
    }

    /// `lengths` has those of the inputs, and then those of the outputs.
    fn check_alike(&self, lengths: impl Iterator<Item = usize> + Clone) -> Result<(), Error> {
        let indices = self.sources.iter().chain(&self.wanted).copied();
        shards::check_alike(indices.zip(lengths), self.sources.len())
    }

    /// The lists have the right number of shards.
    pub(crate) fn compare(&self, inputs: &[&[u8]], outputs: &[&[u8]]) -> Result<bool, Error> {
        let len = inputs[0].len();
        if inputs.iter().chain(outputs).any(|shard| shard.len() != len) {
            self.check_alike(inputs.iter().chain(outputs).map(|shard| shard.len()))?;
        }
        self.check_multiple(len)?;
        Ok(self.run(inputs, Outputs::Compare(outputs)))
    }

    /// For shards that are fully checked. Returns false if compared outputs differ.
    pub(crate) fn run(&self, inputs: &[&[u8]], outputs: Outputs) -> bool {
        self.engine.run(&self.program, Stripe::new(inputs, outputs))
    }

    #[inline]
    pub(crate) fn check_multiple(&self, len: usize) -> Result<(), Error> {
        let has_only_planes = self.shape.is_none() && self.engine.field != Field::Bytes;
        match has_only_planes.then(|| self.engine.field.bits()) {
            Some(multiple) if !len.is_multiple_of(multiple) => {
                Err(Error::LengthNotMultiple { len, multiple })
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("sources", &self.sources)
            .field("wanted", &self.wanted)
            .field("backend", &self.engine.backend)
            .finish_non_exhaustive()
    }
}
