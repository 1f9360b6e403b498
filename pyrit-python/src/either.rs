//! Rust has the wide codes in types apart. In Python they are more constructions of one codec.

use crate::arguments::MOST_NARROW;
use crate::{refused, stack};
use pyo3::prelude::*;
use pyrit_core::{Codec, Construction, Plan, WideCode, WideCodec, WidePlan};

#[derive(Clone, Copy)]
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
    /// For the method `call`, which the wide codes lack.
    pub fn narrow(&self, call: &str) -> PyResult<&N> {
        match self {
            Either::Narrow(value) => Ok(value),
            Either::Wide(_) => Err(refused(format!(
                "the wide codes do not support `{call}`: they only encode, verify and rebuild"
            ))),
        }
    }

    /// The most entries that a list of shards or of their numbers can have.
    pub fn most_shards(&self) -> usize {
        match self {
            Either::Narrow(_) => MOST_NARROW,
            Either::Wide(_) => 65_536,
        }
    }
}

impl AnyCodec {
    pub fn plan(&self, present: &[usize], wanted: &[usize]) -> PyResult<AnyPlan> {
        stack::require(stack::TO_PREPARE)?;
        match self {
            Either::Narrow(codec) => codec.plan(present, wanted).map(Either::Narrow),
            Either::Wide(codec) => codec.plan(present, wanted).map(Either::Wide),
        }
        .map_err(refused)
    }

    /// What it and its plans need to code shards.
    pub fn stack(&self) -> usize {
        match self {
            Either::Narrow(codec) if codec.construction() == Construction::Fourier => {
                stack::TO_CODE_FOURIER
            }
            _ => stack::TO_CODE,
        }
    }

    /// That of the shards into which `split` cuts `len` bytes.
    pub fn shard_len(&self, len: usize) -> usize {
        let least = len.div_ceil(either!(self, data_shards()));
        match self {
            Either::Wide(codec) if codec.code() != WideCode::Leopard8 => {
                least.saturating_add(least % 2)
            }
            _ => least,
        }
    }
}
