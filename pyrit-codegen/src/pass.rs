//! Prints the pieces that the unrolled passes are made of.
//!
//! Sums are variables, so the extra ring planes never leave the registers. The code refers to `job`,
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
    /// From `input`, and the job may ask for the two halves of every shard's planes to be swapped.
    MaybeSwapped,
    /// From the sum of the job's one or two inputs. Only for [`Printer::lift`].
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
        let last = (self.form.field.sparse.len() - 1) as u8;
        let arms = (1..=last).map(|constant| {
            let xors = match &mut lifted {
                Some(sources) => self.multiply(&[(row, constant)], sources),
                None => self.multiply(&[(row, constant)], &mut self.sources()),
            };
            quote!(#constant => { #xors })
        });
        quote! {
            match #constant & #last {
                #(#arms)*
                _ => {}
            }
        }
    }

    /// Computes all the sources at once, in `code`.
    pub fn lift(&self, code: &mut TokenStream) -> Vec<Wires<'_>> {
        let mut sources = self.sources();
        for (vector, wires) in sources.iter_mut().enumerate() {
            if self.reading == Reading::Summed {
                let (summed, window, planes) =
                    (format_ident!("summed_{vector}"), self.window(vector), self.form.field.planes);
                code.extend(quote!(let #summed = job.sum_of_inputs::<V, #planes>(#window);));
            }
            wires.outputs(code);
        }
        sources
    }

    /// The sources that `input` lifts to, for each vector.
    pub fn sources(&self) -> Vec<Wires<'_>> {
        let planes = self.form.field.planes;
        let wires = |vector| {
            let window = self.window(vector);
            let summed = format_ident!("summed_{vector}");
            let load = |plane: usize| match self.reading {
                Reading::Plain => quote!(V::load(#window.plane(input, #plane))),
                Reading::MaybeSwapped => {
                    quote!(V::load(job.half::<#planes>(#window, #plane).plane(input, #plane % (#planes / 2))))
                }
                Reading::Summed => quote!(#summed[#plane]),
            };
            Wires::new(&self.form.lift, &format!("source_{vector}"), load)
        };
        (0..self.vectors).map(wires).collect()
    }

    fn window(&self, vector: usize) -> TokenStream {
        let planes = self.form.field.planes;
        match vector {
            0 => quote!(window),
            _ => quote!(window.later::<V, #planes>(#vector)),
        }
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
                let terms: Vec<Ident> =
                    add.sources.iter().map(|&source| wires.output(source, &mut code)).collect();
                let method = if terms.len() == 2 { quote!(add_two) } else { quote!(add) };
                code.extend(quote!(V::#method(&mut #sum, #(&#terms),*);));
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

    /// Starts the sums of row 0 from what `output` holds, if the job adds, runs `xors` and emits them.
    /// The form must be the paper's, which lowers the first `w` sums as they are.
    pub fn onto(&self, output: TokenStream, xors: TokenStream) -> TokenStream {
        let planes = self.form.field.planes;
        let starts = (0..self.vectors).map(|vector| {
            let (window, sums) =
                (self.window(vector), (0..planes).map(|plane| sum(0, vector, plane)));
            quote!(let [#(mut #sums),*] = job.addend::<V, #planes>(#output, #window);)
        });
        let extra = (0..self.vectors)
            .flat_map(|vector| (planes..self.form.sums()).map(move |plane| sum(0, vector, plane)));
        let emit = self.emit(0, output.clone());
        quote! {{
            #(#starts)*
            #(let mut #extra = V::zero();)*
            #xors
            let job = job.without_adding();
            #emit
        }}
    }

    /// The array of planes that the sums of `row` stand for.
    pub fn lower(&self, row: usize, vector: usize) -> TokenStream {
        print::array(&self.form.lower, |plane| {
            let sum = sum(row, vector, plane);
            quote!(#sum)
        })
    }

    /// Lowers the sums of `row` and hands them to the job as the output `output`.
    pub fn emit(&self, row: usize, output: TokenStream) -> TokenStream {
        let emits = (0..self.vectors).map(|vector| {
            let window = self.window(vector);
            let planes = self.lower(row, vector);
            let planes = if self.reading == Reading::MaybeSwapped {
                quote!(job.in_stored_order(#planes))
            } else {
                planes
            };
            quote!(job.emit(#output, #window, #planes);)
        });
        emits.collect()
    }
}

fn sum(row: usize, vector: usize, plane: usize) -> Ident {
    format_ident!("sum_{row}_{vector}_{plane}")
}
