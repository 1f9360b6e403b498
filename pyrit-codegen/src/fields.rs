//! Expands `fields!`: each multiplication as a bit matrix, for the FFT kernel.
//!
//! A butterfly has to end in the field again, and the way back from the ring would cost more than the
//! sparse form saves.

use crate::circuit::Circuit;
use crate::field::FieldTable;
use crate::print::{self, Wires};
use crate::tables::FIELDS;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// In `Gf16`, no shape is wide enough for an FFT to pay.
fn has_butterflies(field: &FieldTable) -> bool {
    field.planes > 4
}

pub fn expand() -> TokenStream {
    FIELDS.iter().filter(|field| has_butterflies(field)).map(implementation).collect()
}

fn implementation(field: &FieldTable) -> TokenStream {
    let (name, w) = (format_ident!("{}", field.name), field.planes);
    let doc = format!("`{}`.", field.name);
    let plane = |index: usize| quote!(planes[#index]);
    let jump = print::jump(field, quote!(constant), |constant| {
        let circuit = Circuit::new(
            &(0..w).map(|bit| field.mul(constant, 1 << bit).into()).collect::<Vec<_>>(),
        );
        let (mut wires, mut code) = (Wires::new(&circuit, "wire", plane), TokenStream::new());
        for index in 0..w {
            let product = wires.output(index, &mut code);
            code.extend(quote!(sums.add(#index).write(V::xor(&*sums.add(#index), &#product));));
        }
        code
    });

    quote! {
        #[doc = #doc]
        pub struct #name;

        #[allow(clippy::all)]
        impl Field<#w> for #name {
            #[inline(always)]
            unsafe fn multiply_add<V: Vector>(constant: u8, planes: &[V; #w], sums: *mut V) {
                unsafe { #jump }
            }
        }
    }
}
