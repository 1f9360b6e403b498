//! Checks the lengths of a wide call, and runs it.

use super::WideCode;
use crate::{Backend, Error, shards};
use pyrit_kernels::wide::{Call, Kernels, Piece, Program};

/// Runs a call of some cost on threads. As a pointer, it links rayon only where a codec asks for it.
pub(super) type Threads = fn(Piece, usize) -> bool;

#[derive(Clone, Copy)]
pub(super) struct Engine {
    pub code: WideCode,
    pub backend: Backend,
    pub kernels: Kernels,
    pub threads: Option<Threads>,
}

impl Engine {
    /// Returns false if compared outputs differ. `number` gives that of each source and then each output.
    #[inline(always)]
    pub fn run(
        &self,
        program: &Program,
        call: Call,
        number: &dyn Fn(usize) -> usize,
    ) -> Result<bool, Error> {
        match (call.whole(), self.threads) {
            (Ok(whole), Some(threads)) => Ok(threads(whole, program.cost())),
            (Ok(whole), None) => Ok(whole.run()),
            (Err(call), _) => Err(self.why_not(program, call, number)),
        }
    }

    #[cold]
    fn why_not(&self, program: &Program, call: Call, number: &dyn Fn(usize) -> usize) -> Error {
        let numbered = call.lengths().enumerate().map(|(at, len)| (number(at), len));
        let odd = Error::OddLength { len: call.lengths().next().unwrap_or(0), code: self.code };
        shards::check_alike(numbered, program.sources()).err().unwrap_or(odd)
    }

    pub fn check_symbols(&self, len: usize) -> Result<(), Error> {
        let is_whole = self.code.layout().takes(len);
        if is_whole { Ok(()) } else { Err(Error::OddLength { len, code: self.code }) }
    }
}
