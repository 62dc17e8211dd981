//! A vibrato: a delay that a sine sweeps, with no dry signal.

use std::f64::consts::TAU;

use brasa_dsp::block::{CHUNK, Category, Kind, Parameter};
use brasa_dsp::settings::Range;
use fearless_simd::prelude::*;

use crate::parts::knobs::Knobs;
use crate::parts::lfo::cosine;
use crate::parts::line::{Line, SHORTEST_DELAY};
use crate::parts::modulated::{Modulated, Modulation};
use crate::parts::sync;

pub static KIND: Kind = Kind {
    id: "vibrato",
    name: "Vibrato",
    purpose: "Rocks the pitch of all you play, like a hand on the whammy bar.",
    category: Category::Modulation,
    colour: [86, 132, 214],
    emblem: &[|x| 0.9 * (55.0 * x + 3.0 * (12.6 * x).sin()).sin()],
    parameters: &[
        sync::rate(1.0, 12.0, 4.5),
        sync::SYNC,
        sync::note(sync::EIGHTH),
        Parameter::new("depth", "Depth", Range::Linear(0.0, 100.0), 20.0).unit("cents"),
    ],
    makes_stereo: true,
    memory_s: Some(0.05),
    build: Modulated::<Vibrato>::build,
    ..Kind::USUAL
};

/// Either way. It limits the depth only for the slowest notes of a tempo.
const WIDEST_SWEEP_S: f64 = 0.01;

struct Vibrato {
    line: Line,
    sweep_frames: Knobs<1>,
    rate: f64,
}

impl Modulation for Vibrato {
    fn new(rate: f64) -> Self {
        let line = Line::new(2.0 * WIDEST_SWEEP_S * rate + SHORTEST_DELAY + CHUNK as f64);
        Self { line, sweep_frames: Knobs::slow(rate), rate }
    }

    /// The pitch goes with the delay's slope, so a faster rate needs less sweep.
    fn set(&mut self, values: &[f32], hertz: f64) {
        let &[cents] = values else { return };
        let steepest_slope = (f64::from(cents) / 1200.0).exp2() - 1.0;
        let sweep_s = (steepest_slope / (TAU * hertz)).min(WIDEST_SWEEP_S);
        self.sweep_frames.set([(sweep_s * self.rate) as f32]);
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, samples: &mut [f32], phases: &[f32]) {
        let delays = &mut [0.0; CHUNK][..samples.len()];
        self.sweep_frames.over(delays.iter_mut().zip(phases), |(delay, &phase), [sweep]| {
            *delay = SHORTEST_DELAY as f32 + sweep * (1.0 - cosine(phase));
        });
        self.line.extend(samples);
        self.line.read_block(simd, delays, samples);
    }

    fn reset(&mut self) {
        self.line.clear();
        self.sweep_frames.settle();
    }
}
