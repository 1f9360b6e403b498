//! Prints entry points, where the target features are switched on and the shared loops are inlined.

use crate::config::Backend;
use crate::field::{FieldTable, Transform};
use crate::form::Form;
use crate::pass::{Printer, Reading};
use proc_macro2::TokenStream;
use quote::quote;

impl Backend {
    pub fn printer(&self, form: Form, vectors: usize, reading: Reading) -> Printer {
        Printer { form, three_way_xor: self.three_way_xor, vectors, reading }
    }

    /// The paper's form if this many `sets` of sums fit in registers beside an input. Otherwise the
    /// form inside the ideal, which needs fewer sums at the price of lifting each input.
    pub fn form(&self, field: &'static FieldTable, transform: Transform, sets: usize) -> Form {
        match sets * field.ring_planes + field.planes > self.registers {
            true => Form::in_ideal(field, transform),
            false => Form::of(field, transform),
        }
    }

    /// A `Kernel` that runs `body` as its pass, in the loop of `sweep` named `looping`.
    pub fn kernel(
        &self,
        printer: &Printer,
        looping: TokenStream,
        body: TokenStream,
    ) -> TokenStream {
        let (planes, vectors) = (printer.form.field.planes, printer.vectors);
        let kernel = self.sweep(looping, quote!(Unrolled));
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

    /// A `Kernel` for the type `pass`.
    pub fn sweep(&self, looping: TokenStream, pass: TokenStream) -> TokenStream {
        let run = self.entry(quote!(pyrit_kernels::sweep::#looping::<#pass>));
        quote!(pyrit_kernels::Kernel::#looping::<#pass>(#run))
    }

    pub fn entry(&self, function: TokenStream) -> TokenStream {
        let enable = self.enable_features();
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

    pub fn enable_features(&self) -> Option<TokenStream> {
        let features = &self.features;
        (!features.is_empty()).then(|| quote!(#[target_feature(enable = #features)]))
    }
}
