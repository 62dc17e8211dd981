//! A WaveNet's channels over time, and the one product that all of its layers are made of.
//!
//! Vectors run along time and weights are broadcast, so any channel count fills every lane.

use fearless_simd::prelude::*;

use crate::simd::{Aligned, load, store};

/// The most frames in one pass. A pass never crosses a multiple of it.
pub const PASS: usize = 64;
/// Output channels per tile. With two to four vectors of time, a tile's sums fill the registers.
pub const ROWS: usize = 4;

pub type Tile<S, const T: usize> = [[<S as Simd>::f32s; T]; ROWS];

/// A ring per channel. Each ring's first pass is repeated after its end, so that no read wraps.
pub struct Signal {
    channels: usize,
    ring_frames: usize,
    stride: usize,
    /// Where the frames in hand start.
    now: usize,
    samples: Aligned,
    /// Each channel's value after long silence.
    rest: Vec<f32>,
}

impl Signal {
    pub fn new(channels: usize, history_frames: usize) -> Self {
        // Tiles write up to a pass beyond the frames in hand, which must not reach the history.
        let ring_frames = if history_frames == 0 {
            PASS
        } else {
            history_frames.next_multiple_of(PASS) + 2 * PASS
        };
        // An odd number of cache lines keeps the channels out of each other's cache sets.
        let stride = ring_frames + 2 * PASS + 16;
        let rows = channels.next_multiple_of(ROWS);
        let samples = Aligned::zeros(rows * stride);
        Self { channels, ring_frames, stride, now: 0, samples, rest: vec![0.0; rows] }
    }

    pub fn offset_in_pass(&self) -> usize {
        self.now % PASS
    }

    #[inline(always)]
    pub fn first_channel(&mut self, frames: usize) -> &mut [f32] {
        &mut self.samples[self.now..][..frames]
    }

    #[inline(always)]
    pub fn advance(&mut self, frames: usize) {
        self.now = if self.now + frames == self.ring_frames { 0 } else { self.now + frames };
    }

    /// Takes the last frame as the state to return to.
    pub fn mark_rest(&mut self) {
        let last = self.now.checked_sub(1).unwrap_or(self.ring_frames - 1);
        self.rest = self.samples.chunks(self.stride).map(|row| row[last]).collect();
    }

    pub fn reset(&mut self) {
        self.samples
            .chunks_mut(self.stride)
            .zip(&self.rest)
            .for_each(|(row, &rest)| row.fill(rest));
        self.now = 0;
    }

    pub fn copy_state_from(&mut self, twin: &Self) {
        self.samples.copy_from_slice(&twin.samples);
        self.now = twin.now;
    }

    /// Adds to `tile` the channels from `ROWS * block`, `time` frames into the pass.
    #[inline(always)]
    pub fn add_to<S: Simd, const T: usize>(
        &self,
        simd: S,
        tile: &mut Tile<S, T>,
        block: usize,
        time: usize,
    ) {
        let lanes = S::f32s::LEN;
        for (row, sums) in (ROWS * block..).zip(tile) {
            let samples = &self.samples[row * self.stride + self.now + time..][..T * lanes];
            for (index, sum) in sums.iter_mut().enumerate() {
                *sum += load(simd, samples, index * lanes);
            }
        }
    }

    #[inline(always)]
    pub fn store<S: Simd, const T: usize>(&mut self, tile: &Tile<S, T>, block: usize, time: usize) {
        let lanes = S::f32s::LEN;
        let copies = 1 + usize::from(self.now < PASS && self.ring_frames > PASS);
        for copy in 0..copies {
            let at = self.now + time + copy * self.ring_frames;
            for (row, sums) in (ROWS * block..).zip(tile) {
                let samples = &mut self.samples[row * self.stride + at..][..T * lanes];
                for (index, &sum) in sums.iter().enumerate() {
                    store::<S>(sum, samples, index * lanes);
                }
            }
        }
    }
}

/// A dilated causal convolution across channels.
pub struct Convolution {
    pub blocks: usize,
    inputs: usize,
    taps: usize,
    dilation: usize,
    /// By block, tap from the oldest, and input.
    weights: Box<[[f32; ROWS]]>,
    bias: Box<[[f32; ROWS]]>,
}

impl Convolution {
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
    ) -> Tile<S, T> {
        let mut tile = [[S::f32s::splat(simd, 0.0); T]; ROWS];
        for (sums, &bias) in tile.iter_mut().zip(&self.bias[block]) {
            *sums = [S::f32s::splat(simd, bias); T];
        }
        self.add_to(simd, &mut tile, input, block, time);
        tile
    }

    #[inline(always)]
    pub fn add_to<S: Simd, const T: usize>(
        &self,
        simd: S,
        tile: &mut Tile<S, T>,
        input: &Signal,
        block: usize,
        time: usize,
    ) {
        debug_assert_eq!(self.inputs, input.channels);
        let lanes = S::f32s::LEN;
        for tap in 0..self.taps {
            let lag = (self.taps - 1 - tap) * self.dilation;
            let mut at =
                time + input.now.checked_sub(lag).unwrap_or(input.now + input.ring_frames - lag);
            for weights in &self.weights[(block * self.taps + tap) * self.inputs..][..self.inputs] {
                let samples = &input.samples[at..at + T * lanes];
                for index in 0..T {
                    let vector = load(simd, samples, index * lanes);
                    for (sums, &weight) in tile.iter_mut().zip(weights) {
                        sums[index] = vector.mul_add(weight, sums[index]);
                    }
                }
                at += input.stride;
            }
        }
    }
}
