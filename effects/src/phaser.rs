//! A phaser, after the orange pedal: equal first-order all-passes that sweep together, beside the dry signal.

use std::f32::consts::PI;

use brasa_dsp::block::{CHUNK, Category, Kind, Parameter};
use brasa_dsp::ramp::Ramp;
use brasa_dsp::settings::Range;
use fearless_simd::prelude::*;

use crate::parts::knobs::{Knobs, equal_power};
use crate::parts::lfo::{octaves, soft_triangle};
use crate::parts::modulated::{Modulated, Modulation};
use crate::parts::sync;

pub static KIND: Kind = Kind {
    id: "phaser",
    name: "Phaser",
    purpose: "A soft swirl. Four stages are the classic sound, and eight are thicker.",
    category: Category::Modulation,
    colour: [240, 128, 36],
    emblem: &[|x| 1.8 * (2.0 * PI * x).cos().abs().sqrt() - 0.9],
    parameters: &[
        sync::rate(0.05, 10.0, 0.6),
        sync::SYNC,
        sync::note(sync::BAR),
        Parameter::share("depth", "Depth", 0.7),
        Parameter::new("feedback", "Feedback", Range::Linear(0.0, 0.9), 0.2),
        Parameter::share("mix", "Mix", 0.5),
        Parameter::new("stages", "Stages", Range::Choice(&["4", "8"]), 0.0).words(&["4", "8"]),
        Parameter::new("centre", "Centre", Range::Logarithmic(200.0, 1600.0), 600.0)
            .unit("Hz")
            .advanced(),
        Parameter::share("width", "Width", 0.0).advanced(),
    ],
    makes_stereo: true,
    memory_s: Some(0.05),
    build: Modulated::<Phaser>::build,
    ..Kind::USUAL
};

/// Either way from the centre, at full depth.
const OCTAVES: f32 = 2.3;

struct Phaser {
    /// Of the first four stages, and of the other four.
    states: [[f32; 4]; 2],
    last_wet: f32,
    /// Half the centre's angle per frame, and the sweep in octaves.
    sweep: Knobs<2>,
    /// Dry, wet, and feedback.
    gains: Knobs<3>,
    eight_stages: Ramp,
    rate: f32,
}

/// Four stages of (1 - s) / (1 + s) under the bilinear transform.
#[inline(always)]
fn all_passes(states: &mut [f32; 4], coefficient: f32, mut sample: f32) -> f32 {
    for state in states {
        let output = coefficient * sample + *state;
        *state = sample - coefficient * output;
        sample = output;
    }
    sample
}

impl Modulation for Phaser {
    fn new(rate: f64) -> Self {
        Self {
            states: [[0.0; 4]; 2],
            last_wet: 0.0,
            sweep: Knobs::new(rate),
            gains: Knobs::new(rate),
            eight_stages: Ramp::new(0.0, rate),
            rate: rate as f32,
        }
    }

    fn set(&mut self, values: &[f32], _: f64) {
        let &[depth, feedback, mix, has_eight, centre_hertz, _] = values else { return };
        self.sweep.set([PI * centre_hertz / self.rate, OCTAVES * depth]);
        let [dry, wet] = equal_power(mix);
        // Feedback adds the power of all the later trips.
        self.gains.set([dry, wet * (1.0 - feedback * feedback).sqrt(), feedback]);
        if self.eight_stages.rests_at(0.0) {
            self.states[1] = [0.0; 4];
        }
        self.eight_stages.set(has_eight);
    }

    fn stereo_offset(values: &[f32]) -> f32 {
        values.last().map_or(0.0, |width| 0.25 * width)
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, _: S, samples: &mut [f32], phases: &[f32]) {
        let coefficients = &mut [0.0; CHUNK][..samples.len()];
        self.sweep.over(
            coefficients.iter_mut().zip(phases),
            |(coefficient, &phase), [centre, sweep]| {
                let corner = centre * octaves(-sweep * soft_triangle(phase));
                *coefficient = (corner - 1.0) / (corner + 1.0);
            },
        );
        // Copies stay in registers.
        let ([mut first, mut second], mut wet) = (self.states, self.last_wet);
        for (sample, &coefficient) in samples.iter_mut().zip(&*coefficients) {
            let [dry_gain, wet_gain, feedback] = self.gains.advance();
            wet = all_passes(&mut first, coefficient, *sample + feedback * wet);
            if self.eight_stages.rests_at(1.0) {
                wet = all_passes(&mut second, coefficient, wet);
            } else if self.eight_stages.is_moving() {
                let share = self.eight_stages.advance_eased();
                wet += share * (all_passes(&mut second, coefficient, share * wet) - wet);
            }
            *sample = dry_gain * *sample + wet_gain * wet;
        }
        (self.states, self.last_wet) = ([first, second], wet);
    }

    fn reset(&mut self) {
        self.states = [[0.0; 4]; 2];
        self.last_wet = 0.0;
        self.sweep.settle();
        self.gains.settle();
        self.eight_stages.settle();
    }
}
