//! The one product that all of a WaveNet's layers are made of.

use fearless_simd::prelude::*;

use super::signal::{Delayed, Signal, Tile};

/// A dilated causal convolution across channels. Its inputs and outputs come in blocks of `ROWS`.
#[derive(Clone)]
pub struct Convolution<const ROWS: usize> {
    pub blocks: usize,
    input_blocks: usize,
    taps: usize,
    dilation: usize,
    /// By block of outputs, tap from the oldest and block of inputs, then by input and output.
    weights: Box<[[[f32; ROWS]; ROWS]]>,
    bias: Box<[[f32; ROWS]]>,
    /// Room for `Signal::delayed`.
    starts: Box<[usize]>,
}

impl<const ROWS: usize> Convolution<ROWS> {
    /// Takes its weights from the file, where they run by output, input and tap, then the bias.
    pub fn read(
        file: &mut &[f32],
        [outputs, inputs]: [usize; 2],
        (taps, dilation): (usize, usize),
        has_bias: bool,
    ) -> Self {
        let (blocks, input_blocks) = (outputs.div_ceil(ROWS), inputs.div_ceil(ROWS));
        let mut weights = vec![[[0.0; ROWS]; ROWS]; blocks * taps * input_blocks];
        for (index, &weight) in super::take(file, outputs * inputs * taps).iter().enumerate() {
            let (output, input, tap) =
                (index / (inputs * taps), index / taps % inputs, index % taps);
            let square = &mut weights[(output / ROWS * taps + tap) * input_blocks + input / ROWS];
            square[input % ROWS][output % ROWS] = weight;
        }
        let mut bias = vec![[0.0; ROWS]; blocks];
        if has_bias {
            bias.as_flattened_mut()[..outputs].copy_from_slice(super::take(file, outputs));
        }
        let (weights, bias, starts) =
            (weights.into(), bias.into(), vec![0; taps * input_blocks].into());
        Self { blocks, input_blocks, taps, dilation, weights, bias, starts }
    }

    pub fn history_frames(&self) -> usize {
        (self.taps - 1) * self.dilation
    }

    /// Prepares to convolve the pass that `input` holds.
    #[inline(always)]
    pub fn over<'a>(&'a mut self, input: &'a Signal) -> Product<'a, ROWS> {
        let lags = (0..self.taps).rev().map(|tap| tap * self.dilation);
        Product {
            blocks: self.blocks,
            squares: self.starts.len(),
            weights: &self.weights,
            bias: &self.bias,
            input: input.delayed(lags, self.input_blocks, &mut self.starts),
        }
    }

    /// For a convolution of one input and one tap, adds to `tile` its outputs from `ROWS * block`.
    #[inline(always)]
    pub fn add_single_to<S: Simd, const T: usize>(
        &self,
        tile: &mut Tile<S, ROWS, T>,
        input: [S::f32s; T],
        block: usize,
    ) {
        accumulate::<S, ROWS, T>(tile, input, &self.weights[block][0]);
    }
}

/// A convolution over one pass.
pub struct Product<'a, const ROWS: usize> {
    pub blocks: usize,
    /// How many of `weights` each block of outputs has.
    squares: usize,
    weights: &'a [[[f32; ROWS]; ROWS]],
    bias: &'a [[f32; ROWS]],
    input: Delayed<'a, ROWS>,
}

impl<const ROWS: usize> Product<'_, ROWS> {
    /// The outputs from `ROWS * block`, `time` frames into the pass.
    #[inline(always)]
    pub fn tile<S: Simd, const T: usize>(
        &self,
        simd: S,
        block: usize,
        time: usize,
    ) -> Tile<S, ROWS, T> {
        let mut tile = self.bias_tile(simd, block);
        self.add_to(simd, &mut tile, block, time);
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
        block: usize,
        time: usize,
    ) {
        self.input.each_row(
            simd,
            time,
            &self.weights[block * self.squares..],
            #[inline(always)]
            |_, vectors, weights| {
                accumulate::<S, ROWS, T>(tile, vectors, weights);
            },
        );
    }

    /// The first row of the first `tile`, for a part of the work. Each row of a block of inputs has
    /// sums of its own, so that none waits for another.
    #[inline(always)]
    pub fn first_output<S: Simd, const T: usize>(&self, simd: S, time: usize) -> [S::f32s; T] {
        let mut parts = [[S::f32s::splat(simd, 0.0); T]; ROWS];
        self.input.each_row::<S, T, _>(
            simd,
            time,
            self.weights,
            #[inline(always)]
            |row, vectors, weights| {
                for (sum, vector) in parts[row].iter_mut().zip(vectors) {
                    *sum = vector.mul_add(weights[0], *sum);
                }
            },
        );
        let mut sums = [S::f32s::splat(simd, self.bias[0][0]); T];
        for part in parts {
            for (sum, part) in sums.iter_mut().zip(part) {
                *sum += part;
            }
        }
        sums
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
