//! The passes of the column kernel.

use crate::circuit::Circuit;
use crate::config::Backend;
use crate::entry::{self, Rest};
use crate::field::{FieldTable, Transform};
use crate::form::Form;
use crate::pass::Reading;
use crate::print;
use proc_macro2::TokenStream;
use quote::quote;

const FEW_OUTPUTS: usize = 4;

/// A `Kernel` for any length.
pub fn kernel(backend: &Backend, field: &'static FieldTable, transform: Transform) -> TokenStream {
    if is_shared(field) {
        return with_shared_jump(backend, field, transform);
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

/// `Gf256` has so many constants that its jump is a function of its own. It serves both transforms and
/// every window, and few backends could keep its 17 sources in registers anyway.
fn is_shared(field: &FieldTable) -> bool {
    field.planes == 8
}

/// The function `column_product`, inside the ideal.
pub fn shared_jump(backend: &Backend, field: &'static FieldTable) -> Option<TokenStream> {
    if !is_shared(field) {
        return None;
    }
    let (w, n, enable) = (field.planes, field.ring_planes, backend.enable_features());
    let form = Form { field, lift: Circuit::identity(n), lower: Circuit::identity(w) };
    let arms = (1..=u8::MAX).map(|constant| {
        let adds = form.multiply(constant, false);
        let planes = (0..w).map(|plane| {
            let sources = adds.iter().filter(|add| add.sum == plane).flat_map(|add| &add.sources);
            let terms = sources.map(|source| quote!(sources[#source]));
            terms.reduce(|sum, term| quote!(V::xor(&#sum, &#term)))
        });
        quote!(#constant => [#(#planes),*],)
    });
    Some(quote! {
        #enable
        #[inline(never)]
        unsafe fn column_product(constant: u8, sources: &[V; #n]) -> [V; #w] {
            unsafe { match constant { 0 => [V::zero(); #w], #(#arms)* } }
        }
    })
}

fn with_shared_jump(
    backend: &Backend,
    field: &'static FieldTable,
    transform: Transform,
) -> TokenStream {
    let (form, planes) = (Form::in_ideal(field, transform), field.planes);
    let lift = print::array(&form.lift, |plane| quote!(summed[#plane]));
    let lower = print::array(&form.lower, |plane| quote!(product[#plane]));
    backend.unrolled((field, quote!(column::Arguments)), 1, Rest::AnyLength, |_| {
        quote! {
            let summed = column::sum_of_inputs::<V, #planes>(shards, window, 0);
            let sources = #lift;
            for row in 0..shards.outputs() {
                let product = column_product(*arguments.0.get_unchecked(row), &sources);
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
