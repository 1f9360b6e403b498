//! Expands `rings!`.

use crate::circuit::Circuit;
use crate::field::{FieldTable, Transform};
use crate::form::Form;
use crate::print::{self, Wires};
use crate::tables::FIELDS;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

pub fn expand() -> TokenStream {
    let rings =
        FIELDS.iter().flat_map(|field| Transform::ALL.map(|transform| ring(field, transform)));
    let bytes = FIELDS.iter().filter(|field| field.planes == 8);
    let products = bytes.flat_map(|field| (0..=255).map(|byte| nibble_products(field, byte)));
    quote! {
        #(#rings)*

        /// For each byte, its products in `Gf256` with every low nibble and every high nibble.
        pub(crate) static BYTE_PRODUCTS: [[[u8; 16]; 2]; 256] = [#(#products),*];
    }
}

/// The name of the type that implements `Ring`.
pub fn name(field: &FieldTable, transform: Transform) -> Ident {
    format_ident!("{}{}", field.name, format!("{transform:?}"))
}

fn ring(field: &'static FieldTable, transform: Transform) -> TokenStream {
    let (name, form) = (name(field, transform), Form::in_ideal(field, transform));
    let doc = format!("`{}` with the transform `{transform:?}`.", field.name);
    let (w, n) = (field.planes, field.ring_planes);
    let plane = |index: usize| quote!(planes[#index]);

    let mut stage = TokenStream::new();
    let sources = Wires::new(&form.lift, "wire", plane).outputs(&mut stage);
    for (slot, source) in sources.iter().cycle().take(n + w - 1).enumerate() {
        stage.extend(quote!(scratch.add(#slot).write(#source);));
    }
    let next_orbit = print::array(&Circuit::new(field.next_orbit), plane);
    let lower = print::array(&form.lower, plane);
    let (orbits, rotations): (Vec<u8>, Vec<u8>) = field.orbit_forms.iter().copied().unzip();
    let first_planes = rotations.iter().map(|&rotation| ((n - usize::from(rotation)) % n) as u8);

    quote! {
        #[doc = #doc]
        pub struct #name;

        impl Ring<#w> for #name {
            const STAGED_PLANES: usize = #n + #w - 1;
            const ORBIT_FORMS: &[OrbitForm] = &[#(OrbitForm { orbit: #orbits, first_plane: #first_planes }),*];

            #[inline(always)]
            unsafe fn stage<V: Vector>(planes: [V; #w], scratch: *mut V) {
                unsafe { #stage }
            }

            #[inline(always)]
            unsafe fn next_orbit<V: Vector>(planes: [V; #w]) -> [V; #w] {
                unsafe { #next_orbit }
            }

            #[inline(always)]
            #[allow(unused_unsafe)]
            unsafe fn lower<V: Vector>(planes: [V; #w]) -> [V; #w] {
                unsafe { #lower }
            }
        }
    }
}

fn nibble_products(field: &FieldTable, byte: u8) -> TokenStream {
    let [low, high] = [0, 4].map(|shift| {
        let products: Vec<u8> = (0..16).map(|nibble| field.mul(byte, nibble << shift)).collect();
        Literal::byte_string(&products)
    });
    quote!([*#low, *#high])
}
