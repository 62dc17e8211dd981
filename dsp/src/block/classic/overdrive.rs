//! The overdrive.

use super::adapter::Adapter;
use crate::block::{Category, Kind, Parameter};
use crate::overdrive::Overdrive;
use crate::settings::Control;

pub static OVERDRIVE: Kind = Kind {
    id: "overdrive",
    name: "Overdrive",
    purpose: "A classic overdrive, modelled from its circuit. A low Volume also thins the bass.",
    category: Category::Drive,
    colour: [72, 176, 104],
    emblem: &[|x| 0.9 * ((0.4 + 5.0 * x * x) * (25.1 * x).sin()).tanh()],
    parameters: &[
        Parameter::of(Control::Drive, "drive", "Drive"),
        Parameter::of(Control::Volume, "volume", "Volume"),
        Parameter::of(Control::Capacitor, "capacitor", "Voice")
            .words(&["Bright", "Warm"])
            .advanced(),
        Parameter::of(Control::Clipper, "clipper", "Clipping")
            .words(&["Classic", "Soft", "Round", "Exact (more CPU)"])
            .advanced(),
    ],
    build: |context| Adapter::boxed(&OVERDRIVE, Overdrive::new(context.rate, context.is_raw)),
    ..Kind::USUAL
};
