//! A vibe, from the circuit of the classic: a lamp shines on four photocells, each in a phase shifter
//! with a capacitor of its own (Darabundit, Wedelich and Bischoff, 2019).

use std::f32::consts::TAU;

use brasa_dsp::block::{CHUNK, Category, Kind, Parameter};
use brasa_dsp::settings::Range;
use fearless_simd::{f32x4, prelude::*};

use crate::parts::knobs::Knobs;
use crate::parts::lfo::{cosine, octaves};
use crate::parts::modulated::{Modulated, Modulation};
use crate::parts::sync;

pub static KIND: Kind = Kind {
    id: "vibe",
    name: "Vibe",
    purpose: "The watery throb of the late sixties. Put it before a fuzz or a driven amp.",
    category: Category::Modulation,
    colour: [168, 170, 160],
    emblem: &[|x| 0.9 * (3.0 * TAU * x + 0.9 * (3.0 * TAU * x).sin()).sin()],
    parameters: &[
        sync::rate(0.5, 10.0, 2.2),
        sync::SYNC,
        sync::note(sync::QUARTER),
        Parameter::share("depth", "Intensity", 0.7),
        Parameter::new("mode", "Mode", Range::Choice(&["chorus", "vibrato"]), 0.0)
            .words(&["Chorus", "Vibrato"]),
    ],
    makes_stereo: true,
    memory_s: Some(0.2),
    build: Modulated::<Vibe>::build,
    ..Kind::USUAL
};

/// A stage's collector feeds its output through one of these. Its emitter does so through the
/// blocking capacitor, the series resistor and the photocell.
const PHASE_FARADS: [f32; 4] = [15e-9, 220e-9, 470e-12, 4.7e-9];
const BLOCKING_FARADS: f32 = 1e-6;
const SERIES_OHMS: f32 = 4700.0;
/// Of the collector against the emitter. As it is not 1, the level throbs too.
const COLLECTOR_GAIN: f32 = 1.05;
/// A photocell with the lamp at rest, and by how many octaves the lamp moves it either way.
const CELL_OHMS: f32 = 60e3;
const CELL_OCTAVES: f32 = 3.4;
/// Lamp and cell brighten faster than they darken, which makes the sweep lopsided.
const BRIGHTENING_S: f32 = 0.012;
const DARKENING_S: f32 = 0.05;
/// Dry and wet in each mode. They leave a guitar about as loud as it was.
const GAINS: [[f32; 2]; 2] = [[0.68, 0.68], [0.0, 0.92]];

struct Vibe {
    /// From -1 to 1.
    light: f32,
    states: [f32; 4],
    /// The depth, and the dry and wet gains.
    knobs: Knobs<3>,
    frame_s: f32,
}

impl Modulation for Vibe {
    fn new(rate: f64) -> Self {
        Self { light: 0.0, states: [0.0; 4], knobs: Knobs::new(rate), frame_s: rate.recip() as f32 }
    }

    fn set(&mut self, values: &[f32], _: f64) {
        let &[depth, mode] = values else { return };
        let [dry, wet] = GAINS[mode as usize];
        self.knobs.set([depth, dry, wet]);
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, samples: &mut [f32], phases: &[f32]) {
        let frames = samples.len();
        let ohms = &mut [0.0; CHUNK][..frames];
        for (drive, &phase) in ohms.iter_mut().zip(phases) {
            *drive = cosine(phase);
        }
        let mut knobs = self.knobs;
        let [brightening, darkening] = [BRIGHTENING_S, DARKENING_S].map(|time| self.frame_s / time);
        for drive in &mut *ohms {
            let gap = knobs.advance()[0] * *drive - self.light;
            self.light += (brightening * gap).max(darkening * gap);
            *drive = self.light;
        }
        for light in &mut *ohms {
            *light = SERIES_OHMS + CELL_OHMS * octaves(-CELL_OCTAVES * *light);
        }

        // A stage is (bass - COLLECTOR_GAIN s) / (1 + s), where s is 1 at its corner.
        let series_farads = PHASE_FARADS.map(|own| own * BLOCKING_FARADS / (own + BLOCKING_FARADS));
        let bass = PHASE_FARADS
            .map(|own| (BLOCKING_FARADS - COLLECTOR_GAIN * own) / (own + BLOCKING_FARADS));
        let half_frames_per_ohm = f32x4::load_array(simd, series_farads) * (2.0 / self.frame_s);
        let mut states = self.states;
        for (sample, &ohms) in samples.iter_mut().zip(&*ohms) {
            let gains = f32x4::splat(simd, 1.0) / half_frames_per_ohm.mul_add(ohms, 1.0);
            let mut wet = *sample;
            for stage in 0..4 {
                let change = gains[stage] * (wet - states[stage]);
                let low = states[stage] + change;
                states[stage] = low + change;
                wet = (bass[stage] + COLLECTOR_GAIN) * low - COLLECTOR_GAIN * wet;
            }
            let [_, dry_gain, wet_gain] = self.knobs.advance();
            *sample = dry_gain * *sample + wet_gain * wet;
        }
        self.states = states;
    }

    fn reset(&mut self) {
        self.light = 0.0;
        self.states = [0.0; 4];
        self.knobs.settle();
    }
}
