//! Kernels for one column of a matrix, as updates and incremental coding need: the input, or the
//! sum of two, is lifted once and goes to each output in turn.

use crate::config::{Backend, Shapes};
use crate::field::{FieldTable, Transform};
use crate::form::Form;
use crate::pass::{Printer, Reading};
use proc_macro2::TokenStream;
use quote::quote;

/// Checked against `FEW_OUTPUTS` in `pyrit-kernels`.
const UNROLLED_ROWS: usize = 4;

/// A `Kernel` for any column, length and mode.
pub fn for_any_job(
    backend: &Backend,
    field: &'static FieldTable,
    transform: Transform,
) -> TokenStream {
    let printer = backend.printer(Form::of(field, transform), 1, Reading::Summed);
    backend.kernel(&printer, quote!(any_length), jumping_pass(&printer))
}

/// An `Option<Kernel>` for any column, which only adds whole blocks.
pub fn for_adding(
    backend: &Backend,
    field: &'static FieldTable,
    transform: Transform,
) -> TokenStream {
    // The 255 arms of Gf256 are too much code to have twice.
    if field.planes == 8 {
        return quote!(None);
    }
    let vectors = (backend.registers / (field.planes + field.ring_planes)).clamp(1, 2);
    let printer = backend.printer(Form::of(field, transform), vectors, Reading::Summed);
    let pass = jumping_pass(&printer);
    let kernel =
        backend.kernel(&printer, quote!(whole_blocks), quote!(let job = job.known_to_add(); #pass));
    quote!(Some(#kernel))
}

/// A slice with a `Kernel` for each column of the encoder. They add whole blocks to a few
/// outputs, and read nothing but the shards: any other load would wait behind the stores.
pub fn of_the_encoder(backend: &Backend, shapes: &Shapes, transform: Transform) -> TokenStream {
    let matrix = shapes.field.matrix;
    // In Gf64 they gain nothing over the jump.
    let is_wanted = !shapes.whole_matrix.is_empty() && shapes.field.planes == 4;
    let columns = if is_wanted { matrix[0].len() } else { 0 };
    let printer = backend.printer(Form::of(shapes.field, transform), 1, Reading::Summed);
    let kernels = (0..columns).map(|column| {
        let mut code = quote! {
            const { assert!(#UNROLLED_ROWS == pyrit_kernels::sweep::FEW_OUTPUTS) };
            let job = job.known_to_add();
        };
        let mut sources = printer.lift(&mut code);
        for (row, &constant) in
            matrix[..UNROLLED_ROWS].iter().filter_map(|row| row.get(column)).enumerate()
        {
            let add = printer.onto(quote!(#row), printer.multiply(&[(0, constant)], &mut sources));
            code.extend(quote!(if #row < job.outputs() #add));
        }
        backend.kernel(&printer, quote!(few_shards), code)
    });
    quote!(const { &[#(#kernels),*] })
}

fn jumping_pass(printer: &Printer) -> TokenStream {
    let mut lift = TokenStream::new();
    let jump = printer.jump(0, quote!(*job.constants(0, row)), Some(&mut printer.lift(&mut lift)));
    let add = printer.onto(quote!(row), jump);
    quote! {
        #lift
        for row in 0..job.outputs() #add
    }
}
