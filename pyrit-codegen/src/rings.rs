//! Expands `rings!`.

use crate::circuit::Circuit;
use crate::field::{FieldTable, Transform};
use crate::form::Form;
use crate::print::{self, Wires};
use crate::tables::FIELDS;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub fn expand() -> TokenStream {
    FIELDS.iter().flat_map(|field| Transform::ALL.map(|transform| ring(field, transform))).collect()
}

/// In `Gf16`, a fifth sum costs less than a fifth plane for every input. The larger fields have no
/// registers for all `n` sums.
pub fn form(field: &'static FieldTable, transform: Transform) -> Form {
    if field.planes == 4 { Form::of(field, transform) } else { Form::in_ideal(field, transform) }
}

/// The rotations that share a loop and differ by an offset. More mean fewer loops, but also more
/// planes staged twice, and so fewer inputs in L1.
fn class_size(field: &FieldTable) -> usize {
    match field.planes {
        4 => 1,
        6 => 3,
        _ => field.ring_planes,
    }
}

/// The name of the type that implements `Ring`.
pub fn name(field: &FieldTable, transform: Transform) -> Ident {
    format_ident!("{}{}", field.name, format!("{transform:?}"))
}

fn ring(field: &'static FieldTable, transform: Transform) -> TokenStream {
    let (name, form) = (name(field, transform), form(field, transform));
    let doc = format!("`{}` with the transform `{transform:?}`.", field.name);
    let (w, n, sums, class_size) =
        (field.planes, field.ring_planes, form.sums(), class_size(field));
    let (orbit_count, class_count, has_offsets) =
        (field.orbit_forms.len() / n, n / class_size, class_size > 1);

    // For each class, the staged plane that goes to each sum.
    let pairs = |class: usize| {
        let all = (0..sums).map(move |sum| (sum, (class * class_size + sum) % n));
        all.filter(|&(_, plane)| plane < form.lift.outputs.len())
    };
    let staged_planes = (0..class_count).flat_map(pairs).map(|(_, plane)| plane + class_size).max();
    let staged_planes = staged_planes.unwrap_or(0);
    let loops = (0..class_count).map(|class| {
        let (sums, planes): (Vec<_>, Vec<_>) = pairs(class).unzip();
        quote! {
            while let Some(term) = terms.next() {
                for vector in 0..X {
                    let term = term.add(vector);
                    #(V::add(&mut sums[vector][#sums], &*term.add(#planes * STRIDE));)*
                }
            }
        }
    });

    // In the circuit's order, so that few planes are in registers at once.
    let mut stage = TokenStream::new();
    let mut wires =
        Wires::new(&form.lift, "wire", |plane| quote!(window.load::<V>(input, vector, #plane)));
    let mut slots: Vec<usize> = (0..staged_planes).collect();
    slots.sort_by_key(|slot| form.lift.turn(form.lift.outputs[slot % n]));
    for slot in slots {
        let source = wires.output(slot % n, &mut stage);
        stage.extend(quote!(slot.add(#slot * STRIDE).write(#source);));
    }

    let multiply_add = multiply_add(&form);
    let sum = |index: usize| quote!(sums[#index]);
    let in_ring: Vec<u32> = (0..n).map(|bit| 1 << bit | 1 << ((bit + 1) % n)).collect();
    let next_orbit =
        print::array(&Circuit::new(if sums == n { &in_ring } else { field.next_orbit }), sum);
    let lower = print::array(&form.lower, sum);
    let orbit_forms = field.orbit_forms.iter().map(|&(orbit, rotation)| {
        let first_plane = (n - usize::from(rotation)) % n;
        let (class, offset) = ((first_plane / class_size) as u8, (first_plane % class_size) as u8);
        quote!(OrbitForm { orbit: #orbit, class: #class, offset: #offset })
    });

    quote! {
        #[doc = #doc]
        pub struct #name;

        #[allow(unused_unsafe, unused_variables, clippy::all)]
        impl Ring<#w, #sums> for #name {
            const STAGED_PLANES: usize = #staged_planes;
            const ORBITS: usize = #orbit_count;
            const CLASSES: usize = #class_count;
            const HAS_OFFSETS: bool = #has_offsets;
            const ORBIT_FORMS: &[OrbitForm] = &[#(#orbit_forms),*];

            #[inline(always)]
            unsafe fn stage<V: Vector, const STRIDE: usize>(window: impl Window, input: *const u8, vector: usize, slot: *mut V) {
                unsafe { #stage }
            }

            #[inline(always)]
            unsafe fn add_orbit<V: Vector, const STRIDE: usize, const X: usize>(sums: &mut [[V; #sums]; X], terms: &mut impl Terms<V>) {
                unsafe { #(#loops)* }
            }

            #[inline(always)]
            unsafe fn multiply_add<V: Vector, const X: usize>(constant: u8, planes: &[[V; #w]; X], sums: &mut [[V; #sums]; X]) {
                unsafe { #multiply_add }
            }

            #[inline(always)]
            unsafe fn next_orbit<V: Vector>(sums: [V; #sums]) -> [V; #sums] {
                unsafe { #next_orbit }
            }

            #[inline(always)]
            unsafe fn lower<V: Vector>(sums: [V; #sums]) -> [V; #w] {
                unsafe { #lower }
            }
        }
    }
}

/// Each arm lifts the planes by itself, so that few sources are alive at once.
fn multiply_add(form: &Form) -> TokenStream {
    if form.field.matrix.is_empty() {
        return quote!(unreachable!("this field has no unrolled encoder"));
    }
    let jump = print::jump(form.field, quote!(constant), |constant| {
        let mut adds = form.multiply(constant, true);
        adds.sort_by_key(|add| form.readiness(add));
        let mut wires = Wires::new(&form.lift, "wire", |plane| quote!(planes[#plane]));
        let mut code = TokenStream::new();
        for add in &adds {
            let sum = add.sum;
            print::add(quote!(sums[#sum]), &add.sources, &mut wires, &mut code);
        }
        // No backend takes more than two vectors, and a loop would have to be unrolled in every arm.
        quote! {
            { let (planes, sums) = (&planes[0], &mut sums[0]); #code }
            if const { X > 1 } { let (planes, sums) = (&planes[X - 1], &mut sums[X - 1]); #code }
        }
    });
    quote!(const { assert!(X <= 2) }; #jump)
}
