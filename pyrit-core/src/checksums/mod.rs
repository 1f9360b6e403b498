//! The CRCs of a call's shards, in the same pass as the coding.

mod dispatch;
mod stretch;
#[cfg(feature = "rayon")]
mod threads;

use crate::{Codec, Error, Plan, shards};
use core::fmt;
use pyrit_kernels::crc::Pieces;
use pyrit_kernels::{Outputs, Stripe, Usage};
use stretch::{Job, Stretch};

/// A standard CRC. It finds accidents, and is no defence against an attacker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Crc {
    /// Castagnoli's, as in iSCSI, HDFS and Ceph. That of `123456789` is `0xe3069283`.
    Crc32c,
    /// That of zlib and Ethernet. That of `123456789` is `0xcbf43926`.
    Crc32,
    /// That of NVMe and S3. That of `123456789` is `0xae8b14860a799888`.
    Crc64Nvme,
}

/// Receives the CRCs of all shards of a call to [`Codec::encode_with_checksums`] or
/// [`Plan::apply_with_checksums`].
///
/// Each call replaces the sums of the one before. Keep it for the next: once it has grown to a call's
/// size, it allocates nothing, unless the codec or plan is parallel.
///
/// ```
/// use pyrit_core::{Checksums, Codec, Crc};
///
/// let mut sums = Checksums::new(Crc::Crc32c);
/// let mut parity = [[0; 9]];
/// Codec::new(2, 1)?.encode_with_checksums(&[b"123456789", &[0; 9]], &mut parity, &mut sums)?;
/// assert_eq!(sums.of(0), [0xe3069283]);
/// assert_eq!(sums.of(2), [0xe3069283]); // The first parity shard is the XOR of the data.
/// # Ok::<(), pyrit_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Checksums {
    crc: Crc,
    /// `None` for one sum a shard.
    piece_len: Option<usize>,
    whole: Stretch,
    /// What each thread has found in its byte range.
    #[cfg(feature = "rayon")]
    stretches: alloc::vec::Vec<Stretch>,
}

impl Checksums {
    /// One sum for each shard. That of an empty shard is 0.
    pub fn new(crc: Crc) -> Checksums {
        Checksums {
            crc,
            piece_len: None,
            whole: Stretch::default(),
            #[cfg(feature = "rayon")]
            stretches: alloc::vec::Vec::new(),
        }
    }

    /// One sum for each `piece_len` bytes of each shard. The last piece may be short, and an empty shard
    /// has none.
    ///
    /// # Errors
    ///
    /// If `piece_len` is zero.
    pub fn every(self, piece_len: usize) -> Result<Checksums, Error> {
        match piece_len {
            0 => Err(Error::EmptyPiece),
            _ => Ok(Checksums { piece_len: Some(piece_len), ..Checksums::new(self.crc) }),
        }
    }

    /// The sums of shard `n` of the last call that succeeded, piece by piece. A CRC of 32 bits is in the
    /// low half.
    ///
    /// `n` counts the call's inputs and then its outputs. So it is the shard's index after encoding, but
    /// not after a plan. There are no sums for an `n` beyond the outputs.
    pub fn of(&self, n: usize) -> &[u64] {
        self.whole.of(n)
    }

    fn run(&mut self, plan: &Plan, stripe: Stripe) {
        let (inputs, Outputs::Overwrite(outputs)) = stripe.into_sides() else {
            unreachable!("a plan's own outputs are overwritten")
        };
        let (engine, len) = (&plan.engine, inputs[0].len());
        let job = Job {
            plan,
            kernels: dispatch::kernels(self.crc, engine.backend),
            usage: Usage { whole_len: len, streaming: engine.streaming },
            pieces: Pieces { len: self.piece_len.unwrap_or(usize::MAX), skipped: 0 },
        };
        let count = self.piece_len.map_or(1, |piece_len| len.div_ceil(piece_len));
        self.whole.clear(inputs.len() + outputs.len(), count);
        #[cfg(feature = "rayon")]
        if engine.parallel {
            return threads::run(job, inputs, outputs, &mut self.whole, &mut self.stretches);
        }
        self.whole.run(job, inputs, outputs);
    }
}

impl fmt::Debug for Checksums {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checksums")
            .field("crc", &self.crc)
            .field("piece_len", &self.piece_len)
            .finish_non_exhaustive()
    }
}

impl Codec {
    /// [`Codec::encode`], which also leaves in `sums` the CRCs of the data and of the parity. See
    /// [`Checksums`] for an example.
    ///
    /// # Errors
    ///
    /// As for [`Codec::encode`]. `sums` is then left as it was.
    pub fn encode_with_checksums(
        &self,
        data: &[impl AsRef<[u8]>],
        parity: &mut [impl AsMut<[u8]>],
        sums: &mut Checksums,
    ) -> Result<(), Error> {
        shards::check_count("data", data.len(), self.data_shards())?;
        shards::check_count("parity", parity.len(), self.parity_shards())?;
        self.encoder().apply_with_checksums(data, parity, sums)
    }
}

impl Plan {
    /// [`Plan::apply`], which also leaves in `sums` the CRCs of the inputs and of the outputs.
    ///
    /// **Compare the inputs' sums with those that you stored.** A wrong input gives wrong outputs, and
    /// their sums are the true CRCs of those wrong bytes.
    ///
    /// ```
    /// use pyrit_core::{Checksums, Codec, Crc};
    ///
    /// let (codec, data) = (Codec::new(2, 1)?, [[1; 500], [2; 500]]);
    /// let (mut stored, mut parity) = (Checksums::new(Crc::Crc64Nvme), [[0; 500]]);
    /// codec.encode_with_checksums(&data, &mut parity, &mut stored)?;
    ///
    /// let plan = codec.plan(&[1, 2], &[0])?;
    /// let (mut sums, mut rebuilt) = (Checksums::new(Crc::Crc64Nvme), [[0; 500]]);
    /// plan.apply_with_checksums(&[data[1], parity[0]], &mut rebuilt, &mut sums)?;
    /// for (n, &index) in plan.sources().iter().enumerate() {
    ///     assert_eq!(sums.of(n), stored.of(index));
    /// }
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Plan::apply`]. `sums` is then left as it was.
    pub fn apply_with_checksums(
        &self,
        inputs: &[impl AsRef<[u8]>],
        outputs: &mut [impl AsMut<[u8]>],
        sums: &mut Checksums,
    ) -> Result<(), Error> {
        shards::check_count("inputs", inputs.len(), self.sources.len())?;
        shards::check_count("outputs", outputs.len(), self.wanted.len())?;
        self.with_stripe(inputs, outputs, |stripe| sums.run(self, stripe))
    }
}
