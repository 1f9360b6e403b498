//! Rust has the wide codes in types apart. In C they are more constructions of one codec.

use crate::status::*;
use pyrit_core::{Codec, Plan, WideCodec, WidePlan};

pub enum Either<N, W> {
    Narrow(N),
    Wide(W),
}

pub type AnyCodec = Either<Codec, WideCodec>;
pub type AnyPlan = Either<Plan, WidePlan>;

/// Makes a call that both types have.
macro_rules! either {
    ($value:expr, $($call:tt)+) => {
        match $value {
            $crate::either::Either::Narrow(value) => value.$($call)+,
            $crate::either::Either::Wide(value) => value.$($call)+,
        }
    };
}
pub(crate) use either;

impl<N, W> Either<N, W> {
    /// For the function `call`, which the wide codes lack.
    #[inline]
    pub fn narrow(&self, call: &str) -> Result<&N> {
        match self {
            Either::Narrow(value) => Ok(value),
            Either::Wide(_) => Err(fail(
                PYRIT_ERROR_UNSUPPORTED,
                format_args!(
                    "the wide codes do not support {call}: they only encode, verify and rebuild"
                ),
            )),
        }
    }
}
