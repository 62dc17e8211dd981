//! The cascade: saturating stages in series, each behind a filter of its own, then one long filter.

mod pipeline;
pub mod step;

pub use pipeline::Pipeline;
use serde::{Deserialize, Serialize};

use crate::convolver::Convolver;
use crate::filter::{Oversampler, oversampling_factor};
use crate::{Processor, resample};

/// One-pole low-passes per stage.
pub const POLES: usize = 4;
/// The last stage only filters, so this is one more than the greatest depth.
pub const MOST_STAGES: usize = 16;

// Every value is held to its range as it is used, which makes any file stable.
pub const POLE_HERTZ: [f64; 2] = [3.0, 20_000.0];
pub const KNEE: [f64; 2] = [0.01, 4.0];
/// The charging loop is two samples late, and this keeps it far slower than that.
pub const LOOP_HERTZ: [f64; 2] = [0.01, 1500.0];
pub const LEAK_HERTZ: [f64; 2] = [3.0, 1500.0];
pub const SAG_HERTZ: [f64; 2] = [3.0, 2000.0];
/// The shortest edge is about half a sample at the oversampled rate.
pub const EDGE_S: [f64; 2] = [2e-6, 1e-4];
pub const LARGEST_WEIGHT: f64 = 1e4;

/// A stage is given the one before's drive and output, in that order, and every pair here weighs
/// those two. The first is given silence and the input. Time is in hertz, so a stage is the same
/// at any rate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stage {
    pub direct: [f64; 2],
    pub pole_hertz: [f64; POLES],
    pub pole_weights: [[f64; 2]; POLES],
    /// The power of the output before, smoothed at this corner, lowers the gain and moves the bias,
    /// as a sagging supply does.
    pub sag_hertz: f64,
    pub sag_gain: f64,
    pub sag_bias: f64,
    /// The clipper bends at -1 and 1, and rests here.
    pub bias: f64,
    /// The softness of the lower and the upper bend.
    pub knees: [f64; 2],
    /// The knees widen by how far the drive moves in this time, so that at any gain the output's
    /// edges last at least that long. This stands for slew limiting, and keeps aliasing down.
    pub edge_s: f64,
    /// What overshoots the lower and the upper bend charges a capacitor this quickly, which pushes
    /// the drive back, as grid current does.
    pub charge_hertz: [f64; 2],
    pub leak_hertz: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cascade {
    /// From 1 to `MOST_STAGES`. The last one's drive is the result.
    pub stages: Vec<Stage>,
    /// The output filter, which also holds a speaker if the rig had one.
    pub taps: Vec<f32>,
    pub rate: f64,
}

impl Cascade {
    /// How many stages saturate.
    pub fn depth(&self) -> usize {
        self.stages.len() - 1
    }
}

pub struct Player {
    oversampler: Oversampler,
    pipeline: Pipeline,
    filter: Convolver,
}

impl Player {
    pub fn new(cascade: &Cascade, rate: f64) -> Self {
        let factor = oversampling_factor(rate);
        Self {
            oversampler: Oversampler::new(rate, factor, &[], &[]),
            pipeline: Pipeline::new(&cascade.stages, rate * factor as f64),
            filter: Convolver::new(&resample::response(&cascade.taps, cascade.rate, rate, 0.0)),
        }
    }
}

impl Processor for Player {
    fn process(&mut self, samples: &mut [f32]) {
        self.oversampler.process(samples, |fast| self.pipeline.process(fast));
        self.filter.process(samples);
    }

    fn reset(&mut self) {
        self.oversampler.reset();
        self.pipeline.reset();
        self.filter.reset();
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.oversampler.copy_state_from(&twin.oversampler);
        self.pipeline.copy_state_from(&twin.pipeline);
        self.filter.copy_state_from(&twin.filter);
    }

    fn tail_frames(&self) -> usize {
        self.filter.tail_frames()
    }
}

/// A random cascade, for tests and benchmarks. Its cost depends only on its size.
#[doc(hidden)]
pub fn example(depth: usize, taps: usize, seed: u64) -> Cascade {
    let mut random = crate::Random::new(seed);
    let mut stage = || Stage {
        direct: [random.between(0.0, 0.2), random.between(1.0, 2.0)],
        pole_hertz: [20.0, 200.0, 1500.0, 6000.0].map(|it| it * random.between(0.7, 1.4)),
        pole_weights: [-0.8, -0.3, 0.3, 0.8].map(|it| [0.05 * it, it * random.between(0.5, 1.0)]),
        sag_hertz: 20.0,
        sag_gain: random.between(0.0, 0.2),
        sag_bias: random.between(-0.2, 0.2),
        bias: random.between(-0.5, 0.5),
        knees: [random.between(0.1, 1.0), random.between(0.1, 1.0)],
        edge_s: 5e-6,
        charge_hertz: [1.0, random.between(10.0, 200.0)],
        leak_hertz: 30.0,
    };
    let taps = (0..taps).map(|at| 0.05 * 0.7f32.powi(at.min(60) as i32)).collect();
    Cascade { stages: (0..=depth).map(|_| stage()).collect(), taps, rate: 48_000.0 }
}
