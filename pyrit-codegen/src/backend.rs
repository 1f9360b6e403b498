//! Expands `kernels!`: the table of one instruction set's kernels.

use crate::config::{Backend, Shapes};
use crate::field::Transform;
use crate::rings;
use crate::shapes::{column, per_constant, whole_matrix};
use proc_macro2::TokenStream;
use quote::quote;

pub fn expand(backend: &Backend) -> TokenStream {
    let vector = &backend.vector;
    let codes = backend.fields.iter().map(|shapes| {
        let encoders = whole_matrix::kernels(backend, shapes);
        let transforms = Transform::ALL.map(|transform| code(backend, shapes, transform));
        quote! {{
            let encoders: [Option<[pyrit_kernels::Kernel; 2]>; 2] = #encoders;
            [#(#transforms),*]
        }}
    });
    let xor = backend.entry(quote!(pyrit_kernels::xor_bytes::<V>));
    let tail = backend.entry(quote!(pyrit_kernels::multiply_bytes::<V>));
    quote! {
        #[allow(unused_mut, clippy::all)]
        static KERNELS: pyrit_kernels::KernelTable = {
            use pyrit_kernels::{Job, Pass, Vector, Window};
            type V = #vector;
            pyrit_kernels::KernelTable { xor: #xor, tail: #tail, codes: [#(#codes),*] }
        };
    }
}

/// The kernels of one field and transform.
fn code(backend: &Backend, shapes: &Shapes, transform: Transform) -> TokenStream {
    let Shapes { field, staged, staged_from_inputs, staged_from_outputs, .. } = shapes;
    let (planes, encoder) = (field.planes, transform as usize);
    let per_constant = shapes
        .per_constant
        .iter()
        .map(|&shape| per_constant::shape(backend, field, transform, shape));
    let column = column::for_any_job(backend, field, transform);
    let add_column = column::for_adding(backend, field, transform);
    let encoder_columns = column::of_the_encoder(backend, shapes, transform);
    let encoder_rows = whole_matrix::rows(shapes);
    let swaps_halves = transform == Transform::Embedding && field.transforms_differ_by_a_swap();
    let ring = rings::name(field, transform);
    let staged_pass = quote!(pyrit_kernels::Staged<#staged, pyrit_kernels::rings::#ring, #planes>);
    let staged_kernel = backend.sweep(quote!(any_length), staged_pass.clone());
    quote! {
        pyrit_kernels::CodeKernels {
            planes: #planes,
            per_constant: &[#(#per_constant),*],
            column: #column,
            add_column: #add_column,
            whole_matrix: match encoders[#encoder] {
                Some([kernel, lean]) => Some(pyrit_kernels::WholeMatrix {
                    kernel,
                    lean,
                    rows: #encoder_rows,
                    swaps_halves: #swaps_halves,
                    add_columns: #encoder_columns,
                }),
                None => None,
            },
            staged: #staged_kernel,
            stage: <#staged_pass>::LAYOUT,
            staged_from_inputs: #staged_from_inputs,
            staged_from_outputs: #staged_from_outputs,
        }
    }
}
