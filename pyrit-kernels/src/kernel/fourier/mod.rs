//! The FFT kernel: follows a network of butterflies on blocks in scratch.
//!
//! Multiplying bit planes by a constant is a fixed list of XORs, so each step is one jump to those. The
//! kernel knows nothing of the transform. The caller writes the [`Network`].

pub mod arithmetic;
mod network;

use super::scratch::{self, with_scratch};
use super::sweep::Pass;
use super::{Kernel, Shards, Window};
use crate::vector::Vector;
use alloc::vec::Vec;
use arithmetic::Field;
use core::marker::PhantomData;
use network::Kind;
pub use network::{Network, Step};

/// [`arithmetic::run`], with the target features switched on.
pub type Arithmetic = unsafe fn(*const Step, *mut u8) -> *const Step;

/// The kernel of one field.
pub struct Shape {
    /// Its entry points.
    pub kernel: Kernel<Arguments>,
    /// The same for every window, and too large to have twice.
    pub arithmetic: Arithmetic,
    /// The bytes of one vector of each plane.
    pub slot_len: usize,
}

/// A checked network for these shards, and scratch for its slots.
#[derive(Clone, Copy)]
pub struct Arguments {
    steps: *const [Step],
    arithmetic: Arithmetic,
    scratch: *mut u8,
    converts: bool,
}

/// A network, ready for the kernel.
#[derive(Clone)]
pub(crate) struct Fourier {
    shape: &'static Shape,
    steps: Vec<Step>,
    size: (usize, usize),
    /// Whether the shards hold the parity transform's symbols, which are not the field's elements.
    converts: bool,
    pub(crate) scratch_len: usize,
}

impl Fourier {
    /// `None` if the scratch has no room for the network's slots.
    pub(crate) fn new(shape: &'static Shape, network: &Network, converts: bool) -> Option<Fourier> {
        let scratch_len = network.slots() * shape.slot_len;
        (scratch_len <= scratch::LARGE).then(|| Fourier {
            shape,
            steps: network.needed_steps(),
            size: network.size(),
            converts,
            scratch_len,
        })
    }

    pub(crate) fn width(&self) -> usize {
        self.shape.kernel.width
    }

    /// The blocks that it writes, which is what its time goes by.
    pub(crate) fn cost(&self) -> usize {
        self.steps
            .iter()
            .map(|step| if matches!(step.kind, Kind::Forward | Kind::Inverse) { 2 } else { 1 })
            .sum()
    }

    /// Does the planes, and returns where they end.
    ///
    /// # Panics
    ///
    /// If the number of shards does not fit the network.
    pub(crate) fn apply(&self, shards: &Shards) -> usize {
        assert_eq!((shards.inputs(), shards.outputs()), self.size);
        let Fourier { shape: Shape { kernel, arithmetic, .. }, steps, converts, .. } = self;
        with_scratch(self.scratch_len, |scratch| {
            let arguments = Arguments {
                steps: &raw const **steps,
                arithmetic: *arithmetic,
                scratch,
                converts: *converts,
            };
            // SAFETY: the table proves the CPU, the network is for this size, and its slots fit.
            unsafe { kernel.run(shards, &arguments, 0) }
        })
    }
}

/// The pass. It does the steps that touch shards, and hands the stretches between them on.
pub struct Butterflies<V, F, const W: usize>(PhantomData<(V, F)>);

impl<V: Vector, F: Field<W>, const W: usize> Pass for Butterflies<V, F, W> {
    type Vector = V;
    type Arguments = Arguments;
    const PLANES: usize = W;
    const VECTORS: usize = 1;

    #[inline(always)]
    unsafe fn run(shards: &Shards, arguments: &Arguments, window: impl Window) {
        let Arguments { steps, arithmetic, scratch, converts } = *arguments;
        let mut next = steps.cast::<Step>();
        // SAFETY: the caller vouches for the CPU and the window. A network names only its own shards
        // and slots, reads no slot before writing it, and ends with an output.
        unsafe {
            while next < steps.cast::<Step>().add(steps.len()) {
                let Step { kind, x, y, .. } = next.read();
                let (slot, shard) = (scratch.cast::<[V; W]>().add(x.into()), usize::from(y));
                match kind {
                    Kind::Load => {
                        let (input, mut planes) = (shards.input(shard), [V::zero(); W]);
                        shards.prefetch_input::<V, W, 1>(input, window);
                        for (plane, vector) in planes.iter_mut().enumerate() {
                            *vector = window.load(input, 0, plane);
                        }
                        slot.write(if converts { F::to_element(planes) } else { planes });
                    }
                    Kind::Emit => shards.emit(
                        shard,
                        window,
                        [if converts { F::to_symbol(*slot) } else { *slot }],
                    ),
                    _ => {
                        next = arithmetic(next, scratch);
                        continue;
                    }
                }
                next = next.add(1);
            }
        }
    }
}
