//! A layer's channels over one stretch of audio, and how their blocks are shared among threads.

use brasa_dsp::denormals;
use brasa_dsp::model::nam::a2;
use brasa_dsp::simd::Aligned;
use rayon::prelude::*;

use super::kernels::{BLOCK, Block};

/// What the network looks back on, and a block more, since each layer starts on a whole block.
pub const CONTEXT_BLOCKS: usize = a2::HISTORY_FRAMES.div_ceil(BLOCK) + 1;
/// The frames whose error counts.
pub const SCORED_FRAMES: usize = 20 * BLOCK;
pub const FRAMES: usize = CONTEXT_BLOCKS * BLOCK + SCORED_FRAMES;
/// The backward pass reads ahead by a layer's reach, and finds silence after the end. An odd number
/// of cache lines keeps the channels out of each other's cache sets.
const STRIDE: usize = FRAMES + 4 * BLOCK + 16;

pub struct Rows<const C: usize>(Aligned);

impl<const C: usize> Rows<C> {
    pub fn new() -> Self {
        Self(Aligned::zeros(C * STRIDE))
    }

    #[inline(always)]
    pub fn block(&self, row: usize, frame: usize) -> &Block {
        self.0[row * STRIDE + frame..].first_chunk().expect("`STRIDE` has room")
    }

    /// That block of every row.
    #[inline(always)]
    pub fn column(&self, frame: usize) -> [&Block; C] {
        let mut blocks = [self.block(0, frame); C];
        for (row, block) in blocks.iter_mut().enumerate() {
            *block = self.block(row, frame);
        }
        blocks
    }

    pub fn row(&mut self, row: usize) -> &mut [f32] {
        &mut self.0[row * STRIDE..][..FRAMES]
    }

    pub fn clear(&mut self, frames: usize) {
        (0..C).for_each(|row| self.row(row)[..frames].fill(0.0));
    }
}

/// The first frame of a block, and that block of every row of `N` signals.
pub type Column<'a, const C: usize, const N: usize> = (usize, [[&'a mut Block; C]; N]);

/// Gives `work` the blocks from `first_block` on, some at a time and on any thread. The pieces are
/// the same on any number of threads, and so is whatever is summed over them in order.
pub fn in_pieces<const C: usize, const N: usize, T: Send>(
    first_block: usize,
    signals: [&mut Rows<C>; N],
    work: impl Fn(&mut [Column<C, N>]) -> T + Sync,
) -> Vec<T> {
    // A piece must be worth waking a thread for: some tens of microseconds.
    let piece_blocks = 640 / (C * C);
    let mut blocks = signals.map(|signal| {
        let mut rows = signal.0.chunks_exact_mut(STRIDE);
        let mut row = |_| rows.next().expect("it has `C` rows").as_chunks_mut().0;
        std::array::from_fn::<_, C, _>(|index| row(index)[first_block..].iter_mut())
    });
    let mut columns: Vec<Column<C, N>> = (first_block..FRAMES / BLOCK)
        .map(|block| {
            let next = |row: &mut _| Iterator::next(row).expect("a row has `FRAMES` frames");
            (block * BLOCK, blocks.each_mut().map(|rows| rows.each_mut().map(next)))
        })
        .collect();
    columns.par_chunks_mut(piece_blocks).map(|piece| denormals::flushed(|| work(piece))).collect()
}
