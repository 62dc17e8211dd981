//! A hall: a large feedback delay network, whose input drifts a little in pitch so that a held note
//! does not stand still in it.

use brasa_dsp::block::{CHUNK, Case, Category, Effect, Kind, Network, Pair, Parameter};
use brasa_dsp::simd;
use fearless_simd::{Level, dispatch};

use crate::parts::knobs::Knobs;
use crate::parts::lfo::{Lfo, Speed, cosine};
use crate::parts::line::{Line, SHORTEST_DELAY};
use crate::parts::reverb::{self, Reverb, Space};

pub static KIND: Kind = Kind {
    id: "hall",
    name: "Hall",
    purpose: "A large, smooth space for ballads and leads. Pre-delay keeps the notes clear of it.",
    category: Category::Reverb,
    colour: [112, 140, 232],
    case: Case::RackUnit,
    emblem: &[|x| (9.0 * x).min(1.0) * (1.0 - x) * (190.0 * x).sin()],
    parameters: &[
        reverb::decay(0.8, 20.0, 2.6),
        reverb::pre_delay(25.0),
        reverb::tone(6000.0),
        Parameter::share("mix", "Mix", 0.18),
        Parameter::share("depth", "Mod", 0.3),
    ],
    makes_stereo: true,
    rings_on: true,
    memory_s: Some(reverb::MEMORY_S),
    build: |context| Reverb::boxed(Hall::new(context.rate), context.rate),
    ..Kind::USUAL
};

/// At full depth the pitch drifts by 15 cents, with the sides a quarter of a cycle apart.
const DRIFT_HERTZ: f64 = 0.55;
const DRIFT_S: f64 = 0.0025;

struct Hall {
    level: Level,
    lfo: Lfo,
    drift_frames: Knobs<1>,
    lines: [Line; 2],
    network: Network<32>,
    rate: f64,
}

impl Hall {
    fn new(rate: f64) -> Self {
        let mut lfo = Lfo::new(rate);
        lfo.set(Speed::free(DRIFT_HERTZ));
        Self {
            level: simd::level(),
            lfo,
            drift_frames: Knobs::slow(rate),
            lines: [(); 2]
                .map(|()| Line::new(2.0 * DRIFT_S * rate + SHORTEST_DELAY + CHUNK as f64)),
            network: Network::new(reverb::HALL, rate),
            rate,
        }
    }
}

impl Space for Hall {
    const LOW_CUT_HERTZ: f64 = 80.0;

    fn set(&mut self, decay_s: f32, values: &[f32]) {
        let &[depth] = values else { return };
        self.network.set_decay(decay_s);
        self.drift_frames.set([depth * (DRIFT_S * self.rate) as f32]);
    }

    fn process(&mut self, [left, right]: Pair) {
        let phases = &mut [0.0; CHUNK][..left.len()];
        self.lfo.fill(phases, None);
        let mut delays = [[0.0; CHUNK]; 2];
        for (frame, &phase) in phases.iter().enumerate() {
            let [drift] = self.drift_frames.advance();
            delays[0][frame] = SHORTEST_DELAY as f32 + drift * (1.0 - cosine(phase));
            delays[1][frame] = SHORTEST_DELAY as f32 + drift * (1.0 - cosine(phase + 0.25));
        }
        for ((line, delays), channel) in self.lines.iter_mut().zip(&delays).zip([&mut *left, right])
        {
            line.extend(channel);
            dispatch!(self.level, simd => line.read_block(simd, &delays[..channel.len()], channel));
        }
        self.network.process([left, right]);
    }

    fn reset(&mut self) {
        self.lfo.reset();
        self.drift_frames.settle();
        self.lines.iter_mut().for_each(Line::clear);
        self.network.clear();
        self.network.settle();
    }
}
