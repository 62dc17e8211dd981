//! The one product that all of a WaveNet's layers are made of.

use fearless_simd::prelude::*;

use super::signal::{Signal, Tile};

/// A dilated causal convolution across channels. Its outputs come in blocks of `ROWS`.
pub struct Convolution<const ROWS: usize> {
    pub blocks: usize,
    inputs: usize,
    taps: usize,
    dilation: usize,
    /// By block, tap from the oldest, and input.
    weights: Box<[[f32; ROWS]]>,
    bias: Box<[[f32; ROWS]]>,
}

impl<const ROWS: usize> Convolution<ROWS> {
    /// Takes its weights from the file, where they run by output, input and tap, then the bias.
    pub fn read(
        file: &mut &[f32],
        [outputs, inputs]: [usize; 2],
        (taps, dilation): (usize, usize),
        has_bias: bool,
    ) -> Self {
        let blocks = outputs.div_ceil(ROWS);
        let mut weights = vec![[0.0; ROWS]; blocks * taps * inputs];
        for (index, &weight) in super::take(file, outputs * inputs * taps).iter().enumerate() {
            let (output, input, tap) =
                (index / (inputs * taps), index / taps % inputs, index % taps);
            weights[(output / ROWS * taps + tap) * inputs + input][output % ROWS] = weight;
        }
        let mut bias = vec![[0.0; ROWS]; blocks];
        if has_bias {
            bias.as_flattened_mut()[..outputs].copy_from_slice(super::take(file, outputs));
        }
        Self { blocks, inputs, taps, dilation, weights: weights.into(), bias: bias.into() }
    }

    pub fn history_frames(&self) -> usize {
        (self.taps - 1) * self.dilation
    }

    /// The outputs from `ROWS * block`, `time` frames into the pass.
    #[inline(always)]
    pub fn tile<S: Simd, const T: usize>(
        &self,
        simd: S,
        input: &Signal,
        block: usize,
        time: usize,
    ) -> Tile<S, ROWS, T> {
        let mut tile = self.bias_tile(simd, block);
        self.add_to(simd, &mut tile, input, block, time);
        tile
    }

    #[inline(always)]
    pub fn bias_tile<S: Simd, const T: usize>(&self, simd: S, block: usize) -> Tile<S, ROWS, T> {
        let mut tile = [[S::f32s::splat(simd, 0.0); T]; ROWS];
        for (sums, &bias) in tile.iter_mut().zip(&self.bias[block]) {
            *sums = [S::f32s::splat(simd, bias); T];
        }
        tile
    }

    #[inline(always)]
    pub fn add_to<S: Simd, const T: usize>(
        &self,
        simd: S,
        tile: &mut Tile<S, ROWS, T>,
        input: &Signal,
        block: usize,
        time: usize,
    ) {
        let mut weights = &self.weights[block * self.taps * self.inputs..];
        for tap in (0..self.taps).rev() {
            let of_tap;
            (of_tap, weights) = weights.split_at(self.inputs);
            input.each_row(
                simd,
                (tap * self.dilation, time),
                of_tap,
                #[inline(always)]
                |vectors, weights| {
                    accumulate::<S, ROWS, T>(tile, vectors, weights);
                },
            );
        }
    }

    /// `add_to` without its loops, for one input and one tap.
    #[inline(always)]
    pub fn add_single_to<S: Simd, const T: usize>(
        &self,
        tile: &mut Tile<S, ROWS, T>,
        input: [S::f32s; T],
        block: usize,
    ) {
        accumulate::<S, ROWS, T>(tile, input, &self.weights[block]);
    }
}

/// Row by row, so that only one weight needs a register at a time.
#[inline(always)]
fn accumulate<S: Simd, const ROWS: usize, const T: usize>(
    tile: &mut Tile<S, ROWS, T>,
    vectors: [S::f32s; T],
    weights: &[f32; ROWS],
) {
    for (sums, &weight) in tile.iter_mut().zip(weights) {
        for (sum, vector) in sums.iter_mut().zip(vectors) {
            *sum = vector.mul_add(weight, *sum);
        }
    }
}
