//! A transposer for whole chords, which a pedal can sweep.

use brasa_dsp::block::{Block, Case, Category, Context, Kind, Pair, Parameter, Role, Tempo};
use brasa_dsp::settings::Range;

use crate::parts::knobs::equal_power;
use crate::shifter::{self, Playing, Shifter};

pub static KIND: Kind = Kind {
    id: "transpose",
    name: "Transposer",
    purpose: "Retunes the whole guitar: -2 is a step down. Put it first, and rock Pedal for dives and squeals.",
    category: Category::Pitch,
    colour: [222, 62, 52],
    case: Case::Treadle,
    emblem: &[|x| 0.9 * (9.0 * (3.0 * x).exp2()).sin()],
    parameters: &[
        Parameter::new("semitones", "Semitones", Range::Linear(-24.0, 24.0), -2.0)
            .unit("st")
            .role(Role::WholeSteps),
        Parameter::share("position", "Pedal", 1.0).role(Role::Treadle),
        Parameter::share("mix", "Mix", 1.0),
    ],
    memory_s: Some(shifter::MEMORY_S),
    build: |context| Some(Box::new(Transposer(Shifter::new(Playing::Chords, context.rate)))),
    ..Kind::USUAL
};

struct Transposer(Shifter<1>);

impl Block for Transposer {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let &[semitones, position, mix] = values else { return };
        let [dry, wet] = equal_power(mix);
        self.0.set_gains(dry, [wet]);
        self.0.voices[0].set_semitones(position * semitones);
    }

    fn process(&mut self, [samples, _]: Pair, _: &Context) {
        self.0.process(samples, |_, _| {});
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}
