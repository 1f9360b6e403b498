//! The encoder with the Cauchy matrix unrolled into it, and no jumps.

use crate::config::{Backend, Shapes};
use crate::field::Transform;
use crate::pass::{Printer, Reading};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::ops::Range;

/// The two kernels of a `WholeMatrix`.
#[derive(Clone, Copy, PartialEq)]
enum Encoder {
    General,
    Lean,
}

/// An array with an `Option<[Kernel; 2]>` for each transform: the general encoder and the lean one.
pub fn kernels(backend: &Backend, shapes: &Shapes) -> TokenStream {
    let Some(&most_rows) = shapes.whole_matrix.iter().max() else {
        return quote!([None; 2]);
    };
    let kernel = |transform, reading| {
        let form = backend.form(shapes.field, transform, most_rows);
        let printer = backend.printer(form, 1, reading);
        let general = general_kernel(backend, shapes, &printer);
        let lean = first_passes(shapes, &printer, Encoder::Lean);
        let lean = backend.kernel(&printer, quote!(whole_blocks), lean);
        quote!([#general, #lean])
    };
    // This is the largest kernel by far, so it is shared where it can be.
    if shapes.field.transforms_differ_by_a_swap() {
        let shared = kernel(Transform::Parity, Reading::MaybeSwapped);
        return quote!([Some(#shared); 2]);
    }
    let kernels = Transform::ALL.map(|transform| kernel(transform, Reading::Plain));
    quote!([#(Some(#kernels)),*])
}

/// The rows that the kernel has, as a slice of slices.
pub fn rows(shapes: &Shapes) -> TokenStream {
    let count = if shapes.further_rows > 0 { usize::MAX } else { shapes.whole_matrix.iter().sum() };
    let rows = shapes.field.matrix.iter().take(count).map(|row| Literal::byte_string(row));
    quote!(&[#(#rows),*])
}

/// They have a body for each number of rows from 2 up.
fn first_passes(shapes: &Shapes, printer: &Printer, encoder: Encoder) -> TokenStream {
    let (mut code, mut start) = (TokenStream::new(), 0);
    for rows in &shapes.whole_matrix {
        let end = start + rows;
        let short_ends = (start + 1).max(2)..end;
        let short = short_ends.clone().map(|end| pass(printer, encoder, start..end, end));
        let full = pass(printer, encoder, start..end, end);
        code.extend(quote! {
            if job.outputs() >= #end { #full } #(else if job.outputs() == #short_ends { #short })*
        });
        start = end;
    }
    quote! {
        const { assert!(#start == pyrit_kernels::LEAN_ROWS) };
        #code
    }
}

fn general_kernel(backend: &Backend, shapes: &Shapes, printer: &Printer) -> TokenStream {
    let mut code = first_passes(shapes, printer, Encoder::General);
    let mut start: usize = shapes.whole_matrix.iter().sum();

    // Each further pass is a function of its own, as compile time grows faster than a function.
    let (enable, all_rows) = (backend.enable_features(), shapes.field.matrix.len());
    while shapes.further_rows > 0 && start < all_rows {
        let rows = start..all_rows.min(start + shapes.further_rows);
        let pass = pass(printer, Encoder::General, rows, start + 1);
        code.extend(quote! {
            if job.outputs() <= #start {
                return;
            } else {
                #enable
                #[inline(never)]
                unsafe fn further(job: &Job, window: Window) {
                    unsafe { #pass }
                }
                further(job, window);
            }
        });
        start += shapes.further_rows;
    }
    backend.kernel(printer, quote!(any_length), code)
}

/// As the matrix is nested, one body serves every `k`: it leaves after the last input. Rows from
/// `certain` on are computed in any case, but delivered only if the job has them.
fn pass(printer: &Printer, encoder: Encoder, rows: Range<usize>, certain: usize) -> TokenStream {
    let matrix = printer.form.field.matrix;
    let steps = (0..matrix[certain - 1].len()).map(|column| {
        let constants: Vec<_> =
            rows.clone().filter_map(|row| Some((row, *matrix[row].get(column)?))).collect();
        let xors = printer.multiply(&constants, &mut printer.sources());
        let is_present = (encoder == Encoder::Lean).then(|| quote!(if !input.is_null()));
        quote! {
            let input = job.input(#column);
            #is_present { #xors }
            if job.inputs() == #column + 1 {
                break 'inputs;
            }
        }
    });
    let (first, end, planes) = (rows.start, rows.end, printer.form.field.planes);
    let prefetch = (encoder == Encoder::General)
        .then(|| quote!(job.prefetch::<V>(#first..#end, window, #planes);));
    let zero = printer.zero(rows.clone());
    let emits = rows.clone().map(|row| {
        let emit = match encoder {
            Encoder::General => printer.emit(row, quote!(#row)),
            Encoder::Lean => {
                let planes = printer.lower(row, 0);
                quote!(job.overwrite(#row, window, #planes);)
            }
        };
        if row < certain { emit } else { quote!(if #row < job.outputs() { #emit }) }
    });
    quote! {
        #prefetch
        #zero
        'inputs: { #({ #steps })* }
        #(#emits)*
    }
}
