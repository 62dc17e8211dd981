//! A tremolo. The harmonic type, as in the brown amps, turns the treble up as it turns the bass down.

use std::f32::consts::PI;

use brasa_dsp::block::{CHUNK, Category, Kind, Parameter};
use brasa_dsp::settings::Range;
use fearless_simd::prelude::*;

use crate::parts::knobs::Knobs;
use crate::parts::lfo::cosine;
use crate::parts::modulated::{Modulated, Modulation};
use crate::parts::sync;

pub static KIND: Kind = Kind {
    id: "tremolo",
    name: "Tremolo",
    purpose: "Pulses the volume, as old amps do. Shape goes from a smooth wave to a chop.",
    category: Category::Modulation,
    colour: [58, 168, 140],
    emblem: &[|x| (3.0 * PI * x).sin().abs() * (160.0 * x).sin()],
    parameters: &[
        sync::rate(0.5, 20.0, 5.0),
        sync::SYNC,
        sync::note(sync::TRIPLET),
        Parameter::share("depth", "Depth", 0.6),
        Parameter::share("shape", "Shape", 0.0),
        Parameter::new("type", "Type", Range::Choice(&["amplitude", "harmonic"]), 0.0)
            .words(&["Volume", "Harmonic"]),
    ],
    makes_stereo: true,
    memory_s: Some(0.05),
    build: Modulated::<Tremolo>::build,
    ..Kind::USUAL
};

const CROSSOVER_HERTZ: f32 = 600.0;
/// How many times steeper than a sine's the edges of the hardest shape are.
const STEEPEST: f32 = 12.0;

struct Tremolo {
    /// The mean gain, the swing of the bass and of the treble, and the steepness.
    knobs: Knobs<4>,
    crossover_gain: f32,
    crossover_state: f32,
}

impl Modulation for Tremolo {
    fn new(rate: f64) -> Self {
        let corner = (PI * CROSSOVER_HERTZ / rate as f32).tan();
        Self {
            knobs: Knobs::new(rate),
            crossover_gain: corner / (1.0 + corner),
            crossover_state: 0.0,
        }
    }

    fn set(&mut self, values: &[f32], _: f64) {
        let &[depth, shape, is_harmonic] = values else { return };
        let steepness = STEEPEST.powf(shape);
        let (mean, swing) = (1.0 - 0.5 * depth, 0.5 * depth);
        // The wave's mean square is steepness / (steepness + 1). The level is made up for it.
        let make_up = (mean * mean + swing * swing * steepness / (steepness + 1.0)).sqrt().recip();
        let treble_swing = if is_harmonic == 0.0 { swing } else { -swing };
        self.knobs.set([make_up * mean, make_up * swing, make_up * treble_swing, steepness]);
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, _: S, samples: &mut [f32], phases: &[f32]) {
        let sines = &mut [0.0; CHUNK][..samples.len()];
        for (sine, &phase) in sines.iter_mut().zip(phases) {
            *sine = cosine(phase);
        }
        for (sample, &sine) in samples.iter_mut().zip(&*sines) {
            let [mean, bass_swing, treble_swing, steepness] = self.knobs.advance();
            let wave =
                steepness * sine / (1.0 + (steepness * steepness - 1.0) * sine * sine).sqrt();
            let change = self.crossover_gain * (*sample - self.crossover_state);
            let bass = self.crossover_state + change;
            self.crossover_state = bass + change;
            *sample = mean * *sample + wave * (bass_swing * bass + treble_swing * (*sample - bass));
        }
    }

    fn reset(&mut self) {
        self.knobs.settle();
        self.crossover_state = 0.0;
    }
}
