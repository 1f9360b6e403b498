//! Parses the arguments of `kernels!`.

use crate::field::FieldTable;
use crate::tables::FIELDS;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, LitBool, LitInt, LitStr, Result, Token, Type, braced, bracketed};

pub struct Backend {
    pub vector: Type,
    pub features: String,
    pub registers: usize,
    pub three_way_xor: bool,
    pub masks: bool,
    pub fields: Vec<Shapes>,
}

/// The kernel shapes of one field.
pub struct Shapes {
    pub field: &'static FieldTable,
    /// Each is the outputs and the vectors a plane.
    pub per_constant: Vec<[usize; 2]>,
    /// For two rows, three and four, the rows in each pass.
    pub whole_matrix: Vec<Vec<usize>>,
    pub further_rows: usize,
    pub staged: usize,
}

impl Parse for Backend {
    fn parse(input: ParseStream) -> Result<Self> {
        Ok(Backend {
            vector: named(input, "vector", Type::parse)?,
            features: named(input, "features", <LitStr as Parse>::parse)?.value(),
            registers: named(input, "registers", number)?,
            three_way_xor: named(input, "three_way_xor", LitBool::parse)?.value,
            masks: named(input, "masks", LitBool::parse)?.value,
            fields: FIELDS.iter().map(|field| shapes(input, field)).collect::<Result<_>>()?,
        })
    }
}

fn shapes(input: ParseStream, field: &'static FieldTable) -> Result<Shapes> {
    keyword(input, field.name)?;
    let body;
    braced!(body in input);
    input.parse::<Option<Token![,]>>()?;
    let per_constant = named(&body, "per_constant", |input| list(input, pair))?;
    let whole_matrix =
        named(&body, "whole_matrix", |input| list(input, |input| list(input, number)))?;
    let further_rows = named(&body, "further_rows", number)?;
    let staged = named(&body, "staged", number)?;
    Ok(Shapes { field, per_constant, whole_matrix, further_rows, staged })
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

fn list<T>(input: ParseStream, item: fn(ParseStream) -> Result<T>) -> Result<Vec<T>> {
    let items;
    bracketed!(items in input);
    Ok(items.parse_terminated(item, Token![,])?.into_iter().collect())
}

fn number(input: ParseStream) -> Result<usize> {
    input.parse::<LitInt>()?.base10_parse()
}

fn pair(input: ParseStream) -> Result<[usize; 2]> {
    list(input, number)?.try_into().map_err(|_| input.error("expected two numbers before this"))
}
