//! A tape delay: each repeat is thinner and rounder, and the tape does not run quite steadily.

use brasa_dsp::block::{Case, Category, Kind, Parameter};

use crate::parts::repeats::{self, Medium, Repeats};
use crate::parts::sync;

pub static KIND: Kind = Kind {
    id: "tape_delay",
    name: "Tape delay",
    purpose: "Warm repeats that waver. A short time with little Feedback is the rockabilly slapback.",
    category: Category::Delay,
    colour: [112, 164, 104],
    case: Case::Reels,
    emblem: &[|x| (1.0 - 0.8 * x) * (12.6 * x).sin().powi(4) * (130.0 * x).sin()],
    parameters: &repeats::parameters(
        280.0,
        [4500.0, 7000.0],
        Parameter::share("depth", "Wow", 0.25),
        sync::EIGHTH,
    ),
    makes_stereo: true,
    rings_on: true,
    memory_s: Some(repeats::MEMORY_S),
    build: |context| Repeats::boxed(&MEDIUM, context),
    ..Kind::USUAL
};

static MEDIUM: Medium = Medium { bends: true, low_cut_hertz: 110.0, ceiling: 0.8, flutter: 0.04 };
