//! Prints circuits as statements over a vector type `V`.

use crate::circuit::Circuit;
use crate::field::FieldTable;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// The wires of a circuit as variables, each printed when it is first asked for.
pub struct Wires<'a> {
    circuit: &'a Circuit,
    prefix: String,
    inputs: Vec<TokenStream>,
    printed: Vec<bool>,
}

impl<'a> Wires<'a> {
    /// `input` gives the expression for each input of the circuit.
    pub fn new(circuit: &'a Circuit, prefix: &str, input: impl Fn(usize) -> TokenStream) -> Self {
        Wires {
            circuit,
            prefix: prefix.to_owned(),
            inputs: (0..circuit.inputs).map(input).collect(),
            printed: vec![false; circuit.inputs + circuit.gates.len()],
        }
    }

    /// The variable that holds an output. What it still takes to compute it is added to `code`.
    pub fn output(&mut self, output: usize, code: &mut TokenStream) -> Ident {
        self.wire(self.circuit.outputs[output], code)
    }

    pub fn outputs(&mut self, code: &mut TokenStream) -> Vec<Ident> {
        (0..self.circuit.outputs.len()).map(|output| self.output(output, code)).collect()
    }

    fn wire(&mut self, wire: usize, code: &mut TokenStream) -> Ident {
        let name = format_ident!("{}_{wire}", self.prefix);
        if !std::mem::replace(&mut self.printed[wire], true) {
            let value = match wire.checked_sub(self.circuit.inputs) {
                None => self.inputs[wire].clone(),
                Some(gate) => {
                    let (a, b) = self.circuit.gates[gate];
                    let (a, b) = (self.wire(a, code), self.wire(b, code));
                    quote!(V::xor(&#a, &#b))
                }
            };
            code.extend(quote!(let #name = #value;));
        }
        name
    }
}

/// A block whose value is the array of the circuit's outputs.
pub fn array(circuit: &Circuit, input: impl Fn(usize) -> TokenStream) -> TokenStream {
    let mut code = TokenStream::new();
    let outputs = Wires::new(circuit, "wire", input).outputs(&mut code);
    quote!({ #code [#(#outputs),*] })
}

/// Adds one or two outputs of `wires` to `sum`, in `code`.
pub fn add(sum: TokenStream, outputs: &[usize], wires: &mut Wires, code: &mut TokenStream) {
    let terms: Vec<Ident> = outputs.iter().map(|&output| wires.output(output, code)).collect();
    let method = if terms.len() == 2 { quote!(add_two) } else { quote!(add) };
    code.extend(quote!(V::#method(&mut #sum, #(&#terms),*);));
}

/// A `match` on the expression `constant`, with an `arm` for each element of `field` but zero.
pub fn jump(
    field: &FieldTable,
    constant: TokenStream,
    arm: impl FnMut(u8) -> TokenStream,
) -> TokenStream {
    let last = (field.sparse.len() - 1) as u8;
    let (constants, arms) = (1..=last, (1..=last).map(arm));
    quote! {
        match #constant & #last {
            #(#constants => { #arms })*
            _ => {}
        }
    }
}
