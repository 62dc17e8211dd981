//! An auto-wah, after the classic envelope filter: the guitar's level sweeps a state-variable filter.

use brasa_dsp::block::{Block, Category, Context, Kind, Pair, Parameter, Tempo};
use brasa_dsp::filter::{Section, State};
use brasa_dsp::measure::db_to_gain;
use brasa_dsp::settings::Range;

use crate::parts::knobs::Knobs;
use crate::parts::lfo::octaves;

pub static KIND: Kind = Kind {
    id: "auto_wah",
    name: "Auto-wah",
    purpose: "A wah that your picking opens. Set Sensitivity so that only hard notes open it fully.",
    category: Category::Filter,
    colour: [128, 150, 226],
    emblem: &[|x| 5.2 * (9.0 * (2.0 * x).fract()) * (-9.0 * (2.0 * x).fract()).exp() - 0.95],
    parameters: &[
        Parameter::share("sensitivity", "Sensitivity", 0.5),
        Parameter::new("range", "Range", Range::Logarithmic(100.0, 600.0), 260.0).unit("Hz"),
        Parameter::new("q", "Peak", Range::Logarithmic(1.0, 12.0), 5.0).unit("Q"),
        Parameter::new("decay", "Decay", Range::Logarithmic(20.0, 500.0), 90.0).unit("ms"),
        Parameter::share("mix", "Mix", 1.0),
        Parameter::new("mode", "Mode", Range::Choice(&["low-pass", "band-pass"]), 0.0)
            .words(&["Full", "Thin"]),
        Parameter::new("sweep", "Sweep", Range::Choice(&["up", "down"]), 0.0)
            .words(&["Up", "Down"]),
    ],
    memory_s: Some(0.5),
    build: |context| Some(Box::new(AutoWah::new(context.rate))),
    ..Kind::USUAL
};

/// How far the filter can go above Range.
const OCTAVES: f32 = 3.5;
/// The RMS level that opens it halfway, at the least sensitivity and at the most.
const HALF_OPEN_DB: [f32; 2] = [-4.0, -40.0];
const ATTACK_S: f32 = 0.004;
/// The lag of the lamp and photocell, which keeps the note's own wave out of the sweep.
const CELL_S: f32 = 0.006;

struct AutoWah {
    /// The level that opens it halfway, Range, the damping, and the share that sweeps downwards.
    sweep: Knobs<4>,
    /// Dry, band-pass and low-pass.
    gains: Knobs<3>,
    /// The share of the way down that `power` goes in a frame.
    decay: f32,
    power: f32,
    /// From 0 to 1.
    opening: f32,
    state: State,
    rate: f64,
}

impl AutoWah {
    fn new(rate: f64) -> Self {
        Self {
            sweep: Knobs::slow(rate),
            gains: Knobs::new(rate),
            decay: 0.0,
            power: 0.0,
            opening: 0.0,
            state: State::default(),
            rate,
        }
    }
}

impl Block for AutoWah {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let &[sensitivity, range_hertz, q, decay_ms, mix, is_thin, is_down] = values else {
            return;
        };
        let [least, most] = HALF_OPEN_DB;
        let half_open = db_to_gain((least + sensitivity * (most - least)).into()) as f32;
        self.sweep.set([half_open, range_hertz, q.recip(), is_down]);
        // A higher peak is louder, and is turned down for that.
        let wet = mix * q.powf(-0.3);
        self.gains.set([1.0 - mix, 2.0 * wet * is_thin, wet * (1.0 - is_thin)]);
        // The power falls twice as fast as the level.
        self.decay = 2.0 / (1e-3 * decay_ms * self.rate as f32);
    }

    fn process(&mut self, [samples, _]: Pair, _: &Context) {
        let [attack, cell] = [ATTACK_S, CELL_S].map(|seconds| (seconds * self.rate as f32).recip());
        for sample in samples {
            let [half_open, range_hertz, damping, downwards] = self.sweep.advance();
            let [dry, band, low] = self.gains.advance();
            let gap = *sample * *sample - self.power;
            self.power += gap * if gap > 0.0 { attack } else { self.decay };
            let level = self.power.sqrt();
            self.opening += cell * (level / (level + half_open) - self.opening);
            let travel = self.opening + downwards * (1.0 - 2.0 * self.opening);
            let hertz = range_hertz * octaves(OCTAVES * travel);
            let mix = [0.0, band.into(), low.into()];
            let filter = Section::second_order(hertz.into(), damping.into(), mix, self.rate);
            *sample = dry * *sample + filter.tick(&mut self.state, (*sample).into()) as f32;
        }
    }

    fn reset(&mut self) {
        self.sweep.settle();
        self.gains.settle();
        (self.power, self.opening) = (0.0, 0.0);
        self.state = State::default();
    }
}
