//! The paper's kernel, for any matrix: sums stay in registers across all inputs, and each constant
//! jumps to its XORs.

use crate::config::Backend;
use crate::field::{FieldTable, Transform};
use crate::pass::{Printer, Reading};
use proc_macro2::TokenStream;
use quote::quote;

/// A `PerConstant`.
pub fn shape(
    backend: &Backend,
    field: &'static FieldTable,
    transform: Transform,
    [rows, vectors]: [usize; 2],
) -> TokenStream {
    let kernel = |looping, vectors| {
        let printer = backend.printer(
            backend.form(field, transform, rows * vectors),
            vectors,
            Reading::Plain,
        );
        backend.kernel(&printer, looping, pass(&printer, rows))
    };
    let any_length = kernel(quote!(any_length), 1);
    let fastest =
        if vectors > 1 { kernel(quote!(whole_blocks), vectors) } else { quote!(any_length) };
    quote! {{
        let any_length = #any_length;
        pyrit_kernels::PerConstant { rows: #rows, fastest: #fastest, any_length }
    }}
}

fn pass(printer: &Printer, rows: usize) -> TokenStream {
    let (planes, vectors) = (printer.form.field.planes, printer.vectors);
    // The last group of rows may be short.
    let exists =
        |row: usize| if row == 0 { quote!(true) } else { quote!(first_row + #row < job.outputs()) };

    // With one output nothing is shared, and arms that read from memory need fewer registers.
    let mut step = TokenStream::new();
    let mut lifted = (rows > 1).then(|| printer.lift(&mut step));
    for row in 0..rows {
        let jump = printer.jump(row, quote!(*constants.add(#row)), lifted.as_deref_mut());
        let exists = exists(row);
        step.extend(quote!(if #exists { #jump }));
    }

    let lines = quote!(#planes * (#vectors * V::BYTES).div_ceil(pyrit_kernels::PLANE_LEN));
    let zero = printer.zero(0..rows);
    let emits = (0..rows).map(|row| {
        let (exists, emit) = (exists(row), printer.emit(row, quote!(first_row + #row)));
        quote!(if #exists { #emit })
    });
    quote! {
        let mut first_row = 0;
        while first_row < job.outputs() {
            job.prefetch::<V>(first_row..first_row + #rows, window, #lines);
            #zero
            for index in 0..job.inputs() {
                let (input, constants) = (job.input(index), job.constants(index, first_row));
                // The passes over a block share out the lines of the next one.
                V::prefetch_closely(window.plane(input, #planes + first_row));
                #step
            }
            #(#emits)*
            first_row += #rows;
        }
    }
}
