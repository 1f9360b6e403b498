//! Binds a program to the caller's shards, which is what makes the kernels safe to run.

#![allow(unsafe_code, reason = "the shards of a call are a list of pointers in scratch")]

use super::kernel::Shard;
use super::strip::{Buffers, Strip};
use super::{Program, Scratch, tuning};
use crate::pool::Line;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ops::Range;
use core::slice;

/// `&mut [u8]` to be overwritten, or `&[u8]` to be compared with the result.
///
/// # Safety
///
/// The bytes stay borrowed for the type's lifetime, and for writing unless they are compared.
pub unsafe trait Output {
    /// Which of the two it is.
    const IS_COMPARED: bool;

    /// The bytes.
    fn into_raw(self) -> *mut [u8];
}

// SAFETY: it is borrowed for writing.
unsafe impl Output for &mut [u8] {
    const IS_COMPARED: bool = false;

    #[inline(always)]
    fn into_raw(self) -> *mut [u8] {
        self
    }
}

// SAFETY: it is borrowed, and compared.
unsafe impl Output for &[u8] {
    const IS_COMPARED: bool = true;

    #[inline(always)]
    fn into_raw(self) -> *mut [u8] {
        (&raw const *self).cast_mut()
    }
}

/// A program with its shards, whose lengths may yet differ.
pub struct Call<'a> {
    /// Its range is that of the first shard.
    whole: Piece<'a>,
    are_even: bool,
}

/// The same bytes of all shards of a call.
pub struct Piece<'a> {
    program: &'a Program,
    scratch: &'a Scratch,
    /// The sources and the outputs.
    shards: &'a [Shard],
    range: Range<usize>,
    compares: bool,
    /// [`Program::work_lines`] of them, if it has any yet.
    lines: Option<&'a mut [Line]>,
    outputs: PhantomData<&'a mut [u8]>,
}

// SAFETY: it stands for borrowed slices, and no other piece has its range of those that it writes.
unsafe impl Send for Piece<'_> {}

fn lines_of_list(shards: usize) -> usize {
    (shards * size_of::<Shard>()).div_ceil(size_of::<Line>())
}

impl Program {
    /// Takes each shard once, and gives `work` the call. It allocates only if `scratch` is cold.
    ///
    /// # Panics
    ///
    /// If there are too few shards, or another program than an encoder is to compare.
    #[inline]
    pub fn call<'a, O: Output, T>(
        &self,
        scratch: &Scratch,
        sources: impl Iterator<Item = &'a [u8]>,
        outputs: impl Iterator<Item = O>,
        work: impl FnOnce(Call) -> T,
    ) -> T {
        assert!(self.is_encoder || !O::IS_COMPARED);
        let count = self.code.data + self.outputs;
        // Scratch is taken once in any case, so that a later call with longer shards finds it there.
        if count <= tuning::SHARDS_ON_STACK
            && self.in_registers > 0
            && scratch.is_warm(self.work_lines())
        {
            let mut list = [MaybeUninit::uninit(); tuning::SHARDS_ON_STACK];
            return work(self.bind(scratch, &mut list[..count], None, sources, outputs));
        }
        scratch.with(lines_of_list(count) + self.work_lines(), |lines| {
            let (list, lines) = lines.split_at_mut(lines_of_list(count));
            // SAFETY: the lines have the room and the alignment, and only whole shards are written.
            let list = unsafe { slice::from_raw_parts_mut(list.as_mut_ptr().cast(), count) };
            work(self.bind(scratch, list, Some(lines), sources, outputs))
        })
    }

    #[inline(always)]
    fn bind<'a, 'b, O: Output>(
        &'a self,
        scratch: &'a Scratch,
        list: &'a mut [MaybeUninit<Shard>],
        lines: Option<&'a mut [Line]>,
        sources: impl Iterator<Item = &'b [u8]>,
        outputs: impl Iterator<Item = O>,
    ) -> Call<'a> {
        let (read, written) = list.split_at_mut(self.code.data);
        let [some_read, all_read] = fill(read, sources);
        let [some_written, all_written] = fill(written, outputs);
        // SAFETY: both parts are filled.
        let shards: &[Shard] = unsafe { slice::from_raw_parts(list.as_ptr().cast(), list.len()) };
        let whole = Piece {
            program: self,
            scratch,
            range: 0..shards[0].len,
            shards,
            compares: O::IS_COMPARED,
            lines,
            outputs: PhantomData,
        };
        Call { whole, are_even: some_read | some_written == all_read & all_written }
    }

    /// For two buffers of rows, a row of zeros and one to waste, and the stand-ins with a list that has them.
    #[inline]
    fn work_lines(&self) -> usize {
        let rows = (2 + self.stand_ins) * tuning::longest_strip(self.strip);
        let listed = if self.stand_ins > 0 { self.code.data + self.outputs } else { 0 };
        (2 * self.buffer_len + rows) / size_of::<Line>() + lines_of_list(listed + self.stand_ins)
    }
}

/// Returns the bits that some of the lengths have, and those that all have.
#[inline(always)]
fn fill(list: &mut [MaybeUninit<Shard>], shards: impl Iterator<Item = impl Output>) -> [usize; 2] {
    let (mut count, mut some, mut all) = (0, 0, usize::MAX);
    for (place, shard) in list.iter_mut().zip(shards) {
        let bytes = shard.into_raw();
        place.write(Shard { start: bytes.cast(), len: bytes.len() });
        (count, some, all) = (count + 1, some | bytes.len(), all & bytes.len());
    }
    assert!(count == list.len());
    [some, all]
}

impl<'a> Call<'a> {
    /// Of the sources, and then of the outputs.
    pub fn lengths(&self) -> impl Iterator<Item = usize> + Clone {
        self.whole.shards.iter().map(|shard| shard.len)
    }

    /// All bytes of the shards.
    ///
    /// # Errors
    ///
    /// The call itself, if the lengths differ or end in half a symbol.
    #[inline]
    pub fn whole(self) -> Result<Piece<'a>, Call<'a>> {
        let is_valid = self.are_even && self.whole.program.code.layout.takes(self.whole.range.end);
        if is_valid { Ok(self.whole) } else { Err(self) }
    }
}

impl<'a> Piece<'a> {
    /// Its bytes of each shard.
    pub fn shard_len(&self) -> usize {
        self.range.len()
    }

    /// The most pieces that it is worth cutting into.
    pub fn strips(&self) -> usize {
        self.shard_len() / self.program.strip.min(512)
    }

    /// Cuts it near `at`.
    ///
    /// # Panics
    ///
    /// If that is past its end.
    pub fn split_at(self, at: usize) -> (Piece<'a>, Piece<'a>) {
        assert!(at <= self.shard_len());
        let Range { start, end } = self.range;
        let middle = start + at / tuning::STEP * tuning::STEP;
        let second = Piece { range: middle..end, lines: None, ..self };
        (Piece { range: start..middle, ..self }, second)
    }

    /// Returns false if compared outputs differ.
    #[inline(always)]
    pub fn run(self) -> bool {
        let Piece { program, compares, range: Range { start: at, end }, .. } = self;
        if !(1..=program.in_registers).contains(&(end - at)) {
            return self.run_in_scratch();
        }
        let strip = Strip { program, shards: self.shards.as_ptr(), at, len: end - at, compares };
        // SAFETY: the length is checked, and the shards are as in `run_in`.
        unsafe { strip.run_in_registers() }
    }

    fn run_in_scratch(mut self) -> bool {
        match self.lines.take() {
            Some(lines) => self.run_in(lines),
            None => self.scratch.with(self.program.work_lines(), |lines| self.run_in(lines)),
        }
    }

    fn run_in(&self, lines: &mut [Line]) -> bool {
        let (program, mut at) = (self.program, self.range.start);
        let (longest, count) = (tuning::longest_strip(program.strip), self.shards.len());
        // SAFETY: these are the parts that `work_lines` counts. The shards have the range, which
        // starts at a multiple of the step, and ends at one or where they do. They stay borrowed, and
        // an encoder that compares writes to none.
        unsafe {
            let sums = lines.as_mut_ptr().cast::<u8>();
            let work = sums.add(program.buffer_len);
            let zeros = work.add(program.buffer_len);
            let buffers = Buffers { sums, work, zeros, waste: zeros.add(longest) };
            let stand_ins = zeros.add(2 * longest);
            let own_list = stand_ins.add(program.stand_ins * longest).cast::<Shard>();
            let mut shards = self.shards.as_ptr();
            if program.stand_ins > 0 {
                own_list.copy_from_nonoverlapping(shards, count);
                shards = own_list;
            }
            while at < self.range.end {
                let rest = self.range.end - at;
                let len = if rest <= longest { rest } else { program.strip };
                for number in 0..program.stand_ins {
                    let start = stand_ins.add(number * longest).wrapping_sub(at);
                    own_list.add(count + number).write(Shard { start, len: 0 });
                }
                let strip = Strip { program, shards, at, len, compares: self.compares };
                if !strip.run(&buffers) {
                    return false;
                }
                at += len;
            }
        }
        true
    }
}

#[test]
fn no_program_takes_32_mib_of_scratch() {
    use super::{Code, Layout, Rate, portable_kernels};
    use alloc::vec::Vec;
    for run in (0..16).map(|layers| 1 << layers) {
        for (k, r, rate) in [(65536 - run, run, Rate::High), (run, 65536 - run, Rate::Low)] {
            // As much data as can be is lost, and has to be kept for the parity that is wanted.
            let lost = k.min(r) * 63 / 64;
            let [sources, wanted] = [lost..k + lost, k + lost..k + r].map(Vec::from_iter);
            let code = Code::new(k, r, rate, Layout::Apart).unwrap();
            let program = Program::new(code, portable_kernels(), &sources, &wanted);
            assert!((lines_of_list(k + r) + program.work_lines()) * size_of::<Line>() < 32 << 20);
        }
    }
}
