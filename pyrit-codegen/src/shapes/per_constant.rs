//! The pass of the per-constant kernel.

use crate::config::Backend;
use crate::entry::Rest;
use crate::field::{FieldTable, Transform};
use crate::pass::{Printer, Reading};
use proc_macro2::TokenStream;
use quote::quote;

/// A `Shape`.
pub fn shape(
    backend: &Backend,
    field: &'static FieldTable,
    transform: Transform,
    [rows, vectors]: [usize; 2],
) -> TokenStream {
    let arguments = quote!(per_constant::Arguments);
    let kernel = backend.unrolled((field, arguments), vectors, Rest::AnyLength, |vectors| {
        let form = backend.form(field, transform, rows * vectors);
        pass(&backend.printer(form, vectors, Reading::Plain), rows)
    });
    quote!(per_constant::Shape { rows: #rows, kernel: #kernel })
}

fn pass(printer: &Printer, rows: usize) -> TokenStream {
    let (planes, vectors) = (printer.form.field.planes, printer.vectors);
    // The last group of rows may be short.
    let exists = |row: usize| {
        if row == 0 { quote!(true) } else { quote!(first_row + #row < shards.outputs()) }
    };

    // With one output nothing is shared, and arms that read from memory need fewer registers.
    let mut step = TokenStream::new();
    let mut lifted = (rows > 1).then(|| printer.lift(&mut step));
    for row in 0..rows {
        let jump = printer.jump(row, quote!(*constants.add(#row)), lifted.as_deref_mut());
        let exists = exists(row);
        step.extend(quote!(if #exists { #jump }));
    }

    let zero = printer.zero(0..rows);
    let emits = (0..rows).map(|row| {
        let (exists, emit) = (exists(row), printer.emit(row, quote!(first_row + #row)));
        quote!(if #exists { #emit })
    });
    quote! {
        let mut first_row = 0;
        while first_row < shards.outputs() {
            #zero
            for index in 0..shards.inputs() {
                let (input, constants) = (shards.input(index), arguments.0.add(index * shards.outputs() + first_row));
                if first_row == 0 {
                    shards.prefetch_input::<V, #planes, #vectors>(input, window);
                }
                #step
            }
            #(#emits)*
            first_row += #rows;
        }
    }
}
