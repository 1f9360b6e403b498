//! Prints entry points, where the target features are switched on and the shared loops are inlined.

use crate::config::Backend;
use crate::field::{FieldTable, Transform};
use crate::form::Form;
use crate::pass::{Printer, Reading};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

/// The variants of `Rest` in `pyrit-kernels`.
#[derive(Clone, Copy, PartialEq)]
pub enum Rest {
    Nothing,
    ShortBlock,
    AnyLength,
}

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

    /// A `Kernel` with the pass `whole` for whole blocks, and a `Rest`.
    pub fn kernel(&self, whole: &TokenStream, rest: TokenStream) -> TokenStream {
        let run =
            self.entry(quote!(<#whole as Pass>::Arguments), quote!(sweep::whole_blocks::<#whole>));
        quote!(Kernel::new::<#whole>(#run, #rest))
    }

    /// A `Rest` for any length, with a pass for one vector and one for several.
    pub fn any_length(&self, narrow: &TokenStream, wide: &TokenStream) -> TokenStream {
        let run = self.entry(
            quote!(<#narrow as Pass>::Arguments),
            quote!(sweep::any_length::<#narrow, #wide>),
        );
        quote!(Rest::AnyLength(#run))
    }

    /// A `Kernel` whose passes `body` prints: one with `vectors` for whole blocks, and if need be one
    /// with a single vector for the rest.
    pub fn unrolled(
        &self,
        (field, arguments): (&FieldTable, TokenStream),
        vectors: usize,
        rest: Rest,
        body: impl Fn(usize) -> TokenStream,
    ) -> TokenStream {
        let pass = |vectors: usize| pass(field, &arguments, vectors, body(vectors));
        let (wide, narrow) =
            (pass(vectors), (rest != Rest::Nothing && vectors > 1).then(|| pass(1)));
        let single = name(1);
        let rest = match rest {
            Rest::Nothing => quote!(Rest::Nothing),
            Rest::ShortBlock => {
                let run = self.entry(arguments.clone(), quote!(sweep::short_block::<#single>));
                quote!(Rest::ShortBlock(#run))
            }
            Rest::AnyLength => self.any_length(&single, &single),
        };
        let kernel = self.kernel(&name(vectors), rest);
        quote!({ #wide #narrow #kernel })
    }

    pub fn entry(&self, arguments: TokenStream, function: TokenStream) -> TokenStream {
        let enable = self.enable_features();
        quote! {{
            #enable
            unsafe fn entry(shards: &Shards, arguments: &#arguments, bytes: core::ops::Range<usize>) {
                unsafe { #function(shards, arguments, bytes) }
            }
            entry
        }}
    }

    pub fn enable_features(&self) -> Option<TokenStream> {
        let features = &self.features;
        (!features.is_empty()).then(|| quote!(#[target_feature(enable = #features)]))
    }
}

fn name(vectors: usize) -> TokenStream {
    format_ident!("Unrolled{vectors}").into_token_stream()
}

/// Declares the `Pass` called `Unrolled1`, or whatever the number of vectors is.
pub fn pass(
    field: &FieldTable,
    arguments: &TokenStream,
    vectors: usize,
    body: TokenStream,
) -> TokenStream {
    let (name, planes) = (name(vectors), field.planes);
    quote! {
        struct #name;
        impl Pass for #name {
            type Vector = V;
            type Arguments = #arguments;
            const PLANES: usize = #planes;
            const VECTORS: usize = #vectors;

            #[inline(always)]
            unsafe fn run(shards: &Shards, arguments: &#arguments, window: impl Window) {
                unsafe { #body }
            }
        }
    }
}
