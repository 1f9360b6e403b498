//! Prints entry points, where the target features are switched on and the shared loops are inlined.

use crate::config::Backend;
use crate::field::{FieldTable, Transform};
use crate::form::Form;
use crate::pass::{Printer, Reading};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

/// What a kernel does after its last whole step. Both are loops of `sweep`.
#[derive(Clone, Copy, PartialEq)]
pub enum Rest {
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

    /// A `Kernel` with the pass `whole` for whole blocks. For the rest, it has a pass for one vector and
    /// one for several.
    pub fn kernel(
        &self,
        whole: &TokenStream,
        rest: Rest,
        [narrow, wide]: [&TokenStream; 2],
    ) -> TokenStream {
        let (enable, arguments) = (self.enable_features(), quote!(<#whole as Pass>::Arguments));
        let function = match rest {
            Rest::ShortBlock => quote!(sweep::short_block::<#narrow>),
            Rest::AnyLength => quote!(sweep::any_length::<#narrow, #wide>),
        };
        // The rest is a function of its own, as compile time grows faster than a function.
        let body = quote! {
            #enable
            #[inline(never)]
            unsafe fn rest(shards: &Shards, arguments: &#arguments, start: usize) -> usize {
                unsafe { #function(shards, arguments, start) }
            }
            let split = sweep::whole_blocks::<#whole>(shards, arguments, start);
            if shards.end() - split >= <#whole as Pass>::PLANES {
                return rest(shards, arguments, split);
            }
            split
        };
        let (entry, takes_any_length) =
            (self.entry_with(&arguments, body), rest == Rest::AnyLength);
        quote!(Kernel::new::<#whole>(#entry, #takes_any_length))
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
        let (wide, narrow) = (pass(vectors), (vectors > 1).then(|| pass(1)));
        let kernel = self.kernel(&name(vectors), rest, [&name(1); 2]);
        quote!({ #wide #narrow #kernel })
    }

    /// An `Entry` that calls `function`.
    pub fn entry(&self, arguments: TokenStream, function: TokenStream) -> TokenStream {
        self.entry_with(&arguments, quote!(#function(shards, arguments, start)))
    }

    fn entry_with(&self, arguments: &TokenStream, body: TokenStream) -> TokenStream {
        let enable = self.enable_features();
        quote! {{
            #enable
            unsafe fn entry(shards: &Shards, arguments: &#arguments, start: usize) -> usize {
                unsafe { #body }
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
