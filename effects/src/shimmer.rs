//! A shimmer: a hall whose tail is fed back an octave up, again and again.

use brasa_dsp::Processor;
use brasa_dsp::block::{CHUNK, Case, Category, Effect, Kind, Network, Pair, Parameter};
use brasa_dsp::filter::{Chain, Section, inverse_chebyshev};

use crate::parts::knobs::Knobs;
use crate::parts::lfo::cosine;
use crate::parts::line::Line;
use crate::parts::reverb::{self, Reverb, Space};

pub static KIND: Kind = Kind {
    id: "shimmer",
    name: "Shimmer",
    purpose: "A long reverb that climbs in octaves, like strings behind the guitar.",
    category: Category::Reverb,
    colour: [128, 216, 226],
    case: Case::RackUnit,
    emblem: &[|x| (1.0 - 0.7 * x) * (14.0 * (4.0 * x).exp2()).sin()],
    parameters: &[
        reverb::decay(1.5, 20.0, 5.0),
        reverb::pre_delay(20.0),
        reverb::tone(8000.0),
        Parameter::share("mix", "Mix", 0.2),
        Parameter::share("shimmer", "Shimmer", 0.6),
    ],
    makes_stereo: true,
    rings_on: true,
    memory_s: Some(reverb::MEMORY_S),
    build: |context| Reverb::boxed(Shimmer::new(context.rate), context.rate),
    ..Kind::USUAL
};

/// Each of two heads reads at double speed for this long, and then jumps back. A tail is so smeared
/// that their joins need no matching.
const GRAIN_S: f64 = 0.12;
/// Nothing above this is shifted up, so every note climbs out of the loop in the end.
const STOP_HERTZ: f64 = 9000.0;
/// The very bottom would hardly climb, and so could feed back on itself.
const LOWEST_HERTZ: f64 = 150.0;
const MOST_FEEDBACK: f32 = 0.9;

struct Shimmer {
    network: Network<32>,
    low_pass: Chain<4>,
    high_pass: Chain<1>,
    line: Line,
    /// An even number.
    grain_frames: usize,
    played_frames: usize,
    /// Of the input, and of the octave.
    gains: Knobs<2>,
}

impl Shimmer {
    fn new(rate: f64) -> Self {
        let grain_frames = 2 * (0.5 * GRAIN_S * rate) as usize;
        Self {
            network: Network::new(reverb::HALL, rate),
            low_pass: Chain::new(inverse_chebyshev(STOP_HERTZ.min(0.24 * rate), 76.0, rate)),
            high_pass: Chain::new([Section::high_pass(LOWEST_HERTZ, rate)]),
            line: Line::new((grain_frames + CHUNK) as f64),
            grain_frames,
            played_frames: 0,
            gains: Knobs::new(rate),
        }
    }

    /// The tail an octave up, for a frame of the chunk that has yet to be written.
    #[inline]
    fn octave(&mut self, frame: usize) -> f32 {
        let grain = self.grain_frames;
        self.played_frames =
            if self.played_frames + 1 == grain { 0 } else { self.played_frames + 1 };
        let head = |played: usize| {
            let played = if played < grain { played } else { played - grain };
            let window = cosine(0.5 * played as f32 / grain as f32 - 0.25);
            window * self.line.at(CHUNK + grain - played - frame)
        };
        head(self.played_frames) + head(self.played_frames + grain / 2)
    }
}

impl Space for Shimmer {
    const LOW_CUT_HERTZ: f64 = 120.0;

    fn set(&mut self, decay_s: f32, values: &[f32]) {
        let &[shimmer] = values else { return };
        self.network.set_decay(decay_s);
        let feedback = MOST_FEEDBACK * shimmer;
        // The octaves add their power to the tail, so the input makes some room.
        self.gains.set([(1.0 - 0.7 * feedback * feedback).sqrt(), feedback]);
    }

    fn process(&mut self, [left, right]: Pair) {
        for (frame, left) in left.iter_mut().enumerate() {
            let [input_gain, feedback] = self.gains.advance();
            let octave = feedback * self.octave(frame);
            *left = input_gain * *left + octave;
            if let Some(right) = right.get_mut(frame) {
                *right = input_gain * *right + octave;
            }
        }
        self.network.process([left, right]);
        let tail = &mut [0.0; CHUNK][..left.len()];
        tail.copy_from_slice(left);
        self.low_pass.process(tail);
        self.high_pass.process(tail);
        self.line.extend(tail);
    }

    fn reset(&mut self) {
        self.network.clear();
        self.network.settle();
        self.low_pass.reset();
        self.high_pass.reset();
        self.line.clear();
        self.played_frames = 0;
        self.gains.settle();
    }
}
