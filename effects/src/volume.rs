//! A volume pedal.

use brasa_dsp::block::{Block, Case, Category, Context, Kind, Pair, Parameter, Role, Tempo};

use crate::parts::knobs::Knobs;

pub static KIND: Kind = Kind {
    id: "volume",
    name: "Volume pedal",
    purpose: "For swells. Before the amp it also cleans up the drive, and after the cabinet it does not.",
    category: Category::Dynamics,
    colour: [184, 188, 194],
    case: Case::Treadle,
    emblem: &[|x| x * x * x * (120.0 * x).sin()],
    parameters: &[
        Parameter::share("position", "Position", 1.0).role(Role::Treadle),
        Parameter::share("minimum", "Minimum", 0.0),
    ],
    memory_s: Some(0.0),
    build: |context| Some(Box::new(Volume { travel: Knobs::new(context.rate) })),
    ..Kind::USUAL
};

struct Volume {
    travel: Knobs<1>,
}

impl Block for Volume {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let &[position, minimum] = values else { return };
        self.travel.set([minimum + (1.0 - minimum) * position]);
    }

    /// The cube is close to an audio-taper pot: 18 dB down at half travel, and silent at the heel.
    fn process(&mut self, [samples, _]: Pair, _: &Context) {
        for sample in samples {
            *sample *= self.travel.advance()[0].powi(3);
        }
    }

    fn reset(&mut self) {
        self.travel.settle();
    }
}
