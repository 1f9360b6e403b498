//! Unrolls sparse ring matrices into XOR sequences, for `pyrit-kernels` and the ISA crates.
//!
//! This crate is an inner part of `pyrit-core` and has no stable API.

// Working out the XORs, as plain data:
mod circuit;
mod field;
mod form;
#[rustfmt::skip]
mod tables;

// Printing them as tokens:
mod backend;
mod config;
mod entry;
mod fields;
mod pass;
mod print;
mod rings;
mod shapes;

use proc_macro::TokenStream;

/// Expands to the ring kernels of one instruction set, and to the static `RING` that lists them.
///
/// ```text
/// kernels! {
///     vector: Avx2,
///     features: "avx2",
///     registers: 16,
///     three_way_xor: false,
///     masks: false,
///     Gf16 {
///         per_constant: [],
///         whole_matrix: [[2], [3], [2, 2]],
///         further_rows: 2,
///         staged: 2,
///     },
///     Gf64 { .. },
///     Gf256 { .. },
/// }
/// ```
///
/// - `features`: the target features to enable at each entry point. May be empty.
/// - `three_way_xor`: whether `Vector::add_two` is one instruction.
/// - `masks`: whether `Vector::load_part` is one instruction. Without that, the staged kernel does
///   the encoder's short blocks that are below a vector.
/// - `per_constant`: the outputs and the vectors a plane that one pass keeps in registers. Of several
///   shapes, a matrix gets the first that takes the fewest passes. With none, it is staged. The jumps
///   pay only on the widest vectors.
/// - `whole_matrix`: for two rows, three and four, the rows in each pass of the unrolled encoder. Empty
///   for no encoder. Several passes serve only to encode inputs that do not crowd. For all else, the first
///   row then gathers the inputs.
/// - `further_rows`: the rows in each pass over the rest of the matrix. 0 to leave that out.
/// - `staged`: the vectors a plane of the staged kernel.
#[proc_macro]
pub fn kernels(input: TokenStream) -> TokenStream {
    backend::expand(&syn::parse_macro_input!(input as config::Backend)).into()
}

/// Expands to an implementation of `Ring` for each field and transform.
#[proc_macro]
pub fn rings(input: TokenStream) -> TokenStream {
    syn::parse_macro_input!(input as syn::parse::Nothing);
    rings::expand().into()
}

/// Expands to an implementation of `Field` for each field that has an FFT kernel.
#[proc_macro]
pub fn fields(input: TokenStream) -> TokenStream {
    syn::parse_macro_input!(input as syn::parse::Nothing);
    fields::expand().into()
}
