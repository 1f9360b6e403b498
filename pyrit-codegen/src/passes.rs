//! Prints the bodies of `Pass::run` for the unrolled kernel shapes.
//!
//! All keep their sums in variables, so the extra ring planes never leave the registers.

use crate::form::{Add, Form};
use crate::print::{self, Wires};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::ops::Range;

/// Prints passes that work on `vectors` vectors of each plane.
pub struct Printer {
    pub form: Form,
    pub three_way_xor: bool,
    pub vectors: usize,
}

impl Printer {
    /// For any matrix: `rows` outputs at a time, with a jump to the XORs of each constant.
    pub fn per_constant(&self, rows: usize) -> TokenStream {
        // With one output nothing is shared, and arms that read from memory need fewer registers.
        let mut step = TokenStream::new();
        let mut shared = (rows > 1).then(|| self.lift(&mut step));
        for row in 0..rows {
            step.extend(if_row_exists(row, self.jump(row, shared.as_deref_mut())));
        }

        let (planes, vectors) = (self.form.field.planes, self.vectors);
        let lines = quote!(#planes * (#vectors * V::BYTES).div_ceil(pyrit_kernels::PLANE_LEN));
        let zero = self.zero(0..rows);
        let emits =
            (0..rows).map(|row| if_row_exists(row, self.emit(row, quote!(first_row + #row))));
        quote! {
            let mut first_row = 0;
            while first_row < job.outputs() {
                job.prefetch::<V>(first_row..first_row + #rows, window, #lines);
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

    /// For a matrix with one column: the input is lifted once, and each output takes one jump. To
    /// add to an output, its planes are where the sums start, so the form must leave them in place.
    pub fn column(&self) -> TokenStream {
        let planes = self.form.field.planes;
        let mut lift = TokenStream::new();
        let jump = self.jump(0, Some(&mut self.lift(&mut lift)));
        let starts = (0..self.vectors).map(|vector| {
            let window = self.window(vector);
            let sums = (0..self.form.sums()).map(|plane| sum(0, vector, plane));
            let starts = (0..self.form.sums()).map(|plane| {
                if plane < planes { quote!(start[#plane]) } else { quote!(V::zero()) }
            });
            quote! {
                let start = job.addend::<V, #planes>(row, #window);
                #(let mut #sums = #starts;)*
            }
        });
        let emit = self.emit(0, quote!(row));
        quote! {
            let input = job.input(0);
            #lift
            for row in 0..job.outputs() {
                let constants = job.constants(row);
                #(#starts)*
                #jump
                let job = job.without_adding();
                #emit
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
            let short = short_ends.clone().map(|end| self.fixed_rows(start..end, end));
            let full = self.fixed_rows(start..end, end);
            code.extend(quote! {
                if job.outputs() >= #end { #full } #(else if job.outputs() == #short_ends { #short })*
            });
            start = end;
        }
        code
    }

    /// As the matrix is nested, one body serves every `k`: it leaves after the last input.
    /// Rows from `certain` on are computed in any case, but delivered only if the job has them.
    pub fn fixed_rows(&self, rows: Range<usize>, certain: usize) -> TokenStream {
        let matrix = self.form.field.matrix;
        let steps = (0..matrix[certain - 1].len()).map(|column| {
            let constants: Vec<_> =
                rows.clone().filter_map(|row| Some((row, *matrix[row].get(column)?))).collect();
            let xors = self.multiply(&constants, &mut self.sources());
            quote! {
                let input = job.input(#column);
                #xors
                if job.inputs() == #column + 1 {
                    break 'inputs;
                }
            }
        });
        let (first, end, planes) = (rows.start, rows.end, self.form.field.planes);
        let zero = self.zero(rows.clone());
        let emits = rows.clone().map(|row| {
            let emit = self.emit(row, quote!(#row));
            if row < certain { emit } else { quote!(if #row < job.outputs() { #emit }) }
        });
        quote! {
            job.prefetch::<V>(#first..#end, window, #planes);
            #zero
            'inputs: { #({ #steps })* }
            #(#emits)*
        }
    }

    /// A `match` on the constant of `row`. Without `lifted` sources, each arm makes its own.
    fn jump(&self, row: usize, mut lifted: Option<&mut [Wires]>) -> TokenStream {
        let last_constant = (self.form.field.sparse.len() - 1) as u8;
        let arms = (1..=last_constant).map(|constant| {
            let xors = match &mut lifted {
                Some(sources) => self.multiply(&[(row, constant)], sources),
                None => self.multiply(&[(row, constant)], &mut self.sources()),
            };
            quote!(#constant => { #xors })
        });
        quote! {
            match *constants.add(#row) & #last_constant {
                #(#arms)*
                _ => {}
            }
        }
    }

    /// Computes all the sources at once, in `code`.
    fn lift(&self, code: &mut TokenStream) -> Vec<Wires<'_>> {
        let mut sources = self.sources();
        for wires in &mut sources {
            wires.outputs(code);
        }
        sources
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
