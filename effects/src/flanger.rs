//! A flanger: a very short delay with feedback, swept evenly in octaves as a bucket brigade's clock is.

use brasa_dsp::block::{CHUNK, Category, Kind, Parameter};
use brasa_dsp::settings::Range;
use fearless_simd::prelude::*;

use crate::parts::knobs::{Knobs, equal_power};
use crate::parts::lfo::{octaves, soft_triangle};
use crate::parts::line::{Line, SHORTEST_DELAY};
use crate::parts::modulated::{Modulated, Modulation};
use crate::parts::sync;

pub static KIND: Kind = Kind {
    id: "flanger",
    name: "Flanger",
    purpose: "The sweep of a jet plane. It is strongest after distortion, with Feedback up.",
    category: Category::Modulation,
    colour: [186, 110, 196],
    emblem: &[|x| 1.8 * (2.0 + 5.0 * x + 22.0 * x * x * x).cos().abs() - 0.9],
    parameters: &[
        sync::rate(0.05, 10.0, 0.25),
        sync::SYNC,
        sync::note(sync::TWO_BARS),
        Parameter::share("depth", "Depth", 0.7),
        Parameter::share("manual", "Manual", 0.5),
        Parameter::new("feedback", "Feedback", Range::Linear(-0.95, 0.95), 0.5),
        Parameter::share("mix", "Mix", 0.5),
        Parameter::share("width", "Width", 0.0).advanced(),
    ],
    makes_stereo: true,
    memory_s: Some(0.05),
    build: Modulated::<Flanger>::build,
    ..Kind::USUAL
};

/// The delay goes this many octaves either way from the middle: from 0.5 to 12.5 ms.
const MIDDLE_S: f64 = 0.0025;
const OCTAVES: f32 = 2.32;

struct Flanger {
    line: Line,
    /// In octaves: the centre from the middle, and the sweep either way.
    sweep: Knobs<2>,
    /// Dry, wet, and feedback.
    gains: Knobs<3>,
    middle_frames: f32,
}

impl Modulation for Flanger {
    fn new(rate: f64) -> Self {
        Self {
            line: Line::new(MIDDLE_S * f64::from(OCTAVES).exp2() * rate),
            sweep: Knobs::slow(rate),
            gains: Knobs::new(rate),
            middle_frames: (MIDDLE_S * rate) as f32,
        }
    }

    /// Manual moves the sweep within the room that Depth leaves. Turned up, the notches are higher.
    fn set(&mut self, values: &[f32], _: f64) {
        let &[depth, manual, feedback, mix, _] = values else { return };
        self.sweep.set([OCTAVES * (1.0 - depth) * (1.0 - 2.0 * manual), OCTAVES * depth]);
        let [dry, wet] = equal_power(mix);
        // Feedback adds the power of all the later trips.
        self.gains.set([dry, wet * (1.0 - feedback * feedback).sqrt(), feedback]);
    }

    fn stereo_offset(values: &[f32]) -> f32 {
        values.last().map_or(0.0, |width| 0.25 * width)
    }

    #[inline(always)]
    fn process<S: Simd>(&mut self, simd: S, samples: &mut [f32], phases: &[f32]) {
        let delays = &mut [0.0; CHUNK][..samples.len()];
        self.sweep.over(delays.iter_mut().zip(phases), |(delay, &phase), [centre, sweep]| {
            let frames = self.middle_frames * octaves(centre + sweep * soft_triangle(phase));
            // The line is read before this frame is in it.
            *delay = (frames - 1.0).max(SHORTEST_DELAY as f32);
        });
        for (sample, &delay) in samples.iter_mut().zip(&*delays) {
            let [dry_gain, wet_gain, feedback] = self.gains.advance();
            let wet = self.line.read(simd, delay.into());
            self.line.push(*sample + feedback * wet);
            *sample = dry_gain * *sample + wet_gain * wet;
        }
    }

    fn reset(&mut self) {
        self.line.clear();
        self.sweep.settle();
        self.gains.settle();
    }
}
