//! A codec from its keywords, and back.

use crate::arguments::{self, choice, name_of};
use crate::either::{AnyCodec, Either};
use crate::{refused, stack};
use pyo3::prelude::*;
use pyrit_core::{Codec, Construction, Transform, WideCode, WideCodec};
use std::fmt;

#[derive(Clone, Copy)]
struct Code(Either<Construction, WideCode>);

const CODES: [Code; 11] = [
    Code(Either::Narrow(Construction::Cauchy)),
    Code(Either::Narrow(Construction::Fourier)),
    Code(Either::Narrow(Construction::Vandermonde)),
    Code(Either::Narrow(Construction::IsalCauchy)),
    Code(Either::Narrow(Construction::Zfec)),
    Code(Either::Narrow(Construction::IsalVandermonde)),
    Code(Either::Narrow(Construction::Jerasure)),
    Code(Either::Wide(WideCode::ReedSolomonSimd)),
    Code(Either::Wide(WideCode::Leopard16)),
    Code(Either::Wide(WideCode::Jam)),
    Code(Either::Wide(WideCode::Leopard8)),
];

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        crate::either::either!(&self.0, fmt(f))
    }
}

pub struct Keywords<'a> {
    pub field: Option<&'a str>,
    pub transform: Option<&'a str>,
    pub construction: Option<&'a str>,
    pub backend: Option<&'a str>,
}

impl Keywords<'_> {
    pub fn build(&self, k: usize, r: usize) -> PyResult<AnyCodec> {
        stack::require(stack::TO_PREPARE)?;
        let code = self.construction.map(|text| choice("construction", text, &CODES));
        match code.transpose()?.unwrap_or(CODES[0]).0 {
            Either::Narrow(construction) => self.narrow(k, r, construction).map(Either::Narrow),
            Either::Wide(code) => self.wide(k, r, code).map(Either::Wide),
        }
    }

    fn narrow(&self, k: usize, r: usize, construction: Construction) -> PyResult<Codec> {
        let mut builder = Codec::builder(k, r).construction(construction);
        if let Some(text) = self.field {
            builder = builder.field(arguments::field(text)?);
        }
        if let Some(text) = self.transform {
            builder = builder.transform(arguments::transform(text)?);
        }
        if let Some(text) = self.backend {
            builder = builder.backend(arguments::backend(text)?);
        }
        builder.build().map_err(refused)
    }

    fn wide(&self, k: usize, r: usize, code: WideCode) -> PyResult<WideCodec> {
        let fixed =
            [("field", self.field, wide_field(code)), ("transform", self.transform, "embedding")];
        for (name, given, only) in fixed {
            if let Some(text) = given.filter(|text| !text.eq_ignore_ascii_case(only)) {
                let code = name_of(code);
                return Err(refused(format!(
                    "`{name}` is {text:?}, but {code:?} has only {only:?}"
                )));
            }
        }
        let mut builder = WideCodec::builder(k, r, code);
        if let Some(text) = self.backend {
            builder = builder.backend(arguments::backend(text)?);
        }
        builder.build().map_err(refused)
    }
}

/// Their symbols are in a Cantor basis, so none of the other fields' names fits.
fn wide_field(code: WideCode) -> &'static str {
    if code == WideCode::Leopard8 { "cantor8" } else { "cantor16" }
}

impl AnyCodec {
    pub fn field(&self) -> String {
        match self {
            Either::Narrow(codec) => name_of(codec.field()),
            Either::Wide(codec) => wide_field(codec.code()).to_owned(),
        }
    }

    pub fn transform(&self) -> String {
        match self {
            Either::Narrow(codec) => name_of(codec.transform()),
            Either::Wide(_) => name_of(Transform::Embedding),
        }
    }

    pub fn construction(&self) -> String {
        match self {
            Either::Narrow(codec) => name_of(codec.construction()),
            Either::Wide(codec) => name_of(codec.code()),
        }
    }
}
