//! Prints the bodies of `Pass::run` for the two unrolled kernel shapes.
//!
//! Both keep their sums in variables, so the extra ring planes never leave the registers.

use crate::form::{Add, Form};
use crate::print::{self, Wires};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::ops::Range;

/// Prints passes that work on `vectors` vectors of each plane.
pub struct Printer<'a> {
    pub form: &'a Form,
    pub three_way_xor: bool,
    pub vectors: usize,
}

impl Printer<'_> {
    /// For any matrix: `rows` outputs at a time, with a jump to the XORs of each constant.
    pub fn per_constant(&self, rows: usize) -> TokenStream {
        // With one output nothing is shared, and arms that read from memory need fewer registers.
        // Gf256 takes too many XORs to lift for them to be repeated in every arm.
        let arms_read_memory = rows == 1 && self.form.field.planes < 8;
        let mut shared = self.sources();
        let mut step = TokenStream::new();
        if !arms_read_memory {
            shared.iter_mut().for_each(|wires| drop(wires.outputs(&mut step)));
        }
        let last_constant = (self.form.field.sparse.len() - 1) as u8;
        for row in 0..rows {
            let arms = (1..=last_constant).map(|constant| {
                let mut own = self.sources();
                let xors = self.multiply(
                    &[(row, constant)],
                    if arms_read_memory { &mut own } else { &mut shared },
                );
                quote!(#constant => { #xors })
            });
            step.extend(if_row_exists(
                row,
                quote! {
                    match *constants.add(#row) & #last_constant {
                        #(#arms)*
                        _ => {}
                    }
                },
            ));
        }

        let zero = self.zero(0..rows);
        let emits =
            (0..rows).map(|row| if_row_exists(row, self.emit(row, quote!(first_row + #row))));
        quote! {
            let mut first_row = 0;
            while first_row < job.outputs() {
                #zero
                let mut constants = job.constants(first_row);
                for index in 0..job.inputs() {
                    let input = job.input(index);
                    #step
                    constants = constants.wrapping_add(job.outputs());
                }
                #(#emits)*
                first_row += #rows;
            }
        }
    }

    /// For a corner of the Cauchy matrix with two rows or more, in passes of `groups` rows.
    pub fn whole_matrix(&self, groups: &[usize]) -> TokenStream {
        let mut code = TokenStream::new();
        let mut start = 0;
        for group in groups {
            let end = start + group;
            let short_ends = (start + 1).max(2)..end;
            let short = short_ends.clone().map(|end| self.fixed_rows(start..end));
            let full = self.fixed_rows(start..end);
            code.extend(quote! {
                if job.outputs() >= #end { #full } #(else if job.outputs() == #short_ends { #short })*
            });
            start = end;
        }
        code
    }

    /// As the matrix is nested, one body serves every `k`: it leaves after the last input.
    fn fixed_rows(&self, rows: Range<usize>) -> TokenStream {
        let matrix = self.form.field.matrix;
        let steps = (0..matrix[rows.end - 1].len()).map(|column| {
            let constants: Vec<_> = rows.clone().map(|row| (row, matrix[row][column])).collect();
            let xors = self.multiply(&constants, &mut self.sources());
            quote! {
                let input = job.input(#column);
                #xors
                if job.inputs() == #column + 1 {
                    break 'inputs;
                }
            }
        });
        let zero = self.zero(rows.clone());
        let emits = rows.clone().map(|row| self.emit(row, quote!(#row)));
        quote! {
            #zero
            'inputs: { #({ #steps })* }
            #(#emits)*
        }
    }

    /// The sources that the variable `input` lifts to, for each vector.
    fn sources(&self) -> Vec<Wires<'_>> {
        let wires = |vector| {
            let window = self.window(vector);
            let load = |plane: usize| quote!(V::load(#window.plane(input, #plane)));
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
    fn multiply(&self, constants: &[(usize, u8)], sources: &mut [Wires]) -> TokenStream {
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

    fn zero(&self, rows: Range<usize>) -> TokenStream {
        let of_row = |row| {
            (0..self.vectors).flat_map(move |vector| {
                (0..self.form.sums()).map(move |plane| sum(row, vector, plane))
            })
        };
        let sums = rows.flat_map(of_row);
        quote!(#(let mut #sums = V::zero();)*)
    }

    /// Lowers the sums of `row` and hands them to the job as the output `output`.
    fn emit(&self, row: usize, output: TokenStream) -> TokenStream {
        let emits = (0..self.vectors).map(|vector| {
            let window = self.window(vector);
            let planes = print::array(&self.form.lower, |plane| {
                let sum = sum(row, vector, plane);
                quote!(#sum)
            });
            quote!(job.emit(#output, #window, #planes);)
        });
        emits.collect()
    }
}

fn sum(row: usize, vector: usize, plane: usize) -> Ident {
    format_ident!("sum_{row}_{vector}_{plane}")
}

/// The last group of rows may be short.
fn if_row_exists(row: usize, code: TokenStream) -> TokenStream {
    match row {
        0 => code,
        _ => quote!(if first_row + #row < job.outputs() { #code }),
    }
}
