//! One layer, with a quarter fewer multiply-adds than its formula has (a two-parallel fast FIR).
//!
//! Take two taps `a` and `b`, a dilation apart, so that `y = a x + b x'`, where `x'` is `x` a dilation
//! ago. With the difference `d = x - x'`, and `s = (a + b) x`, that is both `s - b d` and `s' + a d`.
//! An odd dilation always leads from an odd frame to an even one. So even frames use the first form,
//! and odd frames the second, and `s` is worked out only for even frames. More taps go in such pairs.

use fearless_simd::{f32x8, prelude::*};

use super::history::{CHANNELS, Frame, History, PASS};
use super::product::{Matrix, Packed, multiply};
use super::{EVEN, ODD, Pass};
use crate::model::nam::take;

/// The most pairs of taps.
pub const MOST_PAIRS: usize = 8;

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
    residual_bias: Frame,
    /// `x` and `d` of each stream, and `s` with the bias.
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
    pub fn read(file: &mut &[f32], taps: usize, dilation: usize, negative_slope: f32) -> Self {
        let matrices = read_taps(file, taps);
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
            bias: read_frame(file),
            mix_in: read_frame(file),
            negative_slope,
            residual: Packed::new(&read_taps(file, 1)[0]),
            residual_bias: read_frame(file),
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
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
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
    fn share<S: Simd>(&mut self, simd: S, frames: usize) {
        let (mut room, shape) = ([&[][..]; MOST_PAIRS], (self.shared_taps.len(), self.dilation));
        let sources = at_pairs(&mut room, &self.trunk[EVEN], shape, frames);
        let shared = self.shared.pass(frames);
        multiply(
            simd,
            &self.shared_taps,
            sources,
            frames,
            #[inline(always)]
            |_| self.bias.load(simd),
            #[inline(always)]
            |time, sum| shared[time].store(sum),
        );
    }

    #[inline(always)]
    fn difference<S: Simd>(&mut self, simd: S, pass: &Pass, stream: usize) {
        let frames = pass.frames[stream];
        let now = self.trunk[stream].delayed(0, frames);
        let before = self.trunk[1 - stream].delayed(pass.other_lag(stream, self.dilation), frames);
        let differences = self.differences[stream].pass(frames);
        for (difference, (now, before)) in differences.iter_mut().zip(now.iter().zip(before)) {
            difference.store(now.load(simd) - before.load(simd));
        }
    }

    #[inline(always)]
    fn activate<S: Simd>(
        &self,
        simd: S,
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
        let shared = self.shared.delayed(shared_lag, frames);
        let (input, skips) = (&pass.input[stream][..frames], &mut skips[..frames]);
        multiply(
            simd,
            taps,
            sources,
            frames,
            #[inline(always)]
            |time| self.mix_in.load(simd).mul_add(input[time], shared[time].load(simd)),
            #[inline(always)]
            |time, sum: f32x8<S>| {
                let activation = sum.max(sum * self.negative_slope);
                activations[time].store(activation);
                let skip = skips[time].load(simd) + activation;
                skips[time].store(skip);
            },
        );
    }

    #[inline(always)]
    fn pass_on<S: Simd>(&self, simd: S, stream: usize, activations: &[Frame], next: &mut History) {
        let frames = activations.len();
        let (trunk, next) = (self.trunk[stream].delayed(0, frames), next.pass(frames));
        multiply(
            simd,
            std::slice::from_ref(&self.residual),
            &[activations],
            frames,
            #[inline(always)]
            |time| trunk[time].load(simd) + self.residual_bias.load(simd),
            #[inline(always)]
            |time, sum| next[time].store(sum),
        );
    }
}
