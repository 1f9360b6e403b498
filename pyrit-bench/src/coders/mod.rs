//! The contenders, behind one interface.

#[cfg(feature = "additive")]
mod additive;
mod c_api;
mod ceiling;
#[cfg(feature = "commonware")]
mod commonware;
pub mod isal;
mod pyrit;
mod rust_peers;
#[cfg(feature = "tape")]
mod tape;

use crate::case::{Case, Job, Peers};
use crate::stripe::Loss;
use anyhow::{Result, bail};
pub use ceiling::xor_of;
use isal::Isal;

pub type Shards<'a, 'b> = &'a mut [&'b mut [u8]];

pub trait Coder: Send {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()>;

    /// Does all that can be done for a loss before the shards are there.
    fn plan(&mut self, _loss: &Loss) -> Result<()> {
        Ok(())
    }

    fn rebuild(&mut self, loss: &Loss, sources: Shards, outputs: Shards) -> Result<()>;

    fn verify(&mut self, data: Shards, parity: Shards) -> Result<()> {
        self.encode(data, parity)
    }

    fn update(&mut self, _index: usize, _old: &[u8], _new: &[u8], _parity: Shards) -> Result<()> {
        bail!("this contender is not timed on updates")
    }

    fn encode_incrementally(&mut self, _data: Shards, _parity: Shards) -> Result<()> {
        bail!("this contender is not timed on incremental encoding")
    }

    /// A coder with buffers of its own copies its results out only for checking, never when timed.
    fn set_timed(&mut self, _timed: bool) {}
}

/// For a coder with buffers of its own. See [`Coder::set_timed`].
fn copy_out<'a>(is_timed: bool, results: impl Iterator<Item = &'a [u8]>, outputs: Shards) {
    if !is_timed {
        outputs.iter_mut().zip(results).for_each(|(to, from)| to.copy_from_slice(from));
    }
}

/// A column of the comparison. Where several coders share one, the fastest counts.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Contender {
    Pyrit,
    /// ISA-L's shuffle kernel for the same instruction set.
    IsalShuffle,
    /// The kernel that ISA-L picks by itself, with GFNI if the CPU and the library have it.
    IsalDefault,
    Tape,
    Commonware,
    #[cfg(feature = "additive")]
    Additive,
    ReedSolomonSimd,
    ReedSolomonErasure,
    RustyErasure,
    /// The fastest of those above in each case.
    BestPeer,
    Ceiling,
    PyritEncode,
    PyritOneThread,
    PyritFromC,
}

impl Contender {
    pub fn is_peer(self) -> bool {
        Contender::Pyrit < self && self < Contender::BestPeer
    }

    pub fn name(self) -> &'static str {
        match self {
            Contender::Pyrit => "Pyrit",
            Contender::IsalShuffle => "ISA-L shuffle",
            Contender::IsalDefault => "ISA-L default",
            Contender::Tape => "tape",
            Contender::Commonware => "commonware",
            #[cfg(feature = "additive")]
            Contender::Additive => "additive-fft",
            Contender::BestPeer => "best peer",
            Contender::ReedSolomonSimd => "rs-simd",
            Contender::ReedSolomonErasure => "rs-erasure",
            Contender::RustyErasure => "rusty_erasure",
            Contender::Ceiling => "ceiling",
            Contender::PyritEncode => "own encode",
            Contender::PyritFromC => "own C API",
            Contender::PyritOneThread => "own 1 thread",
        }
    }
}

/// Pyrit comes first.
pub fn for_case(
    case: &Case,
    isal: Option<&'static Isal>,
) -> Result<Vec<(Contender, Box<dyn Coder>)>> {
    let mut coders: Vec<(Contender, Box<dyn Coder>)> =
        vec![(Contender::Pyrit, pyrit::new(case, true)?)];
    if case.job == Job::Verify {
        coders.push((Contender::PyritEncode, pyrit::new(case, false)?));
        return Ok(coders);
    }
    if case.peers == Peers::C && matches!(case.job, Job::Encode | Job::Rebuild) {
        coders.push((Contender::PyritFromC, Box::new(c_api::CApi::new(case.shape)?)));
        return Ok(coders);
    }
    if case.job == Job::Rebuild && case.lost_shards() == case.shape.r {
        coders.push((Contender::PyritEncode, pyrit::new(case, false)?));
    }
    if let Some(isal) = isal {
        coders.extend(
            isal.coders(case, Some(case.backend)).map(|coder| (Contender::IsalShuffle, coder)),
        );
        if case.peers >= Peers::Isal {
            coders.extend(isal.coders(case, None).map(|coder| (Contender::IsalDefault, coder)));
        }
    }
    if case.threads > 1 {
        coders.push((Contender::PyritOneThread, pyrit::new(&Case { threads: 1, ..*case }, true)?));
    } else if case.peers >= Peers::Isal && !matches!(case.job, Job::Update | Job::Incremental) {
        if case.peers == Peers::All {
            coders.extend(rust_peers::all(case)?);
        }
        coders.push((Contender::Ceiling, Box::new(ceiling::Ceiling)));
    }
    Ok(coders)
}
