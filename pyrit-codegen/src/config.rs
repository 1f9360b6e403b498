//! Parses the arguments of `kernels!`.

use crate::field::FieldTable;
use crate::tables::FIELDS;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, LitBool, LitInt, LitStr, Result, Token, Type, braced, bracketed};

pub struct Backend {
    pub vector: Type,
    pub features: String,
    pub three_way_xor: bool,
    pub fields: Vec<Shapes>,
}

/// The kernel shapes of one field.
pub struct Shapes {
    pub field: &'static FieldTable,
    pub per_constant_rows: usize,
    pub per_constant_vectors: usize,
    pub whole_matrix: Vec<usize>,
    pub staged: Type,
    pub staged_from_inputs: usize,
    pub staged_from_outputs: usize,
}

impl Parse for Backend {
    fn parse(input: ParseStream) -> Result<Self> {
        Ok(Backend {
            vector: named(input, "vector", Type::parse)?,
            features: named(input, "features", <LitStr as Parse>::parse)?.value(),
            three_way_xor: named(input, "three_way_xor", LitBool::parse)?.value,
            fields: FIELDS.iter().map(|field| shapes(input, field)).collect::<Result<_>>()?,
        })
    }
}

fn shapes(input: ParseStream, field: &'static FieldTable) -> Result<Shapes> {
    keyword(input, field.name)?;
    let body;
    braced!(body in input);
    input.parse::<Option<Token![,]>>()?;
    let [per_constant_rows, per_constant_vectors] = named(&body, "per_constant", pair)?;
    let whole_matrix = named(&body, "whole_matrix", numbers)?;
    if whole_matrix.iter().sum::<usize>() > field.matrix.len() {
        return Err(body.error(format!(
            "the table of {} has only {} rows",
            field.name,
            field.matrix.len()
        )));
    }
    let staged = named(&body, "staged", Type::parse)?;
    let [staged_from_inputs, staged_from_outputs] = named(&body, "staged_from", pair)?;
    Ok(Shapes {
        field,
        per_constant_rows,
        per_constant_vectors,
        whole_matrix,
        staged,
        staged_from_inputs,
        staged_from_outputs,
    })
}

fn keyword(input: ParseStream, expected: &str) -> Result<()> {
    let found: Ident = input.parse()?;
    if found != expected {
        return Err(Error::new(found.span(), format!("expected `{expected}`")));
    }
    Ok(())
}

/// `name: value,`
fn named<T>(input: ParseStream, name: &str, value: fn(ParseStream) -> Result<T>) -> Result<T> {
    keyword(input, name)?;
    input.parse::<Token![:]>()?;
    let value = value(input)?;
    input.parse::<Option<Token![,]>>()?;
    Ok(value)
}

fn numbers(input: ParseStream) -> Result<Vec<usize>> {
    let list;
    bracketed!(list in input);
    list.parse_terminated(LitInt::parse, Token![,])?.iter().map(LitInt::base10_parse).collect()
}

fn pair(input: ParseStream) -> Result<[usize; 2]> {
    numbers(input)?.try_into().map_err(|_| input.error("expected two numbers before this"))
}
