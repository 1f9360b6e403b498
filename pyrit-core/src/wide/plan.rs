//! The work of one loss pattern of a wide code.

use super::WideCodec;
use super::codec::Shared;
use super::engine::Engine;
use crate::{Error, shards};
use alloc::{sync::Arc, vec, vec::Vec};
use core::fmt;
use pyrit_kernels::wide::Program;

/// Computes some shards of a wide code from `k` others, as often as you like.
///
/// ```
/// use pyrit_core::{WideCode, WideCodec};
///
/// let codec = WideCodec::new(300, 100, WideCode::Leopard16)?;
/// let mut shards: Vec<_> = (0..400).map(|number| vec![number as u8; 64]).collect();
/// let (data, parity) = shards.split_at_mut(300);
/// codec.encode(data, parity)?;
///
/// let plan = codec.plan(&Vec::from_iter(100..400), &[7])?;
/// let inputs: Vec<_> = plan.sources().iter().map(|&index| &shards[index]).collect();
/// let mut outputs = [[0; 64]];
/// plan.apply(&inputs, &mut outputs)?;
/// assert_eq!(outputs[0], [7; 64]);
/// # Ok::<(), pyrit_core::Error>(())
/// ```
#[derive(Clone)]
pub struct WidePlan {
    engine: Engine,
    shared: Arc<Shared>,
    program: Program,
    /// In ascending order.
    sources: Vec<usize>,
    wanted: Vec<usize>,
}

impl WideCodec {
    /// Works out how to compute the shards `wanted`, data or parity, from `k` of those `present`.
    ///
    /// Both lists may be in any order. The plan reads the `k` lowest-numbered shards of `present`:
    /// to choose them yourself, name just those. See [`WidePlan`] for an example.
    ///
    /// # Errors
    ///
    /// If an index is out of range or repeated within its list, or fewer than `k` are present.
    pub fn plan(&self, present: &[usize], wanted: &[usize]) -> Result<WidePlan, Error> {
        let sources = self.choose_sources(present, wanted)?;
        let program = Program::new(self.shape, self.engine.kernels, &sources, wanted);
        let (engine, shared) = (self.engine, Arc::clone(&self.shared));
        Ok(WidePlan { engine, shared, program, sources, wanted: wanted.to_vec() })
    }

    /// Checks both lists.
    pub(super) fn choose_sources(
        &self,
        present: &[usize],
        wanted: &[usize],
    ) -> Result<Vec<usize>, Error> {
        let (needed, total) = (self.data_shards(), self.total_shards());
        let marks = (!is_plain(present, total)).then(|| marks(present, total)).transpose()?;
        if !is_plain(wanted, total) {
            self::marks(wanted, total)?;
        }
        if present.len() < needed {
            return Err(Error::TooFewShards { present: present.len(), needed });
        }
        let Some(marks) = marks else { return Ok(present[..needed].to_vec()) };
        // Without a jump, which a random pattern would mispredict half of the time.
        let (mut sources, mut count) = (vec![0; present.len() + 1], 0);
        for (index, is_present) in marks.into_iter().enumerate() {
            sources[count] = index;
            count += usize::from(is_present);
        }
        sources.truncate(needed);
        Ok(sources)
    }
}

/// Whether the indices ascend and are below `count`, which takes no memory to check.
fn is_plain(indices: &[usize], count: usize) -> bool {
    indices.is_sorted_by(|a, b| a < b) && indices.last().is_none_or(|&last| last < count)
}

/// Whether each of `count` shards is named. Refuses an index that is repeated or out of range.
pub(super) fn marks(indices: &[usize], count: usize) -> Result<Vec<bool>, Error> {
    let mut marks = vec![false; count];
    for &index in indices {
        let mark = marks.get_mut(index).ok_or(Error::IndexOutOfRange { index, count })?;
        if core::mem::replace(mark, true) {
            return Err(Error::RepeatedIndex { index });
        }
    }
    Ok(marks)
}

impl WidePlan {
    /// The shards to fetch, in the order that [`WidePlan::apply`] takes them.
    #[inline]
    pub fn sources(&self) -> &[usize] {
        &self.sources
    }

    /// Overwrites `outputs`, in the order in which they were wanted, from `inputs`, in the order of
    /// [`WidePlan::sources`]. It shares its codec's scratch. Once each call that runs at once has that,
    /// it allocates nothing and takes no lock, unless the codec is parallel.
    ///
    /// # Errors
    ///
    /// If the number of shards is wrong, their lengths differ, or the code cannot take that length.
    pub fn apply(
        &self,
        inputs: &[impl AsRef<[u8]>],
        outputs: &mut [impl AsMut<[u8]>],
    ) -> Result<(), Error> {
        shards::check_count("inputs", inputs.len(), self.sources.len())?;
        shards::check_count("outputs", outputs.len(), self.wanted.len())?;
        let number = |at: usize| match at.checked_sub(self.sources.len()) {
            None => self.sources[at],
            Some(output) => self.wanted[output],
        };
        let (inputs, outputs) =
            (inputs.iter().map(AsRef::as_ref), outputs.iter_mut().map(AsMut::as_mut));
        self.program.call(&self.shared.scratch, inputs, outputs, |call| {
            self.engine.run(&self.program, call, &number).map(drop)
        })
    }
}

impl fmt::Debug for WidePlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WidePlan")
            .field("sources", &self.sources)
            .field("wanted", &self.wanted)
            .field("code", &self.engine.code)
            .field("backend", &self.engine.backend)
            .finish_non_exhaustive()
    }
}
