//! Coding from inputs that arrive one at a time.

use crate::shards::{self, IndexSet};
use crate::{Codec, Error, Plan};
use alloc::vec::Vec;
use core::fmt;
use pyrit_kernels::Outputs;

/// Outputs under construction, from [`Codec::encode_incrementally`] or
/// [`Plan::apply_incrementally`].
///
/// Inputs come in any order, and need not be kept once added. The outputs are right only when
/// [`Incremental::finish`] has returned `Ok`.
#[must_use = "the outputs are not complete until `finish` succeeds"]
pub struct Incremental<'a> {
    plan: &'a Plan,
    outputs: Vec<&'a mut [u8]>,
    /// Unknown at first only if there are no outputs.
    len: Option<usize>,
    added: IndexSet,
}

impl Codec {
    /// Starts to encode into the `r` buffers `parity`, which need not be zeroed.
    ///
    /// ```
    /// let codec = pyrit_core::Codec::new(2, 2)?;
    /// let mut parity = [[0xff; 5]; 2];
    /// let mut encoder = codec.encode_incrementally(&mut parity)?;
    /// encoder.add(1, b"later")?;
    /// encoder.add(0, b"first")?;
    /// encoder.finish()?;
    /// assert!(codec.verify(&[b"first", b"later"], &parity)?);
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the number of buffers is wrong or their lengths differ.
    pub fn encode_incrementally<'a>(
        &'a self,
        parity: &'a mut [impl AsMut<[u8]>],
    ) -> Result<Incremental<'a>, Error> {
        Incremental::new(self.encoder(), "parity", parity.iter_mut().map(AsMut::as_mut).collect())
    }
}

impl Plan {
    /// Starts [`Plan::apply`] for sources that arrive one at a time.
    ///
    /// ```
    /// let plan = pyrit_core::Codec::new(2, 1)?.plan(&[1, 2], &[0])?;
    /// let mut outputs = [[0xff; 2]];
    /// let mut rebuild = plan.apply_incrementally(&mut outputs)?;
    /// rebuild.add(2, [5, 6])?;
    /// rebuild.add(1, [4, 4])?;
    /// rebuild.finish()?;
    /// assert_eq!(outputs, [[1, 2]]);
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the number of buffers is wrong or their lengths differ.
    pub fn apply_incrementally<'a>(
        &'a self,
        outputs: &'a mut [impl AsMut<[u8]>],
    ) -> Result<Incremental<'a>, Error> {
        Incremental::new(self, "outputs", outputs.iter_mut().map(AsMut::as_mut).collect())
    }
}

impl<'a> Incremental<'a> {
    fn new(plan: &'a Plan, name: &'static str, outputs: Vec<&'a mut [u8]>) -> Result<Self, Error> {
        shards::check_count(name, outputs.len(), plan.wanted.len())?;
        let len = outputs.first().map(|shard| shard.len());
        if let Some(len) = len {
            shards::check_even(&outputs, |at| plan.wanted[at])?;
            plan.check_multiple(len)?;
        }
        Ok(Incremental { plan, outputs, len, added: IndexSet::default() })
    }

    /// Adds the shard numbered `index`.
    ///
    /// # Errors
    ///
    /// If it is not an input, was added before, or has the wrong length. Nothing changes then, and
    /// you can go on.
    pub fn add(&mut self, index: usize, shard: impl AsRef<[u8]>) -> Result<(), Error> {
        self.add_bytes(index, shard.as_ref())
    }

    fn add_bytes(&mut self, index: usize, shard: &[u8]) -> Result<(), Error> {
        let plan = self.plan;
        let column = plan.sources.binary_search(&index).map_err(|_| Error::NotASource { index })?;
        if self.added.contains(index) {
            return Err(Error::RepeatedIndex { index });
        }
        shards::check_lengths(&[shard], *self.len.get_or_insert(shard.len()), |_| index)?;
        let outputs = match self.added.len() {
            0 => Outputs::Overwrite(&mut self.outputs),
            _ => Outputs::Add(&mut self.outputs),
        };
        plan.engine.run_column(&plan.program, column, &[shard], outputs);
        self.added.insert(index);
        Ok(())
    }

    /// Confirms that every input was added, and so that the outputs are complete.
    ///
    /// # Errors
    ///
    /// Names the first input that is missing. You can still add it and finish again.
    pub fn finish(&self) -> Result<(), Error> {
        match self.plan.sources.iter().find(|&&index| !self.added.contains(index)) {
            Some(&index) => Err(Error::MissingShard { index }),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Incremental<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Incremental")
            .field("plan", self.plan)
            .field("added", &self.added.len())
            .finish_non_exhaustive()
    }
}
