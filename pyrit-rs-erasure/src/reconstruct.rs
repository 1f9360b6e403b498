//! Rebuilding, and the ways to hold a shard that may be lost.

use crate::code::Loss;
use crate::{Error, Field, ReedSolomon, checks};
use smallvec::SmallVec;

type List<T> = SmallVec<[T; 64]>;

/// The place of a shard that may be lost.
///
/// An `Option` is lost if it is `None`, and gets a new buffer. A pair of a buffer and a flag is lost if
/// the flag is false. That buffer is overwritten, and its flag is left as it was.
#[allow(clippy::len_without_is_empty, reason = "the methods are the original's")]
pub trait ReconstructShard<F: Field> {
    /// The shard's length, or `None` if it is lost.
    fn len(&self) -> Option<usize>;

    /// The shard, or `None` if it is lost.
    fn get(&mut self) -> Option<&mut [F::Elem]>;

    /// `Ok` with the shard. If it is lost, `Err(Ok)` with `len` elements to rebuild it in, or `Err(Err)`
    /// with the reason why there are none.
    #[allow(clippy::type_complexity, reason = "the signature is the original's")]
    fn get_or_initialize(
        &mut self,
        len: usize,
    ) -> Result<&mut [F::Elem], Result<&mut [F::Elem], Error>>;
}

impl<F: Field, T> ReconstructShard<F> for Option<T>
where
    T: AsRef<[F::Elem]> + AsMut<[F::Elem]> + FromIterator<F::Elem>,
{
    fn len(&self) -> Option<usize> {
        Some(self.as_ref()?.as_ref().len())
    }

    fn get(&mut self) -> Option<&mut [F::Elem]> {
        self.as_mut().map(T::as_mut)
    }

    fn get_or_initialize(
        &mut self,
        len: usize,
    ) -> Result<&mut [F::Elem], Result<&mut [F::Elem], Error>> {
        match self {
            Some(shard) => Ok(shard.as_mut()),
            None => Err(Ok(self.insert((0..len).map(|_| F::zero()).collect()).as_mut())),
        }
    }
}

impl<F: Field, T: AsRef<[F::Elem]> + AsMut<[F::Elem]>> ReconstructShard<F> for (T, bool) {
    fn len(&self) -> Option<usize> {
        self.1.then(|| self.0.as_ref().len())
    }

    fn get(&mut self) -> Option<&mut [F::Elem]> {
        self.1.then(|| self.0.as_mut())
    }

    fn get_or_initialize(
        &mut self,
        len: usize,
    ) -> Result<&mut [F::Elem], Result<&mut [F::Elem], Error>> {
        let (buffer, is_present) = (self.0.as_mut(), self.1);
        checks::same_len(buffer.len(), len).map_err(Err)?;
        if is_present { Ok(buffer) } else { Err(Ok(buffer)) }
    }
}

impl<F: Field> ReedSolomon<F> {
    /// Rebuilds every lost shard among all `slices`, from the first `k` that are there. Those are trusted.
    ///
    /// # Errors
    ///
    /// Also if fewer than `k` are there, or a lost one has no room to be rebuilt in.
    pub fn reconstruct<T: ReconstructShard<F>>(&self, slices: &mut [T]) -> Result<(), Error> {
        self.reconstruct_first(self.total_shard_count(), slices)
    }

    /// Like [`ReedSolomon::reconstruct`], but leaves lost parity alone.
    pub fn reconstruct_data<T: ReconstructShard<F>>(&self, slices: &mut [T]) -> Result<(), Error> {
        self.reconstruct_first(self.data_shard_count(), slices)
    }

    /// A user's own places can tell how they are called, so each gets the calls that the original makes.
    fn reconstruct_first(
        &self,
        count: usize,
        places: &mut [impl ReconstructShard<F>],
    ) -> Result<(), Error> {
        let k = self.data_shard_count();
        checks::count(places.len(), self.total_shard_count(), checks::ALL)?;
        let (mut present, mut common) = (0, None);
        for len in places.iter().filter_map(|place| place.len()) {
            if len == 0 {
                return Err(Error::EmptyShard);
            }
            checks::same_len(len, *common.get_or_insert(len))?;
            present += 1;
        }
        if present == places.len() {
            return Ok(());
        }
        let len = common.filter(|_| present >= k).ok_or(Error::TooFewShardsPresent)?;

        let (mut sources, mut inputs) = (List::new(), List::new());
        let (mut wanted, mut outputs) = (List::new(), List::new());
        for (index, place) in places.iter_mut().enumerate() {
            let found = if index < count {
                Some(place.get_or_initialize(len))
            } else {
                place.get().map(Ok)
            };
            match found {
                Some(Ok(shard)) if sources.len() < k => {
                    sources.push(index);
                    inputs.push(&*shard);
                }
                Some(Err(room)) => {
                    wanted.push(index);
                    outputs.push(room?);
                }
                _ => (),
            }
        }
        // A place may lend other than it told. As in the original, the lent slices need only agree.
        if sources.len() < k {
            return Err(Error::TooFewShardsPresent);
        }
        if wanted.is_empty() {
            return Ok(());
        }
        let mut lent =
            inputs.iter().map(|shard| shard.len()).chain(outputs.iter().map(|room| room.len()));
        lent.try_for_each(|len| checks::same_len(len, inputs[0].len()))?;
        let loss =
            Loss { sources: &sources, inputs: &inputs, wanted: &wanted, outputs: &mut outputs };
        F::pyrit_rebuild(&self.code, loss)
    }
}
