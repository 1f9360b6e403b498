//! How a transform's layers are shared out among passes, and where its rows lie in scratch.

use super::kernel::Table;

/// The most passes of a transform.
const MOST_LEVELS: usize = 8;

/// Rows that are a multiple of this apart would crowd a few sets of the caches.
const CROWDED: usize = 1024;

/// What moves such rows apart. It has whole columns, so that a pass can take it as a row's.
const PADDING: usize = super::tuning::STEP;

/// The layers of each pass, from the leaves up. A block of a level is `2^layers` of the one below.
#[derive(Clone, Copy)]
pub(super) struct Levels {
    layers: [u8; MOST_LEVELS],
    count: usize,
}

impl Levels {
    /// For points below `end`.
    pub fn new(layers: usize, end: usize, kernels: &Table) -> Levels {
        let (in_field, in_subfield) = (kernels.inverse.len(), kernels.in_subfield.len());
        let mut levels = Levels { layers: [0; _], count: 1 };
        let mut done = layers.min(in_field);
        levels.layers[0] = done as u8;
        while done < layers {
            // The fewest passes, with the widest at the top, where the constants are smallest.
            let even = (layers - done) / (layers - done).div_ceil(in_subfield);
            let take = if end <= 256 << done { even } else { even.min(in_field) };
            levels.layers[levels.count] = take as u8;
            levels.count += 1;
            done += take;
        }
        levels
    }
}

/// One pass of a transform on rows of some length.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    /// Those of the passes below.
    pub below: usize,
    pub layers: usize,
    /// The bytes of one of the blocks that it combines. For a leaf, those are rows.
    pub len: usize,
    /// How far apart they are.
    pub stride: usize,
}

impl Level {
    /// The bytes of its own block.
    #[inline]
    pub fn extent(&self) -> usize {
        self.stride << self.layers
    }

    /// The points in that.
    #[inline]
    pub fn points(&self) -> usize {
        1 << (self.below + self.layers)
    }
}

pub(super) struct Geometry {
    levels: [Level; MOST_LEVELS],
    count: usize,
}

impl Geometry {
    #[inline]
    pub fn new(levels: &Levels, row_len: usize) -> Geometry {
        let mut geometry = Geometry { levels: [Level::default(); _], count: levels.count };
        let (mut below, mut len) = (0, row_len);
        for (level, &layers) in geometry.levels.iter_mut().zip(&levels.layers[..levels.count]) {
            let is_crowded = below > 0 && len.is_multiple_of(CROWDED);
            let stride = if is_crowded { len + PADDING } else { len };
            *level = Level { below, layers: layers.into(), len, stride };
            (below, len) = (below + level.layers, level.extent());
        }
        geometry
    }

    /// No less than the extent of the top level, for rows of up to `row_len` bytes.
    pub fn most_extent(levels: &Levels, row_len: usize) -> usize {
        let leaf = row_len << levels.layers[0];
        levels.layers[1..levels.count].iter().fold(leaf, |len, layers| (len + PADDING) << layers)
    }

    /// From the leaves up.
    #[inline]
    pub fn levels(&self) -> &[Level] {
        &self.levels[..self.count]
    }
}
