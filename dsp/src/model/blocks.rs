//! The Wiener-Hammerstein model: a filter, a static curve, and a filter. Wiener and Hammerstein
//! models are the same with one filter left as a single tap.

use fearless_simd::{Level, dispatch};

use crate::convolver::Convolver;
use crate::filter::{Oversampler, oversampling_factor};
use crate::{Processor, resample, simd};

#[derive(Clone, Debug, PartialEq)]
pub struct Blocks {
    pub rate: f64,
    pub before: Vec<f32>,
    /// a, b and c of `a tanh(b v) + c v`.
    pub curve: [f32; 3],
    pub after: Vec<f32>,
}

pub struct Player {
    level: Level,
    before: Convolver,
    oversampler: Oversampler,
    curve: [f32; 3],
    after: Convolver,
}

impl Player {
    pub fn new(blocks: &Blocks, rate: f64) -> Self {
        let filter = |taps| Convolver::new(&resample::response(taps, blocks.rate, rate, 0.0));
        Self {
            level: simd::level(),
            before: filter(&blocks.before),
            oversampler: Oversampler::new(rate, oversampling_factor(rate), &[], &[]),
            curve: blocks.curve,
            after: filter(&blocks.after),
        }
    }
}

impl Processor for Player {
    fn process(&mut self, samples: &mut [f32]) {
        self.before.process(samples);
        self.oversampler.process(samples, |fast| {
            dispatch!(self.level, simd => simd::tanh_linear(simd, self.curve, fast));
        });
        self.after.process(samples);
    }

    fn reset(&mut self) {
        self.before.reset();
        self.oversampler.reset();
        self.after.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.before.copy_state_from(&twin.before);
        self.oversampler.copy_state_from(&twin.oversampler);
        self.after.copy_state_from(&twin.after);
    }

    fn tail_frames(&self) -> usize {
        self.before.tail_frames() + self.after.tail_frames()
    }
}
