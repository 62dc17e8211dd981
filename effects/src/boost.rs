//! A clean boost.

use brasa_dsp::block::{Block, Category, Context, Kind, Pair, Parameter, Tempo};
use brasa_dsp::measure::db_to_gain;
use brasa_dsp::ramp::GainRamp;
use brasa_dsp::settings::Range;

pub static KIND: Kind = Kind {
    id: "boost",
    name: "Boost",
    purpose: "Before the amp it adds drive. After the cabinet it makes a solo louder.",
    category: Category::Drive,
    colour: [226, 226, 218],
    emblem: &[|x| (0.3 + 0.7 * x) * (38.0 * x).sin()],
    parameters: &[Parameter::new("gain", "Gain", Range::Linear(-24.0, 24.0), 1.0).unit("dB")],
    build: |context| Some(Box::new(Boost { gain: GainRamp::new(1.0, context.rate) })),
    ..Kind::USUAL
};

struct Boost {
    gain: GainRamp,
}

impl Block for Boost {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let &[gain_db] = values else { return };
        self.gain.set(db_to_gain(gain_db.into()) as f32);
    }

    fn process(&mut self, [samples, _]: Pair, _: &Context) {
        self.gain.apply(samples);
    }

    fn reset(&mut self) {
        self.gain.settle();
    }
}
