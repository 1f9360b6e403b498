//! Runs a program on one strip of the shards.
//!
//! A transform goes depth first, so that its lower passes find their rows in L1. Blocks without an
//! input are zero, and those without an output are left out.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn, reason = "all of it rests on the terms of `run`")]

use super::Program;
use super::geometry::{Geometry, Level};
use super::kernel::{Derivative, Edge, Pass, Row, Shard, Table, Twiddle};
use super::program::{Fourier, Matrix, Side, Stage};
use core::cell::Cell;
use core::ptr::{self, null_mut};

pub(super) struct Strip<'a> {
    pub program: &'a Program,
    /// One for each slot.
    pub shards: *const Shard,
    pub at: usize,
    pub len: usize,
    pub compares: bool,
}

pub(super) struct Buffers {
    /// The two buffers of rows.
    pub sums: *mut u8,
    pub work: *mut u8,
    /// What stands for a shard that is not read, and for one that is not written.
    pub zeros: *mut u8,
    pub waste: *mut u8,
}

impl Strip<'_> {
    /// Returns false if compared outputs differ.
    ///
    /// # Safety
    ///
    /// The shards have the strip's bytes, no more than the program's longest, from a multiple of the
    /// step to another or to their end. The outputs overlap nothing, and are writable unless they are
    /// compared. The buffers are aligned to lines, and have the program's sizes.
    #[inline(always)]
    pub unsafe fn run(&self, buffers: &Buffers) -> bool {
        if self.len <= self.program.in_registers {
            return self.run_in_registers();
        }
        let (table, differs) = (self.program.kernels.table(), Cell::new(false));
        let edge = Edge { zeros: buffers.zeros, waste: buffers.waste, ..self.edge(&differs) };
        for stage in &self.program.stages {
            match stage {
                Stage::Fourier(fourier) => {
                    self.fourier(fourier, &Transform { table, edge: &edge }, buffers);
                }
                Stage::Matrix(Matrix { outputs, factors }) => {
                    let count = outputs.rows.len();
                    buffers.sums.write_bytes(0, count * edge.row_len);
                    table.matrix[count - 1](&edge, factors, buffers.sums);
                    (table.write)(&edge, &Cursor::new(outputs).leaf(0, 2), buffers.sums);
                }
                &Stage::Sum { to } => self.sum(&edge, to),
                &Stage::Copy { from, to } => {
                    ptr::copy_nonoverlapping(edge.start(from), edge.start(to), self.len);
                }
            }
        }
        !differs.get()
    }

    /// The same for an encoder that needs no buffers.
    ///
    /// # Safety
    ///
    /// As for [`Strip::run`], but the strip has from one byte up to the program's `in_registers`.
    #[inline(always)]
    pub unsafe fn run_in_registers(&self) -> bool {
        let (code, differs) = (&self.program.code, Cell::new(false));
        let edge = self.edge(&differs);
        match code.layers {
            0 => (code.data..code.data + code.parity).for_each(|to| self.sum(&edge, to)),
            layers => self.program.kernels.table().encode[layers - 1](&edge, code),
        }
        !differs.get()
    }

    /// Without its two buffers.
    #[inline(always)]
    fn edge<'a>(&self, differs: &'a Cell<bool>) -> Edge<'a> {
        let (column_len, code) = (self.program.kernels.table().column_len, &self.program.code);
        let tail = self.len & (column_len.max(64) - 1);
        Edge {
            field: code.field(),
            layout: code.layout,
            shards: self.shards,
            at: self.at,
            whole: self.len - tail,
            tail,
            row_len: (self.len + column_len - 1) & !(column_len - 1),
            zeros: null_mut(),
            waste: null_mut(),
            differs: self.compares.then_some(differs),
        }
    }

    #[inline(always)]
    unsafe fn sum(&self, edge: &Edge, to: usize) {
        match self.program.code.data {
            1 if !self.compares => {
                ptr::copy_nonoverlapping(edge.start(0), edge.start(to), self.len)
            }
            sources => (self.program.kernels.table().sum)(edge, sources, to),
        }
    }

    #[inline(never)]
    unsafe fn fourier(&self, fourier: &Fourier, transform: &Transform, buffers: &Buffers) {
        let geometry = Geometry::new(&fourier.levels, transform.edge.row_len);
        let levels = geometry.levels();
        if transform.edge.tail == 0 {
            buffers.zeros.write_bytes(0, self.len);
        }
        let (sums, work, top) = (buffers.sums, buffers.work, &levels[levels.len() - 1]);
        let (mut inputs, mut has_sums) = (Cursor::new(&fourier.inputs), false);
        if fourier.derives {
            transform.interpolate(levels, &mut inputs, 0, sums, sums, null_mut());
            transform.derive(levels, sums);
            has_sums = true;
        }
        let mut waiting = self.add_runs(transform, buffers, levels, inputs, has_sums);
        if !fourier.syndromes.rows.is_empty() {
            let mut syndromes = Cursor::new(&fourier.syndromes);
            let first = Pass { to: sums, ..waiting.unwrap_or(transform.pass(top, sums, sums)) };
            waiting = transform.reflect(levels, &mut syndromes, 0, first);
        }
        let mut outputs = Cursor::new(&fourier.outputs);
        while let Some(point) = outputs.next_block(top) {
            let is_last = outputs.ends_before(point + top.points());
            let mut first = waiting.take().unwrap_or(transform.pass(top, sums, sums));
            first.to = if is_last { sums } else { work };
            if first.inverse.is_some() && !is_last {
                first.keep = sums;
            }
            transform.evaluate(levels, &mut outputs, point, first);
        }
    }

    /// Adds the polynomials of the remaining runs to `sums`. The last pass of that is returned undone
    /// if it can be one with the first of an FFT.
    unsafe fn add_runs(
        &self,
        transform: &Transform,
        &Buffers { sums, work, .. }: &Buffers,
        levels: &[Level],
        mut inputs: Cursor,
        mut has_sums: bool,
    ) -> Option<Pass> {
        let top = &levels[levels.len() - 1];
        while let Some(point) = inputs.next_block(top) {
            let (rows, add) = if has_sums { (work, sums) } else { (sums, null_mut()) };
            if inputs.ends_before(point + top.points()) && self.turns(levels) {
                transform.interpolate_below(levels, &mut inputs, point, rows);
                let inverse = Twiddle::at(top, point);
                return Some(Pass { inverse, add, ..transform.pass(top, rows, sums) });
            }
            transform.interpolate(levels, &mut inputs, point, rows, sums, add);
            has_sums = true;
        }
        None
    }

    /// Whether the top pass is no leaf, and within the subfield in every run.
    fn turns(&self, levels: &[Level]) -> bool {
        levels.len() > 1 && self.program.code.end() <= 256 << levels[levels.len() - 1].below
    }
}

/// The shards of a side that a transform has yet to reach.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    rows: &'a [Row],
    is_scaled: bool,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    fn new(side: &'a Side) -> Self {
        Cursor { rows: &side.rows, is_scaled: side.is_scaled }
    }

    /// The first point of the block of `level` that has the next shard.
    #[inline(always)]
    fn next_block(&self, level: &Level) -> Option<usize> {
        Some(self.rows.first()?.point() & !(level.points() - 1))
    }

    #[inline(always)]
    fn has_before(&self, point: usize) -> bool {
        self.rows.first().is_some_and(|row| row.point() < point)
    }

    #[inline(always)]
    fn ends_before(&self, point: usize) -> bool {
        self.rows.last().is_none_or(|row| row.point() < point)
    }

    /// Takes the shards of the leaf at `point`.
    #[inline(always)]
    fn leaf(&mut self, point: usize, layers: usize) -> super::kernel::Leaf<'a> {
        let (rows, points) = (self.rows, 1 << layers);
        let near = &rows[..points.min(rows.len())];
        let count = match near[near.len() - 1].point() < point + points {
            true => near.len(),
            false => near.iter().filter(|row| row.point() < point + points).count(),
        };
        self.rows = &rows[count..];
        super::kernel::Leaf { rows, count, points, is_scaled: self.is_scaled, adds: false }
    }
}

struct Transform<'a> {
    table: &'static Table,
    edge: &'a Edge<'a>,
}

impl Transform<'_> {
    /// A pass that only copies.
    #[inline(always)]
    fn pass(&self, level: &Level, from: *mut u8, to: *mut u8) -> Pass {
        let (field, Level { len, stride, .. }) = (self.edge.field, *level);
        let (add, keep) = (null_mut(), null_mut());
        Pass { field, len, stride, from, inverse: None, add, keep, forward: None, to }
    }

    #[inline(always)]
    unsafe fn run(&self, level: &Level, pass: &Pass) {
        match (pass.inverse, pass.forward) {
            (Some(Twiddle(256..)), _) => self.table.inverse[level.layers - 1](pass, None),
            (_, Some(Twiddle(256..))) => self.table.forward[level.layers - 1](pass, None),
            _ => self.table.in_subfield[level.layers - 1](pass),
        }
    }

    /// Whether a leaf's pass can reach the shards itself.
    #[inline(always)]
    fn is_direct(&self, shards: &Cursor) -> bool {
        !shards.is_scaled && self.edge.tail == 0
    }

    /// The inverse FFT of the block at `point`, by way of `rows`. It goes to `to`, with `add` if any.
    unsafe fn interpolate(
        &self,
        levels: &[Level],
        inputs: &mut Cursor,
        point: usize,
        rows: *mut u8,
        to: *mut u8,
        add: *mut u8,
    ) {
        let level = &levels[levels.len() - 1];
        let pass = Pass { inverse: Twiddle::at(level, point), add, ..self.pass(level, rows, to) };
        if levels.len() > 1 {
            self.interpolate_below(levels, inputs, point, rows);
        } else {
            let leaf = inputs.leaf(point, level.layers);
            if self.is_direct(inputs) {
                return self.table.inverse[level.layers - 1](&pass, Some((self.edge, &leaf)));
            }
            (self.table.read)(self.edge, &leaf, rows);
        }
        self.run(level, &pass);
    }

    /// All passes of that but the last.
    unsafe fn interpolate_below(
        &self,
        levels: &[Level],
        inputs: &mut Cursor,
        point: usize,
        rows: *mut u8,
    ) {
        let (level, below) = (&levels[levels.len() - 1], &levels[..levels.len() - 1]);
        for block in 0..1 << level.layers {
            let (point, rows) = (point + (block << level.below), rows.add(block * level.stride));
            if inputs.has_before(point + (1 << level.below)) {
                self.interpolate(below, inputs, point, rows, rows, null_mut());
            } else {
                rows.write_bytes(0, level.len);
            }
        }
    }

    /// The FFT of the block at `point`. `first` says where it comes from, and where it can be worked on.
    unsafe fn evaluate(&self, levels: &[Level], outputs: &mut Cursor, point: usize, first: Pass) {
        let (level, below) = (&levels[levels.len() - 1], &levels[..levels.len() - 1]);
        let pass = Pass { forward: Twiddle::at(level, point), ..first };
        let Some(next) = below.last() else {
            let leaf = outputs.leaf(point, level.layers);
            if self.is_direct(outputs) && self.edge.differs.is_none() {
                return self.table.forward[level.layers - 1](&pass, Some((self.edge, &leaf)));
            }
            self.run(level, &pass);
            return (self.table.write)(self.edge, &leaf, pass.to);
        };
        self.run(level, &pass);
        while outputs.has_before(point + level.points()) {
            let block = (outputs.rows[0].point() - point) >> level.below;
            let rows = pass.to.add(block * level.stride);
            self.evaluate(
                below,
                outputs,
                point + (block << level.below),
                self.pass(next, rows, rows),
            );
        }
    }

    /// The FFT of the block at `point`, the syndromes of its values, and their inverse FFT, all in
    /// `first.to`. The last pass is returned undone if `first` is one of two transforms.
    unsafe fn reflect(
        &self,
        levels: &[Level],
        parity: &mut Cursor,
        point: usize,
        first: Pass,
    ) -> Option<Pass> {
        let (level, below) = (&levels[levels.len() - 1], &levels[..levels.len() - 1]);
        let twiddle = Twiddle::at(level, point);
        self.run(level, &Pass { forward: twiddle, ..first });
        if let Some(next) = below.last() {
            for block in 0..1 << level.layers {
                let (point, rows) =
                    (point + (block << level.below), first.to.add(block * level.stride));
                if parity.has_before(point + (1 << level.below)) {
                    self.reflect(below, parity, point, self.pass(next, rows, rows));
                } else {
                    rows.write_bytes(0, level.len);
                }
            }
        } else {
            let leaf = super::kernel::Leaf { adds: true, ..parity.leaf(point, level.layers) };
            (self.table.read)(self.edge, &leaf, first.to);
        }
        let last = Pass { inverse: twiddle, ..self.pass(level, first.to, first.to) };
        if first.inverse.is_some() {
            return Some(last);
        }
        self.run(level, &last);
        None
    }

    /// Each coefficient becomes the sum of those whose number has one more bit. They all lie after it.
    unsafe fn derive(&self, levels: &[Level], rows: *mut u8) {
        let (mut strides, mut bits) = ([0; 16], 0);
        for level in levels {
            for layer in 0..level.layers {
                strides[bits] = level.stride << layer;
                bits += 1;
            }
        }
        (self.table.derive)(&Derivative {
            rows,
            row_len: self.edge.row_len,
            strides: &strides[..bits],
        });
    }
}
