//! An analogue delay, after the bucket-brigade pedals: steep filters make each repeat darker.

use brasa_dsp::block::{Category, Kind, Parameter};

use crate::parts::repeats::{self, Medium, Repeats};
use crate::parts::sync;

pub static KIND: Kind = Kind {
    id: "analogue_delay",
    name: "Analogue delay",
    purpose: "Dark, soft repeats that stay out of the way of a solo.",
    category: Category::Delay,
    colour: [206, 78, 112],
    emblem: &[|x| 1.9 * (1.0 - 0.8 * x) * (15.7 * x).sin().powi(2) - 0.9],
    parameters: &repeats::parameters(
        320.0,
        [2800.0, 5000.0],
        Parameter::share("depth", "Mod", 0.15),
        sync::QUARTER,
    ),
    makes_stereo: true,
    rings_on: true,
    memory_s: Some(repeats::MEMORY_S),
    build: |context| Repeats::boxed(&MEDIUM, context),
    ..Kind::USUAL
};

static MEDIUM: Medium = Medium { bends: true, low_cut_hertz: 60.0, ceiling: 1.0, flutter: 0.0 };
