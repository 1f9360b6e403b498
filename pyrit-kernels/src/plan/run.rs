//! Runs a program: the one loop over tiles, the only scratch, and how a call uses memory.

use super::{Body, Program, Tail};
use crate::kernel::bytewise::{self, Products, matrix::Columns};
use crate::kernel::stream::Streamer;
use crate::kernel::{Mode, PLANE_LEN, Prefetch, Shards, Stripe, View, column, scratch, xor};
use crate::thresholds::*;
use core::cell::Cell;

/// What a caller knows of its shards. It changes only the speed.
#[derive(Clone, Copy)]
pub struct Usage {
    /// The length of the shards that those of the call are pieces of.
    pub whole_len: usize,
    /// Whether they come from memory, and the outputs will not be read next.
    pub streaming: bool,
}

/// A step of the loop that looks at each tile while it is in L1.
pub struct Watch<'a> {
    /// The bytes of each shard that it would like at once. That is rounded up to whole blocks and lines, and
    /// streaming may ask for fewer.
    pub tile_len: usize,
    /// Gets the tiles in order. The last may have any length, and empty shards have none.
    pub see: &'a mut dyn FnMut(&View),
}

impl Usage {
    /// `shards` counts inputs and outputs.
    #[inline]
    fn prefetch(self, shards: usize) -> Prefetch {
        let cached = if shards > HARDWARE_STREAMS { PREFETCH_MANY_FROM } else { PREFETCH_FROM };
        let is_wanted = self.streaming || self.whole_len.saturating_mul(shards) > cached;
        Prefetch { inputs: is_wanted, outputs: is_wanted }
    }

    /// Whether to write the outputs past the caches.
    fn streams(self, inputs: usize, outputs: usize) -> bool {
        let is_huge = self.whole_len.saturating_mul(inputs + outputs) > STREAM_FROM;
        self.streaming || is_huge && outputs >= LEAST_STREAMED_OUTPUTS
    }
}

impl Program {
    /// Multiplies the inputs by the matrix. Returns false if compared outputs differ from the products.
    ///
    /// # Panics
    ///
    /// If the number of shards does not fit the matrix.
    #[inline(always)]
    pub fn run(&self, stripe: Stripe, usage: Usage) -> bool {
        let differs = Cell::new(false);
        let mut shards = Shards::new(stripe, &differs);
        if usage.whole_len <= self.longest_packet {
            self.multiply(&shards);
        } else {
            self.run_in_tiles(&mut shards, usage, None);
        }
        !differs.get()
    }

    /// [`Program::run`], with one more step.
    pub fn run_watched(&self, stripe: Stripe, usage: Usage, watch: Watch) -> bool {
        let differs = Cell::new(false);
        self.run_in_tiles(&mut Shards::new(stripe, &differs), usage, Some(watch));
        !differs.get()
    }

    /// Multiplies one input, or the sum of two, by one column. No such kernel takes scratch or tiles.
    ///
    /// # Panics
    ///
    /// If there is no such column, or the number of shards does not fit it.
    pub fn run_column(&self, column: usize, stripe: Stripe, usage: Usage) {
        let differs = Cell::new(false);
        let mut shards = Shards::new(stripe, &differs);
        assert!(column < self.inputs && shards.outputs() == self.outputs);
        shards.prefetch = usage.prefetch(shards.inputs() + self.outputs);
        let unrolled = match &self.body {
            Body::Xor => return xor::apply(self.kernels, &shards),
            Body::Unrolled(unrolled) => unrolled.columns.get(column),
            _ => None,
        };
        let first = column * self.outputs;
        let planes = |code| column::apply(code, &self.columns[first..], unrolled, &shards);
        let done = self.code.map_or(0, planes);
        if done < shards.end() {
            self.finish(&shards, done, first, 0);
        }
    }

    /// Decides how to use memory, and then multiplies one tile after another.
    fn run_in_tiles(&self, shards: &mut Shards, usage: Usage, mut watch: Option<Watch>) {
        shards.prefetch = usage.prefetch(self.inputs + self.outputs);
        shards.is_crowded = self.is_crowded(shards);
        let wished = watch.as_ref().map(|watch| watch.tile_len.clamp(1, PREFETCH_FROM));
        let tile_len =
            wished.map_or(self.tile_len, |len| len.next_multiple_of(self.step).min(self.tile_len));
        let streamed =
            usage.streams(self.inputs, self.outputs).then(|| self.streamed_tiles(shards)).flatten();

        let scratch_len = streamed.map_or(0, |(_, scratch_len)| scratch_len + self.scratch_len);
        let has_tiles = tile_len < shards.end() || self.code.is_none();
        with_scratch(
            shards,
            scratch_len.max(if has_tiles { self.scratch_len } else { 0 }),
            |shards| {
                let mut streamer =
                    streamed.and_then(|(len, _)| Streamer::new(self.kernels, shards, len));
                let mut start = if streamer.is_none() && watch.is_none() {
                    self.up_to_a_line(shards)
                } else {
                    0
                };
                while start < shards.end() {
                    let in_place =
                        || shards.piece(start..shards.end().min(start.saturating_add(tile_len)));
                    let tile =
                        streamer.as_mut().and_then(Streamer::next_tile).unwrap_or_else(in_place);
                    self.multiply(&tile);
                    if let Some(watch) = &mut watch {
                        View::show(&tile, watch.see);
                    }
                    start = tile.end();
                    streamer.iter_mut().for_each(Streamer::write_out);
                }
            },
        );
    }

    /// The length of a streamed tile and the scratch for all outputs, if that fits beside the kernels' own.
    fn streamed_tiles(&self, shards: &Shards) -> Option<(usize, usize)> {
        let len = LEAST_STREAMED_TILE.next_multiple_of(self.step);
        let scratch_len = Streamer::scratch_len(self.kernels, shards, len)?;
        let frame = if let Body::Fourier(_) = self.body { scratch::HUGE } else { scratch::MEDIUM };
        (scratch_len <= MOST_STREAMED_LEN && scratch_len + self.scratch_len <= frame)
            .then_some((len, scratch_len))
    }

    /// Whether the shards would get in each other's way in L1, for a body that can do something about that.
    fn is_crowded(&self, shards: &Shards) -> bool {
        match (&self.body, self.code) {
            (Body::Unrolled(unrolled), Some(code)) if unrolled.scratch_len > 0 => {
                crowd(shards.addresses(), code.planes * PLANE_LEN) > self.l1_ways
            }
            (Body::Runs(runs), _) if runs.run_len() > self.l1_ways => {
                let outputs = shards.addresses().skip(self.inputs).take(runs.run_len());
                crowd(outputs, crowded_span(runs.has_one_output_run())) > self.l1_ways
            }
            _ => false,
        }
    }

    /// Bytes can be cut anywhere. So if the shards seem to start at one place in their lines, this does the
    /// first line's worth, and returns where all are aligned. Otherwise it returns 0.
    fn up_to_a_line(&self, shards: &Shards) -> usize {
        let mut skews = shards
            .addresses()
            .skip(self.inputs.saturating_sub(2))
            .take(4)
            .map(|address| address % PLANE_LEN);
        let skew = skews.next().unwrap_or(0);
        // Some bytes are done twice, so they must not be added.
        let suits = self.code.is_none() && shards.mode != Mode::Add && shards.end() >= PLANE_LEN;
        if !suits || skew == 0 || skews.any(|other| other != skew) {
            return 0;
        }
        self.multiply(&shards.piece(0..PLANE_LEN));
        PLANE_LEN - skew
    }

    /// The body, the short block and the tail. Each starts where the one before stopped.
    #[inline(always)]
    fn multiply(&self, shards: &Shards) {
        // A packet's call goes from here straight to its kernel, so those are tested for first.
        let done = match &self.body {
            Body::None => 0,
            Body::Unrolled(unrolled) if self.scratch_len == 0 => unrolled.apply(shards),
            _ => self.multiply_otherwise(shards),
        };
        if done < shards.end() {
            self.finish(shards, done, 0, self.outputs);
        }
    }

    /// The body and the short block. Returns where they stopped.
    fn multiply_otherwise(&self, shards: &Shards) -> usize {
        assert!((shards.inputs(), shards.outputs()) == (self.inputs, self.outputs));
        let len = self.scratch_len;
        let done = match &self.body {
            Body::None => 0,
            Body::Xor => {
                xor::apply(self.kernels, shards);
                shards.end()
            }
            Body::Column(code) => column::apply(code, &self.columns, None, shards),
            Body::PerConstant(shape) => shape.apply(self.matrix(), shards),
            Body::Unrolled(body) => {
                with_scratch(shards, body.scratch_len_for(shards), |shards| body.apply(shards))
            }
            Body::Staged(body) => with_scratch(shards, len, |shards| body.apply(shards, 0)),
            Body::Fourier(body) => with_scratch(shards, len, |shards| body.apply(shards)),
            Body::Runs(body) => with_scratch(shards, len, |shards| body.apply(shards)),
        };
        match &self.short_block {
            Some(staged) if staged.has_work(shards, done) => {
                with_scratch(shards, staged.scratch_len, |shards| staged.apply(shards, done))
            }
            _ => done,
        }
    }

    /// The tail: the bytes from `done` on, each of which is a symbol. The inputs' columns start at `first`,
    /// and are `stride` apart.
    #[inline]
    fn finish(&self, shards: &Shards, done: usize, first: usize, stride: usize) {
        match self.tail {
            Tail::LookedUp { rows, start, products } => {
                let columns =
                    Columns { elements: &self.columns[start + first..], stride, products };
                bytewise::matrix::apply(rows, columns, shards, done);
            }
            Tail::Expanded(rows, ref tables) => {
                let columns =
                    Columns { elements: &tables[first..], stride, products: Products::of_bytes() };
                bytewise::matrix::apply(rows, columns, shards, done);
            }
        }
    }
}

/// Gives the shards `len` bytes of scratch, unless they have that much. The loop takes all that its tiles
/// need at once, so frames never add up.
#[inline(always)]
fn with_scratch<T>(shards: &Shards, len: usize, work: impl FnOnce(&Shards) -> T) -> T {
    if len <= shards.scratch.len() {
        return work(shards);
    }
    scratch::on_the_stack(len, |scratch| work(&shards.with_scratch(scratch)))
}

/// How many of the shards at `addresses` have `span` bytes in the same sets of L1 as the middle one.
/// Those sets repeat every page, so this is all of them for page-aligned shards and large `Vec`s.
fn crowd(addresses: impl Iterator<Item = usize> + Clone, span: usize) -> usize {
    let middle = addresses.clone().nth(addresses.size_hint().0 / 2).unwrap_or(0);
    addresses
        .filter(|address| address.wrapping_sub(middle).wrapping_add(span / 2) % PAGE < span)
        .count()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Prefetch and stream.
    fn chosen(inputs: usize, outputs: usize, whole_len: usize, streaming: bool) -> [bool; 2] {
        let usage = Usage { whole_len, streaming };
        [usage.prefetch(inputs + outputs).inputs, usage.streams(inputs, outputs)]
    }

    #[test]
    fn a_stripe_that_fits_the_caches_is_left_to_them_unless_it_is_said_to_be_cold() {
        assert_eq!(chosen(12, 4, 256 << 10, false), [false, false]);
        assert_eq!(chosen(20, 4, 32 << 10, false), [false, false]);
        assert_eq!(chosen(20, 4, 16 << 10, true), [true, true]);
    }

    #[test]
    fn larger_stripes_are_prefetched_and_huge_ones_streamed_unless_they_have_one_output() {
        assert_eq!(chosen(10, 4, 1 << 20, false), [true, false]);
        assert_eq!(chosen(128, 128, 16 << 10, false), [true, false]);
        assert_eq!(chosen(10, 4, 4 << 20, false), [true, true]);
        assert_eq!(chosen(10, 4, usize::MAX, false), [true, true]);
        assert_eq!(chosen(10, 1, 4 << 20, false), [true, false]);
    }

    #[test]
    fn shards_at_one_place_in_their_pages_are_a_crowd() {
        let spaced = |stride: usize| crowd((0..10).map(|index| 16 + index * stride), 256);
        assert_eq!([spaced(1 << 20), spaced(65536 + 16), spaced(65536 + 320)], [10, 10, 1]);
    }
}
