//! Expands `kernels!`: the table of one instruction set's ring kernels.

use crate::config::{Backend, Shapes};
use crate::entry::Rest;
use crate::field::Transform;
use crate::rings;
use crate::shapes::{column, per_constant, whole_matrix};
use proc_macro2::TokenStream;
use quote::quote;

pub fn expand(backend: &Backend) -> TokenStream {
    let vector = &backend.vector;
    let codes = backend.fields.iter().map(|shapes| {
        let shared = whole_matrix::shared_kernels(backend, shapes);
        let transforms = Transform::ALL.map(|transform| code(backend, shapes, transform));
        quote!({ #shared [#(#transforms),*] })
    });
    quote! {
        #[allow(unused_mut, unused_assignments, unused_imports, unused_variables, clippy::all)]
        static RING: pyrit_kernels::kernel::RingKernels = {
            use pyrit_kernels::kernel::{sweep::Pass, *};
            use pyrit_kernels::vector::Vector;
            type V = #vector;
            [#(#codes),*]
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
        }
    }
}

fn staged(backend: &Backend, shapes: &Shapes, transform: Transform) -> TokenStream {
    let Shapes { field, staged: most, .. } = shapes;
    let (ring, planes, sums) =
        (rings::name(field, transform), field.planes, rings::form(field, transform).sums());
    let pass =
        |vectors| quote!(staged::Horner<V, staged::rings::#ring, #planes, #sums, #most, #vectors>);
    let within_a_plane = quote!({ if #most * V::BYTES > 64 { 64 / V::BYTES } else { #most } });
    let whole = pass(quote!(#most));
    let kernel = backend.kernel(&whole, Rest::AnyLength, [&pass(quote!(1)), &pass(within_a_plane)]);
    quote! {
        staged::Shape { kernel: #kernel, layout: <#whole>::LAYOUT }
    }
}
