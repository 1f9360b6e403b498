//! Expands `fields!`: each multiplication as a bit matrix, for the FFT kernel.
//!
//! A butterfly has to end in the field again, and the way back from the ring would cost more than the
//! sparse form saves.

use crate::circuit::Circuit;
use crate::field::{FieldTable, bits};
use crate::print::{self, Wires};
use crate::tables::FIELDS;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// In `Gf16`, no shape is wide enough for an FFT to pay.
pub fn has_butterflies(field: &FieldTable) -> bool {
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

    let apply = |map: &[u32], input: u32| bits(input).fold(0, |sum, bit| sum ^ map[bit]);
    let elements: Vec<u32> =
        field.extend.iter().map(|&lifted| apply(field.reduce, lifted)).collect();
    let symbol_of = |bit: usize| (0..1 << w).find(|&symbol| apply(&elements, symbol) == 1 << bit);
    let symbols: Vec<u32> = (0..w).filter_map(symbol_of).collect();
    let [to_element, to_symbol] =
        [elements, symbols].map(|map| print::array(&Circuit::new(&map), plane));
    quote! {
        #[doc = #doc]
        pub struct #name;

        #[allow(clippy::all)]
        impl Field<#w> for #name {
            #[inline(always)]
            unsafe fn multiply_add<V: Vector>(constant: u8, planes: &[V; #w], sums: *mut V) {
                unsafe { #jump }
            }

            #[inline(always)]
            unsafe fn to_element<V: Vector>(planes: [V; #w]) -> [V; #w] {
                unsafe { #to_element }
            }

            #[inline(always)]
            unsafe fn to_symbol<V: Vector>(planes: [V; #w]) -> [V; #w] {
                unsafe { #to_symbol }
            }
        }
    }
}
