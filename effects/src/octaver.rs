//! A polyphonic octaver: one voice an octave down, and one an octave up.

use brasa_dsp::block::{Block, Category, Context, Kind, Pair, Parameter, Tempo};
use brasa_dsp::settings::Range;

use crate::shifter::{self, Playing, Shifter};

pub static KIND: Kind = Kind {
    id: "octaver",
    name: "Octaver",
    purpose: "Adds an octave below for a bass, and one above for a twelve-string or an organ.",
    category: Category::Pitch,
    colour: [178, 122, 86],
    emblem: &[|x| 0.9 * (6.3 * x).sin(), |x| 0.45 * (25.1 * x).sin()],
    parameters: &[level("down", "Down", 0.6), level("dry", "Dry", 0.8), level("up", "Up", 0.25)],
    memory_s: Some(shifter::MEMORY_S),
    build: |context| Some(Box::new(Octaver::new(context.rate))),
    ..Kind::USUAL
};

const fn level(id: &'static str, name: &'static str, default: f32) -> Parameter {
    Parameter::new(id, name, Range::Linear(0.0, 1.5), default)
}

struct Octaver(Shifter<2>);

impl Octaver {
    fn new(rate: f64) -> Self {
        let mut shifter = Shifter::new(Playing::Chords, rate);
        shifter.voices[0].set_semitones(-12.0);
        shifter.voices[1].set_semitones(12.0);
        Self(shifter)
    }
}

impl Block for Octaver {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let &[down, dry, up] = values else { return };
        self.0.set_gains(dry, [down, up]);
    }

    fn process(&mut self, [samples, _]: Pair, _: &Context) {
        self.0.process(samples, |_, _| {});
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}
