//! The body and the model, which play what is loaded into them.

use super::adapter::Adapter;
use crate::block::{Case, Category, Content, Kind, Parameter, Takes};
use crate::body::Resonator;
use crate::model::{Position, Stage};
use crate::settings::Control;

pub static BODY: Kind = Kind {
    id: "body",
    name: "Body",
    purpose: "Gives a pickup the resonance of an acoustic body. A recorded tap on a real one loads too.",
    category: Category::Response,
    colour: [200, 146, 84],
    case: Case::RackUnit,
    parameters: &[
        Parameter::of(Control::BodyAmount, "amount", "Amount"),
        Parameter::of(Control::BodySize, "size", "Size"),
    ],
    takes: Takes::Body,
    build: |context| {
        let Content::Body(body) = context.content else { return None };
        Adapter::boxed(&BODY, Resonator::new(body, context.is_raw, context.rate))
    },
    ..Kind::USUAL
};

/// The place among `MODEL`'s parameters from which they turn the loaded model's own knobs.
pub const FIRST_MODEL_KNOB: usize = 2;

pub static MODEL: Kind = Kind {
    id: "pedal",
    name: "Pedal",
    purpose: "Plays any captured pedal or amp. Choose one on the left, or make your own under Capture.",
    category: Category::Drive,
    colour: [236, 186, 66],
    parameters: &[
        Parameter::of(Control::PedalDrive, "input", "Input"),
        Parameter::of(Control::PedalLevel, "output", "Output"),
        Parameter::of(Control::PedalKnob1, "knob1", "Knob 1"),
        Parameter::of(Control::PedalKnob2, "knob2", "Knob 2"),
        Parameter::of(Control::PedalKnob3, "knob3", "Knob 3"),
        Parameter::of(Control::PedalKnob4, "knob4", "Knob 4"),
        Parameter::of(Control::PedalKnob5, "knob5", "Knob 5"),
        Parameter::of(Control::PedalKnob6, "knob6", "Knob 6"),
    ],
    takes: Takes::Model,
    build: |context| {
        let Content::Model(loaded) = context.content else { return None };
        let stage = Stage::with_options(
            loaded,
            Position::Pedal,
            context.nam,
            context.oversampling,
            context.calibrated_output_db,
            context.is_raw,
            context.rate,
        );
        Adapter::boxed(&MODEL, stage)
    },
    ..Kind::USUAL
};
