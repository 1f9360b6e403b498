//! The passes of the whole-matrix encoder, and of rebuilding through it.

use crate::config::{Backend, Shapes};
use crate::entry::Rest;
use crate::field::Transform;
use crate::pass::{Printer, Reading};
use crate::rings;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::ops::Range;

const FIRST_ROWS: usize = 4;
const LEAN_COLUMNS: usize = 24;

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
            let (lean, passes, planes) = (self.lean(passes, rest), passes.len(), shapes.field.planes);
            let slot_len = if gathers { quote!(size_of::<whole_matrix::gather::Slot<V, #planes>>()) } else { quote!(0) };
            quote! {
                whole_matrix::Shape { kernel: #kernel, lean: #lean, reads: #passes * PLANE_LEN / V::BYTES, slot_len: #slot_len }
            }
        });
        let (solver, further) = (self.solver(), self.further_passes());
        quote!({ #solver #further [#(#kernels),*] })
    }

    /// A `Kernel` that only encodes.
    fn lean(&self, passes: &[usize], rest: Rest) -> TokenStream {
        let (field, rows) = (self.shapes.field, passes.iter().sum::<usize>());
        let (mut code, mut end) = (self.swap().unwrap_or_default(), 0);
        code.extend(quote!(const { assert!(#LEAN_COLUMNS == whole_matrix::LEAN_COLUMNS) };));
        for &count in passes {
            let (printer, pass) = (self.printer(count, Reading::Plain), end..end + count);
            end = pass.end;
            let steps = (0..field.matrix[rows - 1].len().min(LEAN_COLUMNS)).map(|column| {
                let xors = multiply_column(&printer, pass.clone(), column);
                quote!(let input = shards.input(#column); #xors if inputs == #column + 1 { break 'inputs; })
            });
            let stores = pass.clone().map(|row| {
                let planes = printer.lower(row, 0);
                quote!(shards.overwrite(#row, window, [#planes]);)
            });
            let zero = printer.zero(pass.clone());
            code.extend(
                quote!(#zero let inputs = shards.inputs(); 'inputs: { #({ #steps })* } #(#stores)*),
            );
        }
        let arguments = (field, quote!(whole_matrix::Arguments));
        self.backend.unrolled(arguments, 1, rest, |_| code.clone())
    }

    /// Whether the syndromes fit the registers, beside one output's sums and the remainder.
    fn keeps_syndromes(&self) -> bool {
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
    fn solver(&self) -> Option<TokenStream> {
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
    fn body(&self, passes: &[usize], vectors: usize) -> TokenStream {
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
            let window = if self.backend.masks { quote!(window.as_part()) } else { quote!(window) };
            code.extend(
                quote!(if shards.outputs() > #FIRST_ROWS { further(shards, arguments, #window, vector) }),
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

    /// The function `further`, for the rows after the first. Each pass is a function of its own, as
    /// compile time grows faster than a function.
    fn further_passes(&self) -> Option<TokenStream> {
        let Shapes { field, further_rows, .. } = *self.shapes;
        let (enable, swap) = (self.backend.enable_features(), self.swap());
        let function = |body: TokenStream| {
            quote! {
                #enable
                #[inline(never)]
                unsafe fn further(shards: &Shards, arguments: &whole_matrix::Arguments, window: impl Window, vector: usize) {
                    unsafe { #body }
                }
            }
        };
        let reading = reading(self.shapes.whole_matrix.last()?);
        let pass = |start: usize| {
            let (printer, rows) = (
                self.printer(further_rows, reading),
                start..field.matrix.len().min(start + further_rows),
            );
            let sum = sum_columns(&printer, rows.clone(), start + 1);
            let emits = rows.map(|row| {
                let emit = printer.emit(row, quote!(#row));
                quote!(if #row < shards.outputs() { #emit })
            });
            let pass = function(quote!(#swap #sum #(#emits)*));
            quote!(if shards.outputs() <= #start { return } else { #pass further(shards, arguments, window, vector) })
        };
        (further_rows > 0).then(|| {
            function((FIRST_ROWS..field.matrix.len()).step_by(further_rows).map(pass).collect())
        })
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
