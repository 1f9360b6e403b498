//! The list of steps that the kernel follows.
//!
//! A caller writes whole transforms. Steps on slots that are known to be zero shrink or vanish here, and
//! so do those that no output depends on.

#![forbid(unsafe_code)]

use alloc::vec::Vec;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// `x += constant · y`.
    Add,
    /// That, and then `y += x`.
    Forward,
    /// `y += x`, and then `x += constant · y`.
    Inverse,
    /// `x = constant · y`. The two may be one slot.
    Product,
    /// Slot `x` becomes input `y`.
    Load,
    /// Slot `x` goes to output `y`.
    Emit,
}

/// One operation on the slots `x` and `y`, each of which holds a block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub(super) kind: Kind,
    pub(super) constant: u8,
    pub(super) x: u8,
    pub(super) y: u8,
}

/// A linear map from inputs to outputs, as steps on up to 256 slots that start as zeros.
pub struct Network {
    steps: Vec<Step>,
    /// The others are zero, and their scratch may never have been written.
    has_value: [bool; 256],
    slots: usize,
    size: (usize, usize),
}

impl Network {
    /// For this many inputs and outputs, with room for about `steps`.
    pub fn new(size: (usize, usize), steps: usize) -> Network {
        Network { steps: Vec::with_capacity(steps), has_value: [false; _], slots: 0, size }
    }

    pub(crate) fn size(&self) -> (usize, usize) {
        self.size
    }

    pub(super) fn slots(&self) -> usize {
        self.slots
    }

    #[inline]
    fn has(&self, slot: u8) -> bool {
        self.has_value[usize::from(slot)]
    }

    #[inline]
    fn push(&mut self, kind: Kind, x: u8, constant: u8, y: u8) {
        self.has_value[usize::from(x)] = true;
        self.slots = self.slots.max(usize::from(x) + 1);
        self.steps.push(Step { kind, constant, x, y });
    }

    /// # Panics
    ///
    /// If there is no such input.
    #[inline]
    pub fn load(&mut self, slot: u8, input: u8) {
        assert!(usize::from(input) < self.size.0);
        self.push(Kind::Load, slot, 0, input);
    }

    /// # Panics
    ///
    /// If there is no such output, or it would be zero whatever the inputs.
    #[inline]
    pub fn emit(&mut self, slot: u8, output: u8) {
        assert!(usize::from(output) < self.size.1 && self.has(slot));
        self.push(Kind::Emit, slot, 0, output);
    }

    /// `x = constant · y`.
    #[inline]
    pub fn product(&mut self, x: u8, constant: u8, y: u8) {
        if constant == 0 || !self.has(y) {
            self.has_value[usize::from(x)] = false;
        } else if (x, constant) != (y, 1) {
            self.push(Kind::Product, x, constant, y);
        }
    }

    /// `x += constant · y`.
    #[inline]
    pub fn add(&mut self, x: u8, constant: u8, y: u8) {
        if !self.has(x) {
            self.product(x, constant, y);
        } else if constant != 0 && self.has(y) {
            self.push(Kind::Add, x, constant, y);
        }
    }

    /// `x += constant · y`, and then `y += x`.
    #[inline]
    pub fn forward(&mut self, x: u8, constant: u8, y: u8) {
        if self.has(x) && self.has(y) && constant != 0 {
            return self.push(Kind::Forward, x, constant, y);
        }
        self.add(x, constant, y);
        self.add(y, 1, x);
    }

    /// Undoes [`Network::forward`].
    #[inline]
    pub fn inverse(&mut self, x: u8, constant: u8, y: u8) {
        if self.has(x) && self.has(y) && constant != 0 {
            return self.push(Kind::Inverse, x, constant, y);
        }
        self.add(y, 1, x);
        self.add(x, constant, y);
    }

    /// Without what no output depends on. So the last is an output.
    pub(super) fn needed_steps(&self) -> Vec<Step> {
        let (mut is_read, mut needed) = ([false; 256], Vec::with_capacity(self.steps.len()));
        for &step in self.steps.iter().rev() {
            let (x, y) = (usize::from(step.x), usize::from(step.y));
            let step = match (step.kind, is_read[x], is_read[y]) {
                (Kind::Emit, ..) | (Kind::Forward, _, true) => step,
                (Kind::Forward, true, false) => Step { kind: Kind::Add, ..step },
                (Kind::Inverse, false, true) => {
                    Step { kind: Kind::Add, constant: 1, x: step.y, y: step.x }
                }
                (_, true, _) => step,
                (_, false, _) => continue,
            };
            is_read[usize::from(step.x)] = !matches!(step.kind, Kind::Load | Kind::Product);
            is_read[usize::from(step.y)] |= !matches!(step.kind, Kind::Load | Kind::Emit);
            needed.push(step);
        }
        needed.reverse();
        needed
    }
}

#[test]
fn zeros_and_unused_results_cost_no_steps() {
    let mut network = Network::new((2, 1), 0);
    network.load(0, 0);
    network.load(2, 1);
    network.inverse(4, 7, 5);
    network.inverse(0, 7, 1);
    network.forward(0, 9, 1);
    network.emit(0, 0);
    let kinds: Vec<_> = network.needed_steps().iter().map(|step| step.kind).collect();
    assert_eq!(kinds, [Kind::Load, Kind::Product, Kind::Add, Kind::Add, Kind::Emit]);
}
