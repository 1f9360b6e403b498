//! The FFT kernel: follows a network of butterflies on blocks in scratch.
//!
//! Multiplying bit planes by a constant is a fixed list of XORs, so each step is one jump to those. The
//! kernel knows nothing of the transform. The caller writes the [`Network`].

pub mod arithmetic;
mod network;

use super::scratch;
use super::sweep::Pass;
use super::{Kernel, Shards, Window};
use crate::vector::Vector;
use alloc::vec::Vec;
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

/// The kernels of `Gf64` and `Gf256`, which this CPU can run. In `Gf16`, no shape is wide enough.
#[derive(Clone, Copy)]
pub struct Ffts(&'static [Shape; 2]);

impl Ffts {
    /// # Safety
    ///
    /// [`fourier_kernels!`](crate::fourier_kernels) made them, and the CPU has the features named there.
    pub const unsafe fn new(shapes: &'static [Shape; 2]) -> Ffts {
        Ffts(shapes)
    }

    /// Fields are counted from the smallest.
    pub(crate) fn of(self, field: usize) -> Option<&'static Shape> {
        self.0.get(field.checked_sub(1)?)
    }
}

/// The argument of [`Ffts::new`], from a vector and the target features that it needs, if any.
#[macro_export]
macro_rules! fourier_kernels {
    ($vector:ty $(, $features:literal)?) => {{
        use $crate::kernel::fourier::arithmetic::{self, Field, Gf64, Gf256};
        use $crate::kernel::fourier::{Arguments, Butterflies, Shape, Step};
        use $crate::kernel::{Kernel, Shards, sweep};

        $(#[target_feature(enable = $features)])?
        unsafe fn between<F: Field<W>, const W: usize>(next: *const Step, scratch: *mut u8) -> *const Step {
            // SAFETY: an entry point needs what its loop does.
            unsafe { arithmetic::run::<$vector, F, W>(next, scratch) }
        }

        $(#[target_feature(enable = $features)])?
        unsafe fn entry<const W: usize>(shards: &Shards, arguments: &Arguments, start: usize) -> usize {
            // SAFETY: an entry point needs what its loops do.
            unsafe {
                let split = sweep::whole_blocks::<Butterflies<$vector, W>>(shards, arguments, start);
                sweep::any_length::<Butterflies<$vector, W>, Butterflies<$vector, W>>(shards, arguments, split)
            }
        }

        const fn shape<F: Field<W>, const W: usize>() -> Shape {
            let kernel = Kernel::new::<Butterflies<$vector, W>>(entry::<W>, true);
            Shape { kernel, arithmetic: between::<F, W>, slot_len: W * size_of::<$vector>() }
        }

        static SHAPES: [Shape; 2] = [shape::<Gf64, 6>(), shape::<Gf256, 8>()];
        &SHAPES
    }};
}

/// A checked network for these shards, whose scratch has room for its slots.
#[derive(Clone, Copy)]
pub struct Arguments {
    steps: *const [Step],
    arithmetic: Arithmetic,
}

/// A network, ready for the kernel.
#[derive(Clone)]
pub(crate) struct Fourier {
    shape: &'static Shape,
    steps: Vec<Step>,
    size: (usize, usize),
    pub(crate) scratch_len: usize,
}

impl Fourier {
    /// `None` if the scratch has no room for the network's slots.
    pub(crate) fn new(shape: &'static Shape, network: &Network) -> Option<Fourier> {
        let scratch_len = network.slots() * shape.slot_len;
        (scratch_len <= scratch::HUGE).then(|| Fourier {
            shape,
            steps: network.needed_steps(),
            size: network.size(),
            scratch_len,
        })
    }

    pub(crate) fn step(&self) -> usize {
        self.shape.kernel.step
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
    /// If the number of shards or their scratch does not fit the network.
    pub(crate) fn apply(&self, shards: &Shards) -> usize {
        assert_eq!((shards.inputs(), shards.outputs()), self.size);
        shards.require_scratch(self.scratch_len);
        let Shape { kernel, arithmetic, .. } = self.shape;
        let arguments = Arguments { steps: &raw const *self.steps, arithmetic: *arithmetic };
        // SAFETY: the table proves the CPU, the network is for this size, and its slots fit.
        unsafe { kernel.run(shards, &arguments, 0) }
    }
}

/// The pass. It does the steps that touch shards, and hands the stretches between them on.
pub struct Butterflies<V, const W: usize>(PhantomData<V>);

impl<V: Vector, const W: usize> Pass for Butterflies<V, W> {
    type Vector = V;
    type Arguments = Arguments;
    const PLANES: usize = W;
    const VECTORS: usize = 1;

    #[inline(always)]
    unsafe fn run(shards: &Shards, arguments: &Arguments, window: impl Window) {
        let (Arguments { steps, arithmetic }, scratch) = (*arguments, shards.scratch.start());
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
                        slot.write(planes);
                    }
                    Kind::Emit => shards.emit(shard, window, [*slot]),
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
