//! The two products that training is made of. Vectors run along time and weights are broadcast, so
//! any number of channels fills every lane.

use brasa_dsp::simd::{has_32_registers, load};
use fearless_simd::prelude::*;

/// Frames that are worked on together. Their channels fit the first-level cache, and every tile's
/// length divides them.
pub const BLOCK: usize = 384;
pub type Block = [f32; BLOCK];

/// Asks the cache for the frame `at` of `block`, or of the block after it in its row. A stretch's
/// layers are far larger than the cache, and too many rows are read at once for the processor to
/// foresee them.
#[inline(always)]
pub fn prefetch(block: &Block, at: usize) {
    // Once for each cache line is enough.
    if !at.is_multiple_of(16) {
        return;
    }
    let address = block.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    #[allow(unused_unsafe)]
    // SAFETY: a prefetch is only a hint, whatever the address, and every x86-64 processor has it.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(address.cast());
    }
    let _ = address;
}

/// For each of `C` rows, the sum of every source times its weight for that row. `finish` is given
/// each vector of sums, after its row and its frame.
#[inline(always)]
pub fn mix<S: Simd, const C: usize>(
    simd: S,
    weights: &[[f32; C]],
    sources: &[&Block],
    finish: impl FnMut(usize, usize, S::f32s),
) {
    if const { C == 8 && has_32_registers::<S>() } {
        mix_tiles::<S, C, 8, 3>(simd, weights, sources, finish);
    } else if const { C == 8 } {
        mix_tiles::<S, C, 4, 2>(simd, weights, sources, finish);
    } else if const { C == 1 || has_32_registers::<S>() } {
        mix_tiles::<S, C, C, 6>(simd, weights, sources, finish);
    } else {
        mix_tiles::<S, C, C, 3>(simd, weights, sources, finish);
    }
}

/// In tiles of `ROWS` by `VECTORS` sums, which stay in registers.
#[inline(always)]
fn mix_tiles<S: Simd, const C: usize, const ROWS: usize, const VECTORS: usize>(
    simd: S,
    weights: &[[f32; C]],
    sources: &[&Block],
    mut finish: impl FnMut(usize, usize, S::f32s),
) {
    let (lanes, zero) = (S::f32s::LEN, S::f32s::splat(simd, 0.0));
    for tile in 0..BLOCK / (VECTORS * lanes) {
        let frame = tile * VECTORS * lanes;
        for group in 0..C / ROWS {
            let mut sums = [[zero; VECTORS]; ROWS];
            for (source, weights) in sources.iter().zip(weights) {
                let mut vectors = [zero; VECTORS];
                for (index, vector) in vectors.iter_mut().enumerate() {
                    *vector = load(simd, *source, frame + index * lanes);
                }
                for (row, sums) in sums.iter_mut().enumerate() {
                    for (sum, vector) in sums.iter_mut().zip(vectors) {
                        *sum = vector.mul_add(weights[group * ROWS + row], *sum);
                    }
                }
            }
            for (row, sums) in sums.into_iter().enumerate() {
                for (index, sum) in sums.into_iter().enumerate() {
                    finish(group * ROWS + row, frame + index * lanes, sum);
                }
            }
        }
    }
}

/// The inner product of each of `C` rows with each of some columns, summed over many blocks.
pub struct Correlation<S: Simd, const C: usize> {
    columns: usize,
    /// By column, with room for whole tiles. Lanes are added up only at the end.
    sums: Vec<[S::f32s; C]>,
}

impl<S: Simd, const C: usize> Correlation<S, C> {
    #[inline(always)]
    pub fn new(simd: S, columns: usize) -> Self {
        Self { columns, sums: vec![[S::f32s::splat(simd, 0.0); C]; columns + 3] }
    }

    #[inline(always)]
    pub fn add(&mut self, simd: S, rows: &[&mut Block; C], columns: &[&Block]) {
        if const { C == 8 && has_32_registers::<S>() } {
            self.add_tiles::<8, 3>(simd, rows, columns);
        } else if const { C == 8 } {
            self.add_tiles::<4, 3>(simd, rows, columns);
        } else if const { C == 1 || has_32_registers::<S>() } {
            self.add_tiles::<C, 4>(simd, rows, columns);
        } else {
            self.add_tiles::<C, 3>(simd, rows, columns);
        }
    }

    #[inline(always)]
    fn add_tiles<const ROWS: usize, const COLUMNS: usize>(
        &mut self,
        simd: S,
        rows: &[&mut Block; C],
        columns: &[&Block],
    ) {
        let (lanes, zero) = (S::f32s::LEN, S::f32s::splat(simd, 0.0));
        for (some, kept) in columns.chunks(COLUMNS).zip(self.sums.as_chunks_mut::<COLUMNS>().0) {
            let columns: [&Block; COLUMNS] =
                std::array::from_fn(|index| some[index.min(some.len() - 1)]);
            for group in 0..C / ROWS {
                let mut sums = [[zero; COLUMNS]; ROWS];
                for frame in (0..BLOCK / lanes).map(|index| index * lanes) {
                    let mut vectors = [zero; COLUMNS];
                    for (vector, column) in vectors.iter_mut().zip(columns) {
                        *vector = load(simd, column, frame);
                    }
                    for (row, sums) in sums.iter_mut().enumerate() {
                        let factor = load(simd, rows[group * ROWS + row], frame);
                        for (sum, vector) in sums.iter_mut().zip(vectors) {
                            *sum = vector.mul_add(factor, *sum);
                        }
                    }
                }
                for (row, sums) in sums.into_iter().enumerate() {
                    for (kept, sum) in kept.iter_mut().zip(sums) {
                        kept[group * ROWS + row] += sum;
                    }
                }
            }
        }
    }

    /// By column, then row.
    #[inline(always)]
    pub fn total(&self) -> Vec<f32> {
        let mut total = vec![0.0; self.columns * C];
        for (total, sum) in total.iter_mut().zip(self.sums.as_flattened()) {
            *total = sum.reduce_sum();
        }
        total
    }
}
