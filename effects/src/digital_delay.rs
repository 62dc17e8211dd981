//! A digital delay: clear repeats, whose time changes with no bend in pitch.

use brasa_dsp::block::{Category, Kind, Parameter};

use crate::parts::repeats::{self, Medium, Repeats};
use crate::parts::sync;

pub static KIND: Kind = Kind {
    id: "digital_delay",
    name: "Digital delay",
    purpose: "Clear, exact repeats, for rhythms such as dotted eighths.",
    category: Category::Delay,
    colour: [228, 230, 234],
    emblem: &[|x| f32::from((5.0 * x).fract() < 0.3) * (1.8 - 0.3 * (5.0 * x).floor()) - 0.9],
    parameters: &repeats::parameters(
        375.0,
        [16_000.0, 20_000.0],
        Parameter::share("depth", "Mod", 0.0),
        sync::DOTTED_EIGHTH,
    ),
    makes_stereo: true,
    rings_on: true,
    memory_s: Some(repeats::MEMORY_S),
    build: |context| Repeats::boxed(&MEDIUM, context),
    ..Kind::USUAL
};

static MEDIUM: Medium = Medium { bends: false, low_cut_hertz: 10.0, ceiling: 16.0, flutter: 0.0 };
