//! The passes that only encode: the lean ones, and those for the rows after the first.

use super::{FIRST_ROWS, Kernels, multiply_column, reading, sum_columns};
use crate::config::Shapes;
use crate::entry::Rest;
use crate::pass::Reading;
use proc_macro2::TokenStream;
use quote::quote;

const LEAN_COLUMNS: usize = 24;

impl Kernels<'_> {
    /// A `Kernel` that only encodes.
    pub(super) fn lean(&self, passes: &[usize], rest: Rest) -> TokenStream {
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

    /// The function `further`, for the rows after the first. Each pass is a function of its own, as
    /// compile time grows faster than a function.
    pub(super) fn further_passes(&self) -> Option<TokenStream> {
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
