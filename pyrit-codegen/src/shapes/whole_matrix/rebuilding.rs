//! The passes for the first rows, which can skip lost columns and solve for them.

use super::{FIRST_ROWS, Kernels, reading, sum_columns};
use crate::pass::Reading;
use crate::rings;
use proc_macro2::TokenStream;
use quote::quote;
use std::ops::Range;

impl Kernels<'_> {
    /// Whether the syndromes fit the registers, beside one output's sums and the remainder.
    pub(super) fn keeps_syndromes(&self) -> bool {
        (FIRST_ROWS + 2) * self.shapes.field.ring_planes <= self.backend.registers
    }

    /// A call to `Solution::solve`.
    fn solve(&self, vectors: TokenStream, rows: usize) -> TokenStream {
        let (field, transform) = (self.shapes.field, self.transform);
        let (ring, planes) = (rings::name(field, transform), field.planes);
        let sums = rings::form(field, transform).sums();
        quote! {
            solution.solve::<V, staged::rings::#ring, #planes, #sums, #vectors, #rows>(shards, window, syndromes)
        }
    }

    /// The function `solve`, for syndromes in scratch. One table of jumps serves every number of rows.
    pub(super) fn solver(&self) -> Option<TokenStream> {
        let (enable, planes) = (self.backend.enable_features(), self.shapes.field.planes);
        let solve = self.solve(quote!(X), 0);
        (!self.keeps_syndromes()).then(|| {
            quote! {
                #enable
                #[inline(never)]
                unsafe fn solve<const X: usize>(
                    solution: &whole_matrix::syndromes::Solution,
                    shards: &Shards,
                    window: impl Window,
                    syndromes: *const [[V; #planes]; X],
                ) {
                    unsafe { #solve }
                }
            }
        })
    }

    /// The rows of each unrolled pass. Where the first row gathers, each pass takes as many as
    /// leave it three registers for an input.
    fn unrolled_rows(&self, passes: &[usize]) -> Vec<Range<usize>> {
        let end = passes.iter().sum::<usize>();
        let (first, most) = match reading(passes) {
            Reading::Gathered => (1, (self.backend.registers - 3) / self.shapes.field.planes),
            _ => (0, end),
        };
        (first..end).step_by(most).map(|start| start..end.min(start + most)).collect()
    }

    /// Gathers the inputs, and delivers or keeps their sum.
    fn first_row(&self, vectors: usize) -> TokenStream {
        let (planes, swap) = (self.shapes.field.planes, self.swap());
        let keeps = (0..vectors).map(|vector| quote! {{
            let window = window.lane::<V>(#vector);
            #swap
            (&raw mut (*syndromes)[#vector]).write(solution.syndrome(0, shards, window, sums[#vector]));
        }});
        quote! {
            let sums = {
                #swap
                whole_matrix::gather::first_row::<V, #planes, #vectors>(shards, window, arguments.present)
            };
            if let Some(solution) = &arguments.solution { #(#keeps)* } else { #swap shards.emit(0, window, sums) }
        }
    }

    /// One step: the passes for each vector in turn, and then the solution if there is one.
    pub(super) fn body(&self, passes: &[usize], vectors: usize) -> TokenStream {
        let (planes, swap) = (self.shapes.field.planes, self.swap());
        let (reading, end) = (reading(passes), passes.iter().sum::<usize>());
        let first_row = (reading == Reading::Gathered).then(|| self.first_row(vectors));
        let mut code = TokenStream::new();
        for rows in self.unrolled_rows(passes) {
            let printer = self.printer(rows.len(), reading);
            let sum = sum_columns(&printer, rows.clone(), end);
            let emits = rows.clone().map(|row| printer.emit(row, quote!(#row)));
            let keeps = rows.map(|row| {
                let planes = printer.lower(row, 0);
                quote!((&raw mut (*syndromes.add(#row))[vector]).write(solution.syndrome(#row, shards, window, #planes));)
            });
            code.extend(quote! {{
                #swap
                #sum
                if let Some(solution) = &arguments.solution { #(#keeps)* } else { #(#emits)* }
            }});
        }
        if end == FIRST_ROWS && self.shapes.further_rows > 0 {
            // With masks, one copy serves whole and short blocks.
            let (window, prefetch) = match self.backend.masks {
                true => (
                    quote!(window.as_part()),
                    quote!(shards.prefetch_outputs::<V, #planes>(#FIRST_ROWS, window);),
                ),
                false => (quote!(window), quote!()),
            };
            code.extend(
                quote!(if shards.outputs() > #FIRST_ROWS { #prefetch further(shards, arguments, #window, vector) }),
            );
        }
        let solve = match self.keeps_syndromes() {
            true => self.solve(quote!(#vectors), end),
            false => quote!(solve::<#vectors>(solution, shards, window, syndromes)),
        };
        quote! {
            let mut syndromes = core::mem::MaybeUninit::<[[[V; #planes]; #vectors]; #end]>::uninit();
            let syndromes = syndromes.as_mut_ptr().cast::<[[V; #planes]; #vectors]>();
            #first_row
            for vector in 0..#vectors {
                let window = window.lane::<V>(vector);
                #code
            }
            if let Some(solution) = &arguments.solution {
                #swap
                #solve;
            }
        }
    }
}
