//! A rotary speaker: a light horn for the treble and a heavy drum for the bass, and a microphone on
//! each side.

use std::f32::consts::TAU;

use brasa_dsp::block::{Block, CHUNK, Case, Category, Context, Kind, Pair, Parameter, Tempo};
use brasa_dsp::filter::{BlockFilter, Section};
use brasa_dsp::settings::Range;
use brasa_dsp::simd;
use fearless_simd::{Level, dispatch, prelude::*};

use crate::parts::knobs::{Knobs, equal_power};
use crate::parts::lfo::{Lfo, cosine};
use crate::parts::line::{Line, SHORTEST_DELAY};
use crate::parts::{mono_of, sync};

pub static KIND: Kind = Kind {
    id: "rotary",
    name: "Rotary",
    purpose: "An organ's spinning speaker. Put Fast on a footswitch, and hear it wind up and down.",
    category: Category::Modulation,
    colour: [190, 136, 84],
    case: Case::Louvres,
    emblem: &[|x| 0.9 * (TAU * x * (1.0 + 6.0 * x)).sin()],
    parameters: &[
        sync::rate(3.0, 9.0, 6.7),
        sync::SYNC,
        sync::note(sync::TRIPLET),
        Parameter::new("fast", "Fast", Range::Switch, 0.0),
        Parameter::share("depth", "Depth", 0.7),
        Parameter::share("balance", "Horn", 0.5),
        Parameter::share("width", "Width", 0.7),
    ],
    makes_stereo: true,
    memory_s: Some(0.05),
    build: |context| Some(Box::new(Rotary::new(context.rate))),
    ..Kind::USUAL
};

const CROSSOVER_HERTZ: f64 = 800.0;
/// The classic cabinet's horn turns 400 times a minute and its drum 340, or an eighth of that when slow.
const DRUM_OVER_HORN: f64 = 0.85;
const SLOW_OVER_FAST: f64 = 0.125;
const HORN_INERTIA_S: f64 = 0.35;
const DRUM_INERTIA_S: f64 = 1.6;
/// The time that sound takes over the horn's radius of 15 cm, and over the drum's smaller one.
const HORN_RADIUS_S: f64 = 0.000_44;
const DRUM_RADIUS_S: f64 = 0.000_2;
/// By how much each is louder as it faces a microphone, at full depth.
const HORN_SWING: f32 = 0.65;
const DRUM_SWING: f32 = 0.35;
/// A little more than undoes `equal_power`, since the rotors partly cancel around the crossover.
const MAKE_UP: f32 = 1.55;

struct Rotor {
    crossover: BlockFilter,
    lfo: Lfo,
    line: Line,
    radius_frames: f32,
    /// Its gain, and the swing of that.
    gains: Knobs<2>,
}

impl Rotor {
    /// `band` is the crossover's mix of high-pass, band-pass and low-pass.
    fn new(band: [f64; 3], inertia_s: f64, radius_s: f64, rate: f64) -> Self {
        Self {
            crossover: BlockFilter::new(&[Section::second_order(CROSSOVER_HERTZ, 2.0, band, rate)]),
            lfo: Lfo::with_inertia(inertia_s, rate),
            line: Line::new((HORN_RADIUS_S + radius_s) * rate + SHORTEST_DELAY + CHUNK as f64),
            radius_frames: (radius_s * rate) as f32,
            gains: Knobs::new(rate),
        }
    }

    fn set_gain(&mut self, gain: f32, swing: f32) {
        let mean = gain / (1.0 + 0.5 * swing * swing).sqrt();
        self.gains.set([mean, mean * swing]);
    }

    /// Adds what a microphone hears of it. `angles` are the rotor's from the microphone, in turns.
    #[inline(always)]
    fn add_to<S: Simd>(
        &self,
        simd: S,
        output: &mut [f32],
        angles: &[f32],
        axis_frames: f32,
    ) -> Knobs<2> {
        let (mut facing, mut delays, mut heard) = ([0.0; CHUNK], [0.0; CHUNK], [0.0; CHUNK]);
        for ((facing, delay), &angle) in facing.iter_mut().zip(&mut delays).zip(angles) {
            *facing = cosine(angle);
            *delay = axis_frames - self.radius_frames * *facing;
        }
        self.line.read_block(simd, &delays[..output.len()], &mut heard[..output.len()]);
        let mut gains = self.gains;
        gains.over(
            output.iter_mut().zip(&heard).zip(&facing),
            |((sum, heard), facing), [mean, swing]| {
                *sum += heard * (mean + swing * facing);
            },
        );
        gains
    }
}

struct Rotary {
    level: Level,
    horn: Rotor,
    drum: Rotor,
    /// The delay from the rotors' axis to a microphone.
    axis_frames: f32,
    /// Between the microphones, in turns.
    spread: Knobs<1>,
}

impl Rotary {
    fn new(rate: f64) -> Self {
        Self {
            level: simd::level(),
            // With the treble inverted, the two sum to an all-pass.
            horn: Rotor::new([-1.0, 0.0, 0.0], HORN_INERTIA_S, HORN_RADIUS_S, rate),
            drum: Rotor::new([0.0, 0.0, 1.0], DRUM_INERTIA_S, DRUM_RADIUS_S, rate),
            axis_frames: (HORN_RADIUS_S * rate + SHORTEST_DELAY) as f32,
            spread: Knobs::slow(rate),
        }
    }

    /// The cabinet has one input.
    fn feed_rotors(&mut self, left: &[f32], right: &[f32]) {
        let (mono, band) = (&mut [0.0; CHUNK][..left.len()], &mut [0.0; CHUNK][..left.len()]);
        mono_of(left, right, mono);
        for rotor in [&mut self.horn, &mut self.drum] {
            rotor.crossover.process(mono, band);
            rotor.line.extend(band);
        }
    }

    #[inline(always)]
    fn play<S: Simd>(&mut self, simd: S, [left, right]: Pair, context: &Context) {
        self.feed_rotors(left, right);
        left.fill(0.0);
        right.fill(0.0);
        let spread = self.spread;
        for rotor in [&mut self.horn, &mut self.drum] {
            let angles = &mut [0.0; CHUNK][..left.len()];
            rotor.lfo.fill(angles, context.song);
            let gains = rotor.add_to(simd, left, angles, self.axis_frames);
            self.spread = spread;
            self.spread.over(angles.iter_mut(), |angle, [spread]| *angle += spread);
            rotor.add_to(simd, right, &angles[..right.len()], self.axis_frames);
            rotor.gains = gains;
        }
    }

    fn forget_sound(&mut self) {
        self.spread.settle();
        for rotor in [&mut self.horn, &mut self.drum] {
            rotor.crossover.reset();
            rotor.line.clear();
            rotor.gains.settle();
        }
    }
}

impl Block for Rotary {
    fn set(&mut self, values: &[f32], tempo: Tempo) {
        let &[hertz, sync, note, is_fast, depth, balance, width] = values else { return };
        let fast = sync::speed(hertz, sync, note, tempo);
        let speed = if is_fast == 0.0 { fast.times(SLOW_OVER_FAST) } else { fast };
        self.horn.lfo.set(speed);
        self.drum.lfo.set(speed.times(DRUM_OVER_HORN));
        let [drum, horn] = equal_power(balance).map(|gain| gain * MAKE_UP);
        self.horn.set_gain(horn, depth * HORN_SWING);
        self.drum.set_gain(drum, depth * DRUM_SWING);
        // At most a third of a turn. Face to face, their swings would cancel in mono.
        self.spread.set([width / 3.0]);
    }

    fn process(&mut self, audio: Pair, context: &Context) {
        dispatch!(self.level, simd => self.play(simd, audio, context));
    }

    fn reset(&mut self) {
        self.horn.lfo.reset();
        self.drum.lfo.reset();
        self.forget_sound();
    }

    fn resume(&mut self, skipped_frames: usize) {
        self.horn.lfo.skip(skipped_frames);
        self.drum.lfo.skip(skipped_frames);
        self.forget_sound();
    }
}
