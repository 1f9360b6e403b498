//! The pass of the whole-matrix encoder.

use crate::config::{Backend, Shapes};
use crate::entry::Rest;
use crate::field::Transform;
use crate::pass::{Printer, Reading};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::ops::Range;

/// This is the largest kernel by far, so the transforms share it where they can, as `SHARED`.
pub fn shared_kernel(backend: &Backend, shapes: &Shapes) -> Option<TokenStream> {
    (!shapes.whole_matrix.is_empty() && shapes.field.transforms_differ_by_a_swap()).then(|| {
        let kernel = kernel(backend, shapes, Transform::Parity);
        quote!(const SHARED: Kernel<whole_matrix::Arguments> = #kernel;)
    })
}

/// An `Option<Encoder>`.
pub fn encoder(backend: &Backend, shapes: &Shapes, transform: Transform) -> TokenStream {
    let Some(rows_at_once) = shapes.whole_matrix.first() else {
        return quote!(None);
    };
    let is_shared = shapes.field.transforms_differ_by_a_swap();
    let kernel = if is_shared { quote!(SHARED) } else { kernel(backend, shapes, transform) };
    let columns = super::column::of_the_encoder(backend, shapes.field, transform);
    let swaps_halves = is_shared && transform == Transform::Embedding;
    let count = if shapes.further_rows > 0 { usize::MAX } else { shapes.whole_matrix.iter().sum() };
    let rows = shapes.field.matrix.iter().take(count).map(|row| Literal::byte_string(row));
    quote! {
        Some(whole_matrix::Encoder {
            kernel: #kernel,
            rows: &[#(#rows),*],
            columns: #columns,
            rows_at_once: #rows_at_once,
            swaps_halves: #swaps_halves,
        })
    }
}

fn kernel(backend: &Backend, shapes: &Shapes, transform: Transform) -> TokenStream {
    let form = backend.form(shapes.field, transform, shapes.whole_matrix[0]);
    let printer = &backend.printer(form, 1, Reading::Plain);
    let (first, further) =
        (first_passes(shapes, printer), further_passes(backend, shapes, printer));
    let arguments = quote!(whole_matrix::Arguments);
    let rest = if backend.masks { Rest::AnyLength } else { Rest::ShortBlock };
    backend.unrolled((shapes.field, arguments), 1, rest, |_| quote!(#first #further))
}

/// They have a body for each number of rows from 2 up.
fn first_passes(shapes: &Shapes, printer: &Printer) -> TokenStream {
    let (mut code, mut start) = (TokenStream::new(), 0);
    for rows in &shapes.whole_matrix {
        let end = start + rows;
        let short_ends = (start + 1).max(2)..end;
        let short = short_ends.clone().map(|end| pass(printer, start..end, end));
        let full = pass(printer, start..end, end);
        code.extend(quote! {
            if shards.outputs() >= #end { #full } #(else if shards.outputs() == #short_ends { #short })*
        });
        start = end;
    }
    quote! {
        const { assert!(#start == whole_matrix::FIRST_ROWS) };
        #code
    }
}

/// Each is a function of its own, as compile time grows faster than a function. With masks, one copy
/// serves whole and short blocks.
fn further_passes(backend: &Backend, shapes: &Shapes, printer: &Printer) -> TokenStream {
    let (enable, all_rows) = (backend.enable_features(), shapes.field.matrix.len());
    let window = if backend.masks { quote!(window.as_part()) } else { quote!(window) };
    let (mut code, mut start) = (TokenStream::new(), shapes.whole_matrix.iter().sum());
    while shapes.further_rows > 0 && start < all_rows {
        let pass = pass(printer, start..all_rows.min(start + shapes.further_rows), start + 1);
        code.extend(quote! {
            if shards.outputs() <= #start {
                return;
            } else {
                #enable
                #[inline(never)]
                unsafe fn further(shards: &Shards, arguments: &whole_matrix::Arguments, window: impl Window) {
                    unsafe { #pass }
                }
                further(shards, arguments, #window);
            }
        });
        start += shapes.further_rows;
    }
    code
}

/// Rows from `certain` on are computed in any case, but delivered only if there is an output for them.
fn pass(printer: &Printer, rows: Range<usize>, certain: usize) -> TokenStream {
    let field = printer.form.field;
    let planes = field.planes;
    let prefetch =
        (rows.start == 0).then(|| quote!(shards.prefetch_input::<V, #planes, 1>(input, window);));
    let steps = (0..field.matrix[certain - 1].len()).map(|column| {
        let constants: Vec<_> =
            rows.clone().filter_map(|row| Some((row, *field.matrix[row].get(column)?))).collect();
        let xors = printer.multiply(&constants, &mut printer.sources());
        quote! {
            if columns & 1 << #column != 0 {
                let input = next.read().cast::<u8>();
                next = next.add(1);
                #prefetch
                #xors
            } else {
                // That keeps the columns in one straight line.
                core::hint::cold_path();
                if columns >> #column == 0 {
                    break 'inputs;
                }
            }
        }
    });
    let half = field.planes / 2;
    let swap = field
        .transforms_differ_by_a_swap()
        .then(|| quote!(let window = Swapped::<_, #half>::new(window, arguments.swaps_halves);));
    let zero = printer.zero(rows.clone());
    let emits = rows.clone().map(|row| {
        let planes = printer.lower(row, 0);
        let emit = quote!(shards.emit(#row, window, [arguments.with_addend(#row, shards, window, #planes)]););
        if row < certain { emit } else { quote!(if #row < shards.outputs() { #emit }) }
    });
    quote! {
        #swap
        #zero
        let (columns, mut next) = (arguments.columns(), shards.input_list());
        'inputs: { #(#steps)* }
        #(#emits)*
    }
}
