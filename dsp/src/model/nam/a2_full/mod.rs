//! An A2 Full with AVX2, whose eight channels fill one vector.
//!
//! Its layers work on two streams, of the even and of the odd frames, which saves multiply-adds.
//! Oversampled, every dilation is a multiple of the factor, so that many frames go to one stream
//! before the other has its turn.

mod history;
mod layer;
mod product;

use fearless_simd::{Avx2, f32x8, prelude::*};
use nam_rs::WaveNetConfig;

use super::take;
use super::wavenet::Activation;
use crate::{Processor, simd};
use history::{CHANNELS, Frame, History, PASS};
use layer::{Layer, MOST_PAIRS, read_frame};

const EVEN: usize = 0;
const ODD: usize = 1;

/// What every layer is told of the frames in hand.
#[derive(Clone)]
struct Pass {
    /// How many frames a stream's turn lasts, which is a power of two.
    turn_frames: usize,
    /// How many frames of the two turns came before this pass.
    start: usize,
    /// By stream.
    frames: [usize; 2],
    input: [[f32; PASS]; 2],
}

impl Pass {
    #[inline(always)]
    fn stream_at(&self, time: usize) -> usize {
        usize::from((self.start + time) & self.turn_frames != 0)
    }

    /// The lag in the other stream at which it holds what came a `dilation` before `stream`'s pass.
    #[inline(always)]
    fn other_lag(&self, stream: usize, dilation: usize) -> usize {
        let even_lead = self.start.min(2 * self.turn_frames - self.start);
        match stream {
            EVEN => (dilation + self.turn_frames) / 2 - even_lead,
            _ => (dilation - self.turn_frames) / 2 + even_lead,
        }
    }
}

#[derive(Clone)]
pub struct A2Full {
    simd: Avx2,
    entry: Frame,
    layers: Box<[Layer]>,
    /// From the newest tap.
    head: Box<[Frame]>,
    head_dilation: usize,
    head_bias: f32,
    head_scale: f32,
    pass: Pass,
    /// One layer's activations, and by stream, their sum over the layers so far.
    activations: Box<[Frame; PASS]>,
    skips: Box<[[Frame; PASS]; 2]>,
    /// The whole sum, with its streams joined again.
    joined: History,
    receptive_frames: usize,
}

impl A2Full {
    /// For a shape that the WaveNet engine supports. `None` unless it is like an A2 Full's and AVX2 is
    /// the best that the processor has: with wider vectors, the WaveNet engine is faster.
    pub fn new(config: &WaveNetConfig, head_dilation: usize, mut file: &[f32]) -> Option<Self> {
        let simd = simd::level().as_avx2().filter(|_| simd::lanes(simd::level()) == CHANNELS)?;
        let [array] = config.layers.as_slice() else { return None };
        let turn_frames = 1 << array.dilations[0].trailing_zeros();
        let is_odd = |dilation: &usize| dilation % (2 * turn_frames) == turn_frames;
        if array.channels != CHANNELS
            || turn_frames > PASS / 2
            || !array.dilations.iter().all(is_odd)
            || array.kernel_sizes.iter().any(|&taps| taps > 2 * MOST_PAIRS)
        {
            return None;
        }

        let (file, mut layers, mut offset) = (&mut file, Vec::new(), Frame::default());
        let entry = read_frame(file);
        let head_frames = (array.head_kernel_size - 1) * head_dilation;
        let mut receptive_frames = head_frames;
        let shapes = array.kernel_sizes.iter().zip(&array.dilations).zip(&array.activations);
        for ((&taps, &dilation), activation) in shapes {
            let Activation::Rectifier(slope) = Activation::of(activation)? else { return None };
            layers.push(Layer::read(file, (taps, dilation), slope, &mut offset));
            receptive_frames += (taps - 1) * dilation;
        }
        let (head_taps, head) =
            (array.head_kernel_size, take(file, CHANNELS * array.head_kernel_size));
        let head_tap = |tap| Frame(std::array::from_fn(|channel| head[channel * head_taps + tap]));
        let mut network = Self {
            simd,
            entry,
            layers: layers.into(),
            head: (0..head_taps).rev().map(head_tap).collect(),
            head_dilation,
            head_bias: if array.head_bias { take(file, 1)[0] } else { 0.0 },
            head_scale: take(file, 1)[0],
            pass: Pass { turn_frames, start: 0, frames: [0; 2], input: [[0.0; PASS]; 2] },
            activations: Box::new([Frame::default(); PASS]),
            skips: Box::new([[Frame::default(); PASS]; 2]),
            joined: History::new(head_frames),
            receptive_frames,
        };
        network.process(&mut vec![0.0; receptive_frames + 2 * PASS]);
        network.histories_mut().for_each(History::mark_rest);
        network.reset();
        Some(network)
    }

    fn histories_mut(&mut self) -> impl Iterator<Item = &mut History> {
        self.layers.iter_mut().flat_map(Layer::histories_mut).chain([&mut self.joined])
    }

    /// Shares `samples` between the streams, and gives them to the first layer.
    #[inline(always)]
    fn enter(&mut self, samples: &[f32]) {
        let Self { simd, pass, .. } = self;
        pass.frames = [0; 2];
        for (time, &sample) in samples.iter().enumerate() {
            let stream = pass.stream_at(time);
            pass.input[stream][pass.frames[stream]] = sample;
            pass.frames[stream] += 1;
        }
        for stream in [EVEN, ODD] {
            let trunk = self.layers[0].trunk[stream].pass(pass.frames[stream]);
            for (frame, &sample) in trunk.iter_mut().zip(&pass.input[stream]) {
                frame.store(self.entry.load(*simd) * sample);
            }
            self.skips[stream][..pass.frames[stream]].fill(Frame::default());
        }
    }

    /// Joins the skips' streams from `start` frames into the pass, and writes what the head makes of
    /// them. `taken` counts the frames of each stream.
    #[inline(always)]
    fn leave(&mut self, samples: &mut [f32], start: usize, taken: &mut [usize; 2]) {
        let (simd, frames) = (self.simd, samples.len());
        for (time, frame) in self.joined.pass(frames).iter_mut().enumerate() {
            let stream = self.pass.stream_at(start + time);
            *frame = self.skips[stream][taken[stream]];
            taken[stream] += 1;
        }
        // Eight sums at a time stay in registers. Those past the end are of old frames, and dropped.
        for (index, samples) in samples.chunks_mut(8).enumerate() {
            let mut sums = [f32x8::splat(simd, 0.0); 8];
            for (tap, weights) in self.head.iter().enumerate() {
                let skips = &self.joined.delayed(tap * self.head_dilation, PASS)[8 * index..][..8];
                for (sum, skips) in sums.iter_mut().zip(skips) {
                    *sum = skips.load(simd).mul_add(weights.load(simd), *sum);
                }
            }
            for (sample, sum) in samples.iter_mut().zip(sums) {
                *sample = self.head_scale * (sum.reduce_sum() + self.head_bias);
            }
        }
        self.joined.advance(frames);
    }

    #[inline(always)]
    fn play_pass(&mut self, samples: &mut [f32]) {
        self.enter(samples);
        let mut layers = &mut *self.layers;
        while let [layer, later @ ..] = layers {
            let next = later.first_mut().map(|next| &mut next.trunk);
            layer.run(self.simd, &self.pass, &mut self.skips, &mut self.activations, next);
            layers = later;
        }
        let mut taken = [0; 2];
        for (index, piece) in samples.chunks_mut(PASS).enumerate() {
            self.leave(piece, index * PASS, &mut taken);
        }
        self.pass.start = (self.pass.start + samples.len()) % (2 * self.pass.turn_frames);
    }
}

impl Processor for A2Full {
    fn process(&mut self, samples: &mut [f32]) {
        for pass in samples.chunks_mut(2 * PASS) {
            self.simd.vectorize(
                #[inline(always)]
                || self.play_pass(pass),
            );
        }
    }

    fn reset(&mut self) {
        self.histories_mut().for_each(History::reset);
        self.pass.start = 0;
    }

    fn copy_state_from(&mut self, twin: &Self) {
        let theirs = twin.layers.iter().flat_map(Layer::histories).chain([&twin.joined]);
        self.histories_mut().zip(theirs).for_each(|(own, other)| own.copy_state_from(other));
        self.pass.start = twin.pass.start;
    }

    fn tail_frames(&self) -> usize {
        self.receptive_frames
    }
}
