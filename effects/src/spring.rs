//! A spring tank. Its two springs never mix, so each one's chirps stay apart as they die away.
//! Under them lies a soft wash, as the flaws of a real coil scatter a little of every trip.

use brasa_dsp::Processor;
use brasa_dsp::block::{
    CHUNK, Case, Category, Design, Effect, Kind, Network, Pair, Parameter, chirp,
};
use brasa_dsp::convolver::Convolver;

use crate::parts::knobs::{Knobs, equal_power};
use crate::parts::line::Line;
use crate::parts::reverb::{self, Reverb, Space};

pub static KIND: Kind = Kind {
    id: "spring",
    name: "Spring",
    purpose: "The drip of an amp's reverb tank. For surf, put it before the amp and turn Mix up.",
    category: Category::Reverb,
    colour: [206, 178, 124],
    case: Case::Tank,
    emblem: &[|x| {
        (1.0 - 0.7 * x) * (1.0 - (3.0 * x).fract()) * (50.0 * (3.0 * x).fract().powi(2)).sin()
    }],
    parameters: &[
        reverb::decay(0.8, 6.0, 2.2),
        reverb::pre_delay(0.0).advanced(),
        reverb::tone(4500.0),
        Parameter::share("mix", "Mix", 0.18),
        Parameter::share("width", "Width", 0.3),
    ],
    makes_stereo: true,
    rings_on: true,
    memory_s: Some(reverb::MEMORY_S),
    build: |context| Reverb::boxed(Tank::new(context.rate, context.is_stereo), context.rate),
    ..Kind::USUAL
};

/// For each spring: the time from one end to the other, as in the common long two-spring tank, and
/// the top of its chirp.
const SPRINGS: [(f64, f64); 2] = [(0.033, 4700.0), (0.041, 4400.0)];
/// How much later than the bass that top comes, after a trip there and back.
const CHIRP_S: f64 = 0.02;

const WASH: Design = Design {
    lines_ms: [9.0, 47.0],
    diffuser_ms: &[3.0, 11.0],
    treble_decay: 0.8,
    dispersion: None,
};
/// Short, so that the wash dies away with the chirps that feed it.
const WASH_DECAY_S: f32 = 0.6;
/// As for `equal_power`. It leaves the wash about 7 dB under the chirps.
const WASH_MIX: f32 = 0.3;

struct Spring {
    outward: Line,
    outward_frames: usize,
    dispersion: Convolver,
    homeward: Line,
    homeward_frames: usize,
    round_trip_s: f32,
    /// Of the input, and of the wave that has come back.
    gains: Knobs<2>,
}

impl Spring {
    fn new((length_s, top_hertz): (f64, f64), rate: f64) -> Self {
        let (taps, lead_frames) = chirp(top_hertz, CHIRP_S, rate);
        let frames = ((length_s * rate) as usize).max(CHUNK + lead_frames);
        Self {
            outward: Line::new(frames as f64),
            outward_frames: frames - lead_frames,
            dispersion: Convolver::new(&taps),
            homeward: Line::new(frames as f64),
            homeward_frames: frames,
            round_trip_s: 2.0 * length_s as f32,
            gains: Knobs::new(rate),
        }
    }

    fn set_decay(&mut self, decay_s: f32) {
        let kept = 1e-3f32.powf(self.round_trip_s / decay_s);
        self.gains.set([(1.0 - kept * kept).sqrt(), kept]);
    }

    /// Each way is longer than a chunk, so the whole chunk is read before any of it is written.
    fn process(&mut self, input: &[f32], output: &mut [f32]) {
        let sent = &mut [0.0; CHUNK][..input.len()];
        for (frame, (sent, heard)) in sent.iter_mut().zip(&mut *output).enumerate() {
            let [input_gain, kept] = self.gains.advance();
            *heard = self.outward.at(self.outward_frames - 1 - frame);
            *sent = input_gain * input[frame]
                + kept * self.homeward.at(self.homeward_frames - 1 - frame);
        }
        self.dispersion.process(output);
        self.outward.extend(sent);
        self.homeward.extend(output);
    }
}

struct Tank {
    springs: [Spring; 2],
    wash: Network<8>,
    /// Of a spring on its own side, and on the other.
    gains: Knobs<2>,
    is_stereo: bool,
}

impl Tank {
    fn new(rate: f64, is_stereo: bool) -> Self {
        let springs = SPRINGS.map(|spring| Spring::new(spring, rate));
        let mut wash = Network::new(WASH, rate);
        wash.set_decay(WASH_DECAY_S);
        wash.settle();
        Self { springs, wash, gains: Knobs::new(rate), is_stereo }
    }
}

impl Space for Tank {
    const LOW_CUT_HERTZ: f64 = 150.0;

    fn set(&mut self, decay_s: f32, values: &[f32]) {
        let &[width] = values else { return };
        for spring in &mut self.springs {
            spring.set_decay(decay_s);
        }
        self.gains.set(equal_power(if self.is_stereo { 0.5 - 0.5 * width } else { 0.5 }));
    }

    fn process(&mut self, [left, right]: Pair) {
        for (left, right) in left.iter_mut().zip(&*right) {
            *left = 0.5 * (*left + right);
        }
        let mut heard = [[0.0; CHUNK]; 2];
        for (spring, heard) in self.springs.iter_mut().zip(&mut heard) {
            spring.process(left, &mut heard[..left.len()]);
        }
        let mut wash = heard;
        self.wash.process(wash.each_mut().map(|side| &mut side[..left.len()]));
        let [chirp_gain, wash_gain] = equal_power(WASH_MIX);
        for (heard, wash) in heard.as_flattened_mut().iter_mut().zip(wash.as_flattened()) {
            *heard = chirp_gain * *heard + wash_gain * wash;
        }
        for (frame, left) in left.iter_mut().enumerate() {
            let [near, far] = self.gains.advance();
            *left = near * heard[0][frame] + far * heard[1][frame];
            if let Some(right) = right.get_mut(frame) {
                *right = far * heard[0][frame] + near * heard[1][frame];
            }
        }
    }

    fn reset(&mut self) {
        for spring in &mut self.springs {
            spring.outward.clear();
            spring.dispersion.reset();
            spring.homeward.clear();
            spring.gains.settle();
        }
        self.wash.clear();
        self.gains.settle();
    }
}
