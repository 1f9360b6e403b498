//! Expands `kernels!`: the table of one instruction set's kernels.

use crate::config::{Backend, Shapes};
use crate::entry::Rest;
use crate::field::{FieldTable, Transform};
use crate::shapes::{column, per_constant, whole_matrix};
use crate::{fields, rings};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub fn expand(backend: &Backend) -> TokenStream {
    let vector = &backend.vector;
    let codes = backend.fields.iter().map(|shapes| {
        let shared = whole_matrix::shared_kernels(backend, shapes);
        let fourier = fourier(backend, shapes.field);
        let transforms = Transform::ALL.map(|transform| code(backend, shapes, transform));
        quote!({ #shared const FOURIER: Option<&fourier::Shape> = #fourier; [#(#transforms),*] })
    });
    // At least four vectors at a time.
    let lines = quote!({
        if V::BYTES == 64 {
            4
        } else if V::BYTES == 32 {
            2
        } else {
            1
        }
    });
    let xor = backend.entry(quote!(()), quote!(xor::run::<V, #lines, { 64 / V::BYTES }>));
    let enable = backend.enable_features();
    quote! {
        #[allow(unused_mut, unused_assignments, unused_imports, unused_variables, clippy::all)]
        static KERNELS: pyrit_kernels::kernel::KernelTable = {
            use pyrit_kernels::kernel::{sweep::Pass, *};
            use pyrit_kernels::vector::Vector;
            type V = #vector;
            #enable
            unsafe fn write_out(shards: &Shards, tiles: &stream::Tiles) {
                unsafe { stream::run::<V>(shards, tiles) }
            }
            let stream = if V::CAN_STREAM { Some(write_out as stream::Entry) } else { None };
            KernelTable { xor: #xor, stream, codes: [#(#codes),*] }
        };
    }
}

/// The kernels of one field and transform.
fn code(backend: &Backend, shapes: &Shapes, transform: Transform) -> TokenStream {
    let (field, planes) = (shapes.field, shapes.field.planes);
    let per_constant = shapes
        .per_constant
        .iter()
        .map(|&shape| per_constant::shape(backend, field, transform, shape));
    let column = column::kernel(backend, field, transform);
    let encoder = whole_matrix::encoder(backend, shapes, transform);
    let staged = staged(backend, shapes, transform);
    quote! {
        CodeKernels {
            planes: #planes,
            column: #column,
            per_constant: &[#(#per_constant),*],
            whole_matrix: #encoder,
            staged: #staged,
            fourier: FOURIER,
        }
    }
}

fn staged(backend: &Backend, shapes: &Shapes, transform: Transform) -> TokenStream {
    let Shapes { field, staged: most, staged_from_inputs, staged_from_outputs, .. } = shapes;
    let (ring, planes, sums) =
        (rings::name(field, transform), field.planes, rings::form(field, transform).sums());
    let pass =
        |vectors| quote!(staged::Horner<V, staged::rings::#ring, #planes, #sums, #most, #vectors>);
    let within_a_plane = quote!({ if #most * V::BYTES > 64 { 64 / V::BYTES } else { #most } });
    let whole = pass(quote!(#most));
    let kernel = backend.kernel(&whole, Rest::AnyLength, [&pass(quote!(1)), &pass(within_a_plane)]);
    quote! {
        staged::Shape { kernel: #kernel, layout: <#whole>::LAYOUT, from: [#staged_from_inputs, #staged_from_outputs] }
    }
}

/// An `Option<&Shape>`, which both transforms share.
fn fourier(backend: &Backend, field: &FieldTable) -> TokenStream {
    if !fields::has_butterflies(field) {
        return quote!(None);
    }
    let (name, planes, enable) =
        (format_ident!("{}", field.name), field.planes, backend.enable_features());
    let pass = quote!(fourier::Butterflies<V, fourier::arithmetic::#name, #planes>);
    let kernel = backend.kernel(&pass, Rest::AnyLength, [&pass; 2]);
    quote! {{
        #enable
        unsafe fn arithmetic(next: *const fourier::Step, scratch: *mut u8) -> *const fourier::Step {
            unsafe { fourier::arithmetic::run::<V, fourier::arithmetic::#name, #planes>(next, scratch) }
        }
        Some(&fourier::Shape { kernel: #kernel, arithmetic, slot_len: #planes * V::BYTES })
    }}
}
