//! The shards of one call, with the proof that they have one length.

use core::mem::MaybeUninit;
use core::slice;

/// The shards on the result's side of a call.
pub enum Outputs<'a, 'b> {
    /// They become the products.
    Overwrite(&'a mut [&'b mut [u8]]),
    /// The products are added to them.
    Add(&'a mut [&'b mut [u8]]),
    /// They are compared with the products.
    Compare(&'a [&'b [u8]]),
}

/// At least one input, and any number of outputs, all of one length.
pub struct Stripe<'a, 'b> {
    inputs: &'a [&'a [u8]],
    outputs: Outputs<'a, 'b>,
    len: usize,
}

/// The first shard whose length is not that of the first input.
pub struct Uneven {
    /// Counted through the inputs and then the outputs.
    pub at: usize,
    /// The length of the first input.
    pub expected: usize,
    /// Its own.
    pub found: usize,
}

/// Room on the caller's stack for the lists of a [`Stripe`] of up to `SHARDS` shards.
pub struct Room<const SHARDS: usize>([MaybeUninit<*mut [u8]>; SHARDS]);

impl<const SHARDS: usize> Room<SHARDS> {
    /// It costs nothing, as nothing is written.
    pub const EMPTY: Self = Room([MaybeUninit::uninit(); _]);
}

impl<'a, 'b> Stripe<'a, 'b> {
    /// # Panics
    ///
    /// If there is no input, or the lengths differ.
    #[inline]
    pub fn new(inputs: &'a [&'a [u8]], outputs: Outputs<'a, 'b>) -> Self {
        let len = inputs[0].len();
        assert!(inputs.iter().all(|shard| shard.len() == len));
        assert!(match &outputs {
            Outputs::Overwrite(list) | Outputs::Add(list) =>
                list.iter().all(|shard| shard.len() == len),
            Outputs::Compare(list) => list.iter().all(|shard| shard.len() == len),
        });
        Stripe { inputs, outputs, len }
    }

    /// Asks each shard for its bytes once, and checks its length in the same loop. The outputs are to
    /// be overwritten.
    ///
    /// # Panics
    ///
    /// If there is no input, or the shards do not fit the room.
    #[inline(always)]
    pub fn gather<const SHARDS: usize>(
        room: &'a mut Room<SHARDS>,
        inputs: &'a [impl AsRef<[u8]>],
        outputs: &'b mut [impl AsMut<[u8]>],
    ) -> Result<Self, Uneven> {
        let (read, written) = room.0[..inputs.len() + outputs.len()].split_at_mut(inputs.len());
        let first = inputs[0].as_ref();
        let expected = first.len();
        read[0].write((&raw const *first).cast_mut());
        for at in 1..inputs.len() {
            let shard = inputs[at].as_ref();
            if shard.len() != expected {
                return Err(Uneven { at, expected, found: shard.len() });
            }
            read[at].write((&raw const *shard).cast_mut());
        }
        for (at, (place, shard)) in written.iter_mut().zip(outputs).enumerate() {
            let shard = shard.as_mut();
            if shard.len() != expected {
                return Err(Uneven { at: inputs.len() + at, expected, found: shard.len() });
            }
            place.write(shard);
        }
        // SAFETY: every place of both lists now holds a reference that is still borrowed, and
        // references have the layout of raw pointers.
        let (inputs, outputs) = unsafe {
            (
                slice::from_raw_parts(read.as_ptr().cast(), read.len()),
                slice::from_raw_parts_mut(written.as_mut_ptr().cast(), written.len()),
            )
        };
        Ok(Stripe { inputs, outputs: Outputs::Overwrite(outputs), len: expected })
    }

    /// The length of each shard.
    #[inline(always)]
    pub fn shard_len(&self) -> usize {
        self.len
    }

    /// The inputs and the outputs.
    #[inline(always)]
    pub fn into_sides(self) -> (&'a [&'a [u8]], Outputs<'a, 'b>) {
        (self.inputs, self.outputs)
    }
}
