//! Prints the pieces that the unrolled passes are made of.
//!
//! Sums are variables, so the extra ring planes never leave the registers. The code refers to `shards`,
//! `window`, and `input` for the start of the current input.

use crate::form::{Add, Form};
use crate::print::{self, Wires};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::ops::Range;

pub struct Printer {
    pub form: Form,
    pub three_way_xor: bool,
    /// The vectors of each plane that a pass works on.
    pub vectors: usize,
    pub reading: Reading,
}

/// Where a pass gets the planes of an input.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    /// From `input`.
    Plain,
    /// From the slot at `input`.
    Gathered,
    /// From the sum of the one or two inputs. Only for [`Printer::lift`].
    Summed,
}

impl Printer {
    /// A `match` on `constant`, for `row`. Without `lifted` sources, each arm makes its own.
    pub fn jump(
        &self,
        row: usize,
        constant: TokenStream,
        mut lifted: Option<&mut [Wires]>,
    ) -> TokenStream {
        print::jump(self.form.field, constant, |constant| match &mut lifted {
            Some(sources) => self.multiply(&[(row, constant)], sources),
            None => self.multiply(&[(row, constant)], &mut self.sources()),
        })
    }

    /// Computes all the sources at once, in `code`.
    pub fn lift(&self, code: &mut TokenStream) -> Vec<Wires<'_>> {
        let mut sources = self.sources();
        for (vector, wires) in sources.iter_mut().enumerate() {
            if self.reading == Reading::Summed {
                let (summed, planes) = (format_ident!("summed_{vector}"), self.form.field.planes);
                code.extend(quote!(let #summed = column::sum_of_inputs::<V, #planes>(shards, window, #vector);));
            }
            wires.outputs(code);
        }
        sources
    }

    /// The sources that `input` lifts to, for each vector.
    pub fn sources(&self) -> Vec<Wires<'_>> {
        let wires = |vector: usize| {
            let summed = format_ident!("summed_{vector}");
            let load = |plane: usize| match self.reading {
                Reading::Plain => quote!(window.load::<V>(input, #vector, #plane)),
                Reading::Gathered => quote!(*input.cast::<V>().add(2 * #plane)),
                Reading::Summed => quote!(#summed[#plane]),
            };
            Wires::new(&self.form.lift, &format!("source_{vector}"), load)
        };
        (0..self.vectors).map(wires).collect()
    }

    /// Adds one input, times a constant for each row, to the sums of those rows.
    pub fn multiply(&self, constants: &[(usize, u8)], sources: &mut [Wires]) -> TokenStream {
        let of_row = |&(row, constant)| {
            self.form.multiply(constant, self.three_way_xor).into_iter().map(move |add| (row, add))
        };
        let mut adds: Vec<(usize, Add)> = constants.iter().flat_map(of_row).collect();
        adds.sort_by_key(|(_, add)| self.form.readiness(add));

        let mut code = TokenStream::new();
        for (vector, wires) in sources.iter_mut().enumerate() {
            for (row, add) in &adds {
                let sum = sum(*row, vector, add.sum);
                print::add(quote!(#sum), &add.sources, wires, &mut code);
            }
        }
        code
    }

    /// Declares the sums of `rows`, as zeros.
    pub fn zero(&self, rows: Range<usize>) -> TokenStream {
        let places = rows.flat_map(|row| (0..self.vectors).map(move |vector| (row, vector)));
        let sums = places.flat_map(|(row, vector)| {
            (0..self.form.sums()).map(move |plane| sum(row, vector, plane))
        });
        quote!(#(let mut #sums = V::zero();)*)
    }

    /// The array of planes that the sums of `row` stand for.
    pub fn lower(&self, row: usize, vector: usize) -> TokenStream {
        print::array(&self.form.lower, |plane| {
            let sum = sum(row, vector, plane);
            quote!(#sum)
        })
    }

    /// Lowers the sums of `row` and delivers them to the output `output`.
    pub fn emit(&self, row: usize, output: TokenStream) -> TokenStream {
        let planes = (0..self.vectors).map(|vector| self.lower(row, vector));
        quote!(shards.emit(#output, window, [#(#planes),*]);)
    }
}

fn sum(row: usize, vector: usize, plane: usize) -> Ident {
    format_ident!("sum_{row}_{vector}_{plane}")
}
