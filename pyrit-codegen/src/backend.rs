//! Expands `kernels!`: the entry points of one instruction set and the table that lists them.

use crate::config::{Backend, Shapes};
use crate::field::{FieldTable, Transform};
use crate::form::Form;
use crate::passes::Printer;
use crate::rings;
use proc_macro2::{Literal, TokenStream};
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
    let per_constant =
        shapes.per_constant.iter().map(|&shape| per_constant(backend, field, transform, shape));
    let [column, add_column] = column(backend, field, transform);
    let whole_matrix = whole_matrix(backend, shapes, transform);
    let ring = rings::name(field, transform);
    let staged_pass = quote!(pyrit_kernels::Staged<#staged, pyrit_kernels::rings::#ring, #planes>);
    let staged_kernel = sweep(backend, quote!(any_length), staged_pass.clone());
    quote! {
        pyrit_kernels::CodeKernels {
            planes: #planes,
            per_constant: &[#(#per_constant),*],
            column: #column,
            add_column: #add_column,
            whole_matrix: #whole_matrix,
            staged: #staged_kernel,
            stage: <#staged_pass>::LAYOUT,
            staged_from_inputs: #staged_from_inputs,
            staged_from_outputs: #staged_from_outputs,
        }
    }
}

/// The paper's form if the sums of `outputs` fit in registers beside an input. Otherwise the form
/// inside the ideal, which needs fewer sums at the price of lifting each input.
fn printer(
    backend: &Backend,
    field: &'static FieldTable,
    transform: Transform,
    outputs: usize,
    vectors: usize,
) -> Printer {
    let form = match outputs * vectors * field.ring_planes + field.planes > backend.registers {
        true => Form::in_ideal(field, transform),
        false => Form::of(field, transform),
    };
    Printer { form, three_way_xor: backend.three_way_xor, vectors }
}

fn per_constant(
    backend: &Backend,
    field: &'static FieldTable,
    transform: Transform,
    [rows, vectors]: [usize; 2],
) -> TokenStream {
    let with = |looping, vectors| {
        let body = printer(backend, field, transform, rows, vectors).per_constant(rows);
        kernel(backend, field.planes, looping, vectors, body)
    };
    let any_length = with(quote!(any_length), 1);
    let fastest =
        if vectors > 1 { with(quote!(whole_blocks), vectors) } else { quote!(any_length) };
    quote! {{
        let any_length = #any_length;
        pyrit_kernels::PerConstant { rows: #rows, fastest: #fastest, any_length }
    }}
}

/// The column kernel for any job, and one that only adds whole blocks.
fn column(backend: &Backend, field: &'static FieldTable, transform: Transform) -> [TokenStream; 2] {
    let body = |vectors| {
        Printer { form: Form::of(field, transform), three_way_xor: backend.three_way_xor, vectors }
            .column()
    };
    let any_job = kernel(backend, field.planes, quote!(any_length), 1, body(1));
    // The 255 arms of Gf256 are too much code to have twice.
    if field.planes == 8 {
        return [any_job, quote!(None)];
    }
    let vectors = (backend.registers / (field.planes + field.ring_planes)).clamp(1, 2);
    let body = body(vectors);
    let adding = kernel(
        backend,
        field.planes,
        quote!(whole_blocks),
        vectors,
        quote!(let job = job.known_to_add(); #body),
    );
    [any_job, quote!(Some(#adding))]
}

fn whole_matrix(backend: &Backend, shapes: &Shapes, transform: Transform) -> TokenStream {
    let field = shapes.field;
    let Some(&most_rows) = shapes.whole_matrix.iter().max() else {
        return quote!(None);
    };
    let printer = printer(backend, field, transform, most_rows, 1);
    let mut body = printer.whole_matrix(&shapes.whole_matrix);
    let mut rows: usize = shapes.whole_matrix.iter().sum();

    // Each further pass is a function of its own, as compile time grows faster than a function.
    let enable = enable_features(backend);
    while shapes.further_rows > 0 && rows < field.matrix.len() {
        let pass =
            printer.fixed_rows(rows..field.matrix.len().min(rows + shapes.further_rows), rows + 1);
        body.extend(quote! {
            if job.outputs() <= #rows {
                return;
            } else {
                #enable
                #[inline(never)]
                unsafe fn further(job: &Job, window: Window) {
                    unsafe { #pass }
                }
                further(job, window);
            }
        });
        rows += shapes.further_rows;
    }

    let kernel = kernel(backend, field.planes, quote!(any_length), 1, body);
    let rows = field.matrix.iter().take(rows).map(|row| Literal::byte_string(row));
    quote!(Some(pyrit_kernels::WholeMatrix { kernel: #kernel, rows: &[#(#rows),*] }))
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
                unsafe { #body }
            }
        }
        #kernel
    }}
}

fn sweep(backend: &Backend, looping: TokenStream, pass: TokenStream) -> TokenStream {
    let run = entry(backend, quote!(pyrit_kernels::sweep::#looping::<#pass>));
    quote!(pyrit_kernels::Kernel::#looping::<#pass>(#run))
}

fn enable_features(backend: &Backend) -> Option<TokenStream> {
    let features = &backend.features;
    (!features.is_empty()).then(|| quote!(#[target_feature(enable = #features)]))
}

/// Target features are switched on here, and the shared loops are inlined into it.
fn entry(backend: &Backend, function: TokenStream) -> TokenStream {
    let enable = enable_features(backend);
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
