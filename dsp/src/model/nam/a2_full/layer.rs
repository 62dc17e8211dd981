//! One layer, with a quarter fewer multiply-adds than its formula has (a two-parallel fast FIR).
//!
//! Take two taps `a` and `b`, a dilation apart, so that `y = a x + b x'`, where `x'` is `x` a dilation
//! ago. With the difference `d = x - x'`, and `s = (a + b) x`, that is both `s - b d` and `s' + a d`.
//! An odd dilation always leads from an odd frame to an even one. So even frames use the first form,
//! and odd frames the second, and `s` is worked out only for even frames. More taps go in such pairs.

use fearless_simd::{Avx2, prelude::*};

use super::history::{CHANNELS, Frame, History, PASS};
use super::product::{Matrix, Packed, multiply};
use super::{EVEN, ODD, Pass};
use crate::model::nam::take;

/// The most pairs of taps.
pub const MOST_PAIRS: usize = 8;
static ZEROS: [Frame; PASS] = [Frame([0.0; CHANNELS]); PASS];

#[derive(Clone)]
pub struct Layer {
    dilation: usize,
    /// From the newest pair of taps: `a + b`, and for the differences in each stream, `-b` and `a`.
    shared_taps: Box<[Packed]>,
    own_taps: [Box<[Packed]>; 2],
    bias: Frame,
    /// Brings the network's input in again.
    mix_in: Frame,
    negative_slope: f32,
    residual: Packed,
    /// `x` and `d` of each stream, and `s`.
    pub trunk: [History; 2],
    differences: [History; 2],
    shared: History,
}

pub fn read_frame(file: &mut &[f32]) -> Frame {
    Frame(take(file, CHANNELS).try_into().expect("it took that many"))
}

/// From the newest tap. In the file, weights run by output, input and tap from the oldest.
fn read_taps(file: &mut &[f32], taps: usize) -> Vec<Matrix> {
    let weights = take(file, CHANNELS * CHANNELS * taps);
    let matrix = |tap: usize| -> Matrix {
        std::array::from_fn(|output| {
            std::array::from_fn(|input| weights[(output * CHANNELS + input) * taps + tap])
        })
    };
    (0..taps).rev().map(matrix).collect()
}

/// The sum of `matrices`, each times its gain.
fn combined(matrices: &[Matrix], gains: [f32; 2]) -> Packed {
    let weight = |output: usize, input: usize| {
        matrices.iter().zip(gains).map(|(matrix, gain)| gain * matrix[output][input]).sum()
    };
    Packed::new(&std::array::from_fn(|output| std::array::from_fn(|input| weight(output, input))))
}

/// The pass of `history` at each pair of taps, from the newest. In a stream, which has every other
/// frame, pairs are one dilation apart.
#[inline(always)]
fn at_pairs<'a>(
    room: &'a mut [&'a [Frame]; MOST_PAIRS],
    history: &'a History,
    (pairs, dilation): (usize, usize),
    frames: usize,
) -> &'a [&'a [Frame]] {
    for (pair, source) in room[..pairs].iter_mut().enumerate() {
        *source = history.delayed(pair * dilation, frames);
    }
    &room[..pairs]
}

impl Layer {
    /// The residual's biases are left out of the trunk. Their sum so far is `offset`, and each layer's
    /// own bias makes up for it.
    pub fn read(
        file: &mut &[f32],
        (taps, dilation): (usize, usize),
        negative_slope: f32,
        offset: &mut Frame,
    ) -> Self {
        let (matrices, mut bias, mix_in) =
            (read_taps(file, taps), read_frame(file), read_frame(file));
        for matrix in &matrices {
            for (bias, weights) in bias.0.iter_mut().zip(matrix) {
                *bias +=
                    weights.iter().zip(offset.0).map(|(weight, own)| weight * own).sum::<f32>();
            }
        }
        let residual = Packed::new(&read_taps(file, 1)[0]);
        offset.0.iter_mut().zip(read_frame(file).0).for_each(|(sum, bias)| *sum += bias);

        let of_pairs = |gains| matrices.chunks(2).map(move |pair| combined(pair, gains));
        let pairs_lag = (taps.div_ceil(2) - 1) * dilation;
        Self {
            dilation,
            shared_taps: of_pairs([1.0, 1.0]).collect(),
            // A last tap with no partner has no `b`.
            own_taps: [
                of_pairs([0.0, -1.0]).take(taps / 2).collect(),
                of_pairs([1.0, 0.0]).collect(),
            ],
            bias,
            mix_in,
            negative_slope,
            residual,
            trunk: [History::new(pairs_lag.max(dilation)), History::new(dilation)],
            differences: [History::new(pairs_lag), History::new(pairs_lag)],
            shared: History::new(dilation),
        }
    }

    pub fn histories(&self) -> impl Iterator<Item = &History> {
        self.trunk.iter().chain(&self.differences).chain([&self.shared])
    }

    pub fn histories_mut(&mut self) -> impl Iterator<Item = &mut History> {
        self.trunk.iter_mut().chain(&mut self.differences).chain([&mut self.shared])
    }

    /// Takes the pass that `trunk` holds. Adds its activations to `skips`, and writes the pass of the
    /// `next` layer's trunk.
    #[inline(always)]
    pub fn run(
        &mut self,
        simd: Avx2,
        pass: &Pass,
        skips: &mut [[Frame; PASS]; 2],
        activations: &mut [Frame; PASS],
        mut next: Option<&mut [History; 2]>,
    ) {
        self.share(simd, pass.frames[EVEN]);
        for stream in [EVEN, ODD] {
            let activations = &mut activations[..pass.frames[stream]];
            self.difference(simd, pass, stream);
            self.activate(simd, pass, stream, activations, &mut skips[stream]);
            if let Some(next) = &mut next {
                self.pass_on(simd, stream, activations, &mut next[stream]);
            }
        }
        self.shared.advance(pass.frames[EVEN]);
        for stream in [EVEN, ODD] {
            self.trunk[stream].advance(pass.frames[stream]);
            self.differences[stream].advance(pass.frames[stream]);
        }
    }

    #[inline(always)]
    fn share(&mut self, simd: Avx2, frames: usize) {
        let (mut room, shape) = ([&[][..]; MOST_PAIRS], (self.shared_taps.len(), self.dilation));
        let sources = at_pairs(&mut room, &self.trunk[EVEN], shape, frames);
        multiply(simd, &self.shared_taps, sources, &ZEROS, self.shared.pass(frames));
    }

    #[inline(always)]
    fn difference(&mut self, simd: Avx2, pass: &Pass, stream: usize) {
        let frames = pass.frames[stream];
        let now = self.trunk[stream].delayed(0, frames);
        let before = self.trunk[1 - stream].delayed(pass.other_lag(stream, self.dilation), frames);
        let differences = self.differences[stream].pass(frames);
        for (difference, (now, before)) in differences.iter_mut().zip(now.iter().zip(before)) {
            difference.store(now.load(simd) - before.load(simd));
        }
    }

    #[inline(always)]
    fn activate(
        &self,
        simd: Avx2,
        pass: &Pass,
        stream: usize,
        activations: &mut [Frame],
        skips: &mut [Frame],
    ) {
        let (frames, taps) = (activations.len(), &self.own_taps[stream]);
        let mut room = [&[][..]; MOST_PAIRS];
        let sources =
            at_pairs(&mut room, &self.differences[stream], (taps.len(), self.dilation), frames);
        let shared_lag = if stream == EVEN { 0 } else { pass.other_lag(ODD, self.dilation) };
        multiply(simd, taps, sources, self.shared.delayed(shared_lag, frames), activations);
        let (bias, mix_in) = (self.bias.load(simd), self.mix_in.load(simd));
        for ((frame, skip), &input) in activations.iter_mut().zip(skips).zip(&pass.input[stream]) {
            let sum = frame.load(simd) + mix_in.mul_add(input, bias);
            let activation = sum.max(sum * self.negative_slope);
            frame.store(activation);
            skip.store(skip.load(simd) + activation);
        }
    }

    #[inline(always)]
    fn pass_on(&self, simd: Avx2, stream: usize, activations: &[Frame], next: &mut History) {
        let frames = activations.len();
        let (trunk, next) = (self.trunk[stream].delayed(0, frames), next.pass(frames));
        multiply(simd, std::slice::from_ref(&self.residual), &[activations], trunk, next);
    }
}
