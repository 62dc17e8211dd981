//! A doubler: two more takes, each a little late, whose timing wanders as a player's does.

use std::f64::consts::TAU;

use brasa_dsp::block::{Block, CHUNK, Category, Context, Kind, Pair, Parameter, Tempo};
use brasa_dsp::settings::Range;
use brasa_dsp::simd;
use fearless_simd::{Level, dispatch, prelude::*};

use crate::parts::knobs::{Knobs, equal_power};
use crate::parts::lfo::{Lfo, Speed, cosine};
use crate::parts::line::{Line, SHORTEST_DELAY};
use crate::parts::mono_of;

pub static KIND: Kind = Kind {
    id: "doubler",
    name: "Doubler",
    purpose: "Sounds like a second and a third take. Put it after the cabinet for a wide rhythm guitar.",
    category: Category::Modulation,
    colour: [176, 200, 84],
    emblem: &[|x| 0.5 + 0.4 * (25.0 * x).sin(), |x| -0.5 + 0.4 * (25.0 * x - 1.3).sin()],
    parameters: &[
        Parameter::new("time", "Timing", Range::Linear(10.0, LATEST_MS), 26.0).unit("ms"),
        Parameter::new("detune", "Detune", Range::Linear(0.0, 20.0), 7.0).unit("cents"),
        Parameter::share("mix", "Mix", 0.45),
        Parameter::share("width", "Width", 1.0),
    ],
    makes_stereo: true,
    memory_s: Some(0.15),
    build: |context| Some(Box::new(Doubler::new(context.rate, context.is_stereo))),
    ..Kind::USUAL
};

const LATEST_MS: f32 = 50.0;
/// Each take wanders by two sines: these multiples of a cycle so slow that no pattern is heard.
const CYCLE_HERTZ: f64 = 0.05;
const MULTIPLES: [[f32; 2]; 2] = [[7.0, 17.0], [11.0, 19.0]];
/// How late each take is, as a share of the Timing knob.
const LATENESS: [f32; 2] = [0.62, 1.0];

struct Doubler {
    level: Level,
    line: Line,
    lfo: Lfo,
    /// In frames: the later take's delay, and the sweep that a sine at `CYCLE_HERTZ` would need.
    delay: Knobs<2>,
    /// The dry signal's, and a take's on its own side and on the other.
    gains: Knobs<3>,
    is_stereo: bool,
    rate: f64,
}

impl Doubler {
    fn new(rate: f64, is_stereo: bool) -> Self {
        let mut lfo = Lfo::new(rate);
        lfo.set(Speed::free(CYCLE_HERTZ));
        Self {
            level: simd::level(),
            line: Line::new(1.5e-3 * f64::from(LATEST_MS) * rate + CHUNK as f64),
            lfo,
            delay: Knobs::slow(rate),
            gains: Knobs::new(rate),
            is_stereo,
            rate,
        }
    }

    #[inline(always)]
    fn play<S: Simd>(&mut self, simd: S, [left, right]: Pair) {
        let frames = left.len();
        let mut mono = [0.0; CHUNK];
        mono_of(left, right, &mut mono[..frames]);
        self.line.extend(&mono[..frames]);
        let phases = &mut [0.0; CHUNK][..frames];
        self.lfo.fill(phases, None);
        let mut takes = [[0.0; CHUNK]; 2];
        let delay_knobs = self.delay;
        for ((take, [slow, fast]), lateness) in takes.iter_mut().zip(MULTIPLES).zip(LATENESS) {
            let delays = &mut [0.0; CHUNK][..frames];
            for (wander, &phase) in delays.iter_mut().zip(&*phases) {
                *wander = cosine(slow * phase) / slow + cosine(fast * phase) / fast;
            }
            self.delay = delay_knobs;
            self.delay.over(delays.iter_mut(), |wander, [delay, sweep]| {
                *wander = (lateness * delay + sweep * *wander).max(SHORTEST_DELAY as f32);
            });
            self.line.read_block(simd, delays, &mut take[..frames]);
        }
        for (frame, left) in left.iter_mut().enumerate() {
            let [dry, near, far] = self.gains.advance();
            let [first, second] = [takes[0][frame], takes[1][frame]];
            *left = dry * *left + near * first + far * second;
            if let Some(right) = right.get_mut(frame) {
                *right = dry * *right + far * first + near * second;
            }
        }
    }

    fn forget_sound(&mut self) {
        self.line.clear();
        self.delay.settle();
        self.gains.settle();
    }
}

impl Block for Doubler {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let &[time_ms, cents, mix, width] = values else { return };
        // Each of the two sines gives half of the greatest detuning.
        let sweep_s = 0.5 * ((f64::from(cents) / 1200.0).exp2() - 1.0) / (TAU * CYCLE_HERTZ);
        self.delay
            .set([1e-3 * f64::from(time_ms), sweep_s].map(|seconds| (seconds * self.rate) as f32));
        let [dry, wet] = equal_power(mix);
        let [near, far] = equal_power(if self.is_stereo { 0.5 - 0.5 * width } else { 0.5 });
        self.gains.set([dry, wet * near, wet * far]);
    }

    fn process(&mut self, audio: Pair, _: &Context) {
        dispatch!(self.level, simd => self.play(simd, audio));
    }

    fn reset(&mut self) {
        self.lfo.reset();
        self.forget_sound();
    }

    fn resume(&mut self, skipped_frames: usize) {
        self.lfo.skip(skipped_frames);
        self.forget_sound();
    }
}
