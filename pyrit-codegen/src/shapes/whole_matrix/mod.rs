//! The kernels of the whole-matrix encoder, and what their passes share.

mod encoding;
mod rebuilding;

use crate::config::{Backend, Shapes};
use crate::entry::Rest;
use crate::field::Transform;
use crate::pass::{Printer, Reading};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::ops::Range;

const FIRST_ROWS: usize = 4;

/// These are the largest kernels by far, so the transforms share them where they can, as `SHARED`.
pub fn shared_kernels(backend: &Backend, shapes: &Shapes) -> Option<TokenStream> {
    (!shapes.whole_matrix.is_empty() && shapes.field.transforms_differ_by_a_swap()).then(|| {
        let kernels = Kernels { backend, shapes, transform: Transform::Parity }.all();
        quote!(static SHARED: [whole_matrix::Shape; #FIRST_ROWS - 1] = #kernels;)
    })
}

/// An `Option<Encoder>`.
pub fn encoder(backend: &Backend, shapes: &Shapes, transform: Transform) -> TokenStream {
    if shapes.whole_matrix.is_empty() {
        return quote!(None);
    }
    let is_shared = shapes.field.transforms_differ_by_a_swap();
    let kernels =
        if is_shared { quote!(SHARED) } else { Kernels { backend, shapes, transform }.all() };
    let columns = super::column::of_the_encoder(backend, shapes.field, transform);
    let swaps_halves = is_shared && transform == Transform::Embedding;
    let count = if shapes.further_rows > 0 { usize::MAX } else { FIRST_ROWS };
    let rows = shapes.field.matrix.iter().take(count).map(|row| Literal::byte_string(row));
    quote! {
        Some(whole_matrix::Encoder {
            shapes: &#kernels,
            rows: &[#(#rows),*],
            columns: #columns,
            swaps_halves: #swaps_halves,
        })
    }
}

struct Kernels<'a> {
    backend: &'a Backend,
    shapes: &'a Shapes,
    transform: Transform,
}

impl Kernels<'_> {
    /// An array with a `Shape` for each number of rows.
    fn all(&self) -> TokenStream {
        let Kernels { backend, shapes, .. } = self;
        let rest = if backend.masks { Rest::AnyLength } else { Rest::ShortBlock };
        // Syndromes that wait in scratch are solved two vectors at a time, for half the jumps.
        let vectors = if backend.masks || self.keeps_syndromes() { 1 } else { 2 };
        let kernels = shapes.whole_matrix.iter().zip(2..).map(|(passes, rows)| {
            assert_eq!(passes.iter().sum::<usize>(), rows, "the passes must add up to their rows");
            let arguments = (shapes.field, quote!(whole_matrix::Arguments));
            let gathers = reading(passes) == Reading::Gathered;
            let kernel =
                backend.unrolled(arguments, vectors, rest, |vectors| self.body(passes, vectors));
            let (lean, planes) = (self.lean(passes, rest), shapes.field.planes);
            let slot_len = if gathers {
                quote!(size_of::<whole_matrix::gather::Slot<V, #planes>>())
            } else {
                quote!(0)
            };
            quote! {
                whole_matrix::Shape { kernel: #kernel, lean: #lean, slot_len: #slot_len }
            }
        });
        let (solver, further) = (self.solver(), self.further_passes());
        quote!({ #solver #further [#(#kernels),*] })
    }

    fn printer(&self, rows: usize, reading: Reading) -> Printer {
        let form = self.backend.form(self.shapes.field, self.transform, rows);
        self.backend.printer(form, 1, reading)
    }

    /// Changes `window` where the transforms share the kernels.
    fn swap(&self) -> Option<TokenStream> {
        let half = self.shapes.field.planes / 2;
        (self.shapes.field.transforms_differ_by_a_swap())
            .then(|| quote!(let window = Swapped::<_, #half>::new(window, arguments.swaps_halves);))
    }
}

/// A kernel of several passes gathers its inputs first.
fn reading(passes: &[usize]) -> Reading {
    if passes.len() > 1 { Reading::Gathered } else { Reading::Plain }
}

/// Adds `input` times its constants to the sums of `rows`.
fn multiply_column(printer: &Printer, rows: Range<usize>, column: usize) -> TokenStream {
    let matrix = printer.form.field.matrix;
    let constants: Vec<_> = rows.filter_map(|row| Some((row, *matrix[row].get(column)?))).collect();
    printer.multiply(&constants, &mut printer.sources())
}

/// Declares the sums of `rows`, and adds the inputs to them. There are at least `least_rows`, which
/// limits the columns.
fn sum_columns(printer: &Printer, rows: Range<usize>, least_rows: usize) -> TokenStream {
    let field = printer.form.field;
    let planes = field.planes;
    let prefetch =
        (rows.start == 0).then(|| quote!(shards.prefetch_input::<V, #planes, 1>(input, window);));
    let (first, take) = match printer.reading {
        Reading::Gathered => {
            (quote!(whole_matrix::gather::slots::<V, #planes>(shards, vector)), quote!(next))
        }
        _ => (quote!(shards.input_list()), quote!(next.read().cast::<u8>())),
    };
    let steps = (0..field.matrix[least_rows - 1].len()).map(|column| {
        let xors = multiply_column(printer, rows.clone(), column);
        quote! {
            if columns & 1 << #column != 0 {
                let input = #take;
                next = next.add(1);
                #prefetch
                #xors
            } else {
                // That keeps the columns in one straight line.
                core::hint::cold_path();
                if columns >> #column == 0 {
                    break 'inputs;
                }
            }
        }
    });
    let zero = printer.zero(rows.clone());
    quote! {
        #zero
        let (columns, mut next) = (arguments.columns(), #first);
        'inputs: { #(#steps)* }
    }
}
