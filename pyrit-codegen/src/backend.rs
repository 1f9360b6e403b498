//! Expands `kernels!`: the entry points of one instruction set and the table that lists them.

use crate::config::{Backend, Shapes};
use crate::field::Transform;
use crate::form::Form;
use crate::passes::Printer;
use crate::rings;
use proc_macro2::TokenStream;
use quote::quote;

pub fn expand(backend: &Backend) -> TokenStream {
    let vector = &backend.vector;
    let codes = backend.fields.iter().map(|shapes| {
        let transforms = Transform::ALL.map(|transform| code(backend, shapes, transform));
        quote!([#(#transforms),*])
    });
    let xor = entry(backend, quote!(pyrit_kernels::xor_bytes::<V>));
    let tail = entry(backend, quote!(pyrit_kernels::multiply_bytes::<V>));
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
    let planes = field.planes;
    let three_way_xor = backend.three_way_xor;

    // Several outputs share the cost of lifting into the ideal, where each needs fewer sums.
    let form_for = |rows: usize| match rows > 2 {
        true => Form::in_ideal(field, transform),
        false => Form::of(field, transform),
    };

    let (rows, vectors) = (shapes.per_constant_rows, shapes.per_constant_vectors);
    let form = form_for(rows);
    let per_constant = |vectors| Printer { form: &form, three_way_xor, vectors }.per_constant(rows);
    let any_length = kernel(backend, planes, quote!(any_length), 1, per_constant(1));
    let per_constant = match vectors {
        1 => quote!(ANY_LENGTH),
        _ => kernel(backend, planes, quote!(whole_blocks), vectors, per_constant(vectors)),
    };

    let whole_matrix = match shapes.whole_matrix.iter().max() {
        None => quote!(None),
        Some(&most_rows) => {
            let printer = Printer { form: &form_for(most_rows), three_way_xor, vectors: 1 };
            let kernel = kernel(
                backend,
                planes,
                quote!(whole_blocks),
                1,
                printer.whole_matrix(&shapes.whole_matrix),
            );
            let rows = field.matrix[..shapes.whole_matrix.iter().sum()]
                .iter()
                .map(|row| quote!(&[#(#row),*]));
            quote!(Some(pyrit_kernels::WholeMatrix { kernel: #kernel, rows: &[#(#rows),*] }))
        }
    };

    let ring = rings::name(field, transform);
    let staged_pass = quote!(pyrit_kernels::Staged<#staged, pyrit_kernels::rings::#ring, #planes>);
    let staged_kernel = sweep(backend, quote!(any_length), staged_pass.clone());
    quote! {{
        const ANY_LENGTH: pyrit_kernels::Kernel = #any_length;
        pyrit_kernels::CodeKernels {
            planes: #planes,
            any_length: ANY_LENGTH,
            per_constant: #per_constant,
            whole_matrix: #whole_matrix,
            staged: #staged_kernel,
            stage: <#staged_pass>::LAYOUT,
            staged_from_inputs: #staged_from_inputs,
            staged_from_outputs: #staged_from_outputs,
        }
    }}
}

/// A `Kernel` that runs `body` as its pass, in the loop named `looping`.
fn kernel(
    backend: &Backend,
    planes: usize,
    looping: TokenStream,
    vectors: usize,
    body: TokenStream,
) -> TokenStream {
    let kernel = sweep(backend, looping, quote!(Unrolled));
    quote! {{
        struct Unrolled;
        impl Pass for Unrolled {
            const PLANES: usize = #planes;
            const WIDTH: usize = #vectors * V::BYTES;

            #[inline(always)]
            unsafe fn run(job: &Job, window: Window) {
                unsafe {
                    job.prefetch::<V, Self>(0..job.inputs() + job.outputs(), window);
                    #body
                }
            }
        }
        #kernel
    }}
}

fn sweep(backend: &Backend, looping: TokenStream, pass: TokenStream) -> TokenStream {
    let run = entry(backend, quote!(pyrit_kernels::sweep::#looping::<#pass>));
    quote!(pyrit_kernels::Kernel::#looping::<#pass>(#run))
}

/// The only place where target features are switched on: all else is inlined into it.
fn entry(backend: &Backend, function: TokenStream) -> TokenStream {
    let features = &backend.features;
    let enable = (!features.is_empty()).then(|| quote!(#[target_feature(enable = #features)]));
    quote! {{
        #enable
        unsafe fn entry(job: &Job, bytes: core::ops::Range<usize>) {
            unsafe {
                #function(job, bytes);
                job.finish::<V>();
            }
        }
        entry
    }}
}
