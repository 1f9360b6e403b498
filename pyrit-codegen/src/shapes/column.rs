//! The passes of the column kernel.

use crate::config::Backend;
use crate::entry::{self, Rest};
use crate::field::{FieldTable, Transform, bits};
use crate::form::Form;
use crate::pass::Reading;
use crate::print;
use proc_macro2::TokenStream;
use quote::quote;

const FEW_OUTPUTS: usize = 4;

/// A `Kernel` for any length.
pub fn kernel(backend: &Backend, field: &'static FieldTable, transform: Transform) -> TokenStream {
    // It has too many constants for a jump, and few backends could keep its 17 sources in registers.
    if field.planes == 8 {
        return by_offsets(backend, field, transform);
    }
    let vectors = (backend.registers / (field.planes + field.ring_planes)).clamp(1, 2);
    backend.unrolled((field, quote!(column::Arguments)), vectors, Rest::AnyLength, |vectors| {
        let printer = backend.printer(Form::of(field, transform), vectors, Reading::Summed);
        let mut lift = TokenStream::new();
        let constant = quote!(*arguments.0.get_unchecked(row));
        let jump = printer.jump(0, constant, Some(&mut printer.lift(&mut lift)));
        let (zero, emit) = (printer.zero(0..1), printer.emit(0, quote!(row)));
        quote! {
            #lift
            for row in 0..shards.outputs() {
                #zero #jump #emit
            }
        }
    })
}

/// Inside the ideal, with the sources in memory, where a rotation is an offset.
fn by_offsets(backend: &Backend, field: &'static FieldTable, transform: Transform) -> TokenStream {
    let (form, w, n) = (Form::in_ideal(field, transform), field.planes, field.ring_planes);
    let lift = print::array(&form.lift, |plane| quote!(summed[#plane]));
    let lower = print::array(&form.lower, |plane| quote!(product[#plane]));
    let wrapped: Vec<usize> = (0..n + w - 1).map(|plane| plane % n).collect();
    let first_planes =
        |&sparse| bits(sparse).map(|rotation| 1 << ((n - rotation) % n)).sum::<u32>();
    let terms: Vec<u32> = field.sparse.iter().map(first_planes).collect();
    backend.unrolled((field, quote!(column::Arguments)), 1, Rest::AnyLength, |_| {
        quote! {
            let summed = column::sum_of_inputs::<V, #w>(shards, window, 0);
            let sources = #lift;
            let sources = [#(sources[#wrapped]),*];
            for row in 0..shards.outputs() {
                static TERMS: [u32; 256] = [#(#terms),*];
                let terms = TERMS[usize::from(*arguments.0.get_unchecked(row))];
                let product = column::sum_of_rotations::<V, #w>(sources.as_ptr(), terms);
                shards.emit(row, window, [#lower]);
            }
        }
    })
}

/// A slice with a `Kernel` for each column of the encoder.
pub fn of_the_encoder(
    backend: &Backend,
    field: &'static FieldTable,
    transform: Transform,
) -> TokenStream {
    // In Gf64 they gain nothing over the jump.
    let columns = if field.planes == 4 { field.matrix[0].len() } else { 0 };
    let printer = backend.printer(Form::of(field, transform), 1, Reading::Summed);
    let kernels = (0..columns).map(|column| {
        let mut code = quote!(const { assert!(#FEW_OUTPUTS == column::FEW_OUTPUTS) };);
        let mut sources = printer.lift(&mut code);
        let constants = field.matrix[..FEW_OUTPUTS].iter().filter_map(|row| row.get(column));
        for (row, &constant) in constants.enumerate() {
            let (zero, emit) = (printer.zero(0..1), printer.emit(0, quote!(#row)));
            let xors = printer.multiply(&[(0, constant)], &mut sources);
            code.extend(quote!(if #row < shards.outputs() { #zero #xors #emit }));
        }
        let pass = entry::pass(field, &quote!(()), 1, code);
        let run = backend.entry(quote!(()), quote!(column::add_to_few::<Unrolled1>));
        quote!({ #pass Kernel::new::<Unrolled1>(#run, false) })
    });
    quote!(const { &[#(#kernels),*] })
}
