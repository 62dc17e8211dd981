//! A parametric equaliser: a shelf at each end, and two bells between.

use brasa_dsp::block::{Case, Category, Kind, Parameter, Role};
use brasa_dsp::filter::Section;
use brasa_dsp::settings::Range;

use crate::parts::equaliser::{self, Equaliser};

pub static KIND: Kind = Kind {
    id: "parametric_eq",
    name: "Parametric EQ",
    purpose: "Drag a dot to shape the tone. Scroll on a middle one to make it narrow or wide.",
    category: Category::Filter,
    colour: [110, 196, 206],
    case: Case::RackUnit,
    emblem: &[|x| 0.9 * ((-(9.0 * x - 2.5).powi(2)).exp() - (-(16.0 * x - 11.0).powi(2)).exp())],
    curve: Some(|values, hertz| equaliser::curve(design, values, hertz)),
    parameters: &[
        hertz("low_hz", "Low freq", [30.0, 800.0], 120.0),
        gain("low", "Low"),
        hertz("mid1_hz", "Mid 1 freq", [40.0, 12_000.0], 500.0),
        gain("mid1", "Mid 1"),
        q("mid1_q", "Mid 1 Q"),
        hertz("mid2_hz", "Mid 2 freq", [40.0, 12_000.0], 2000.0),
        gain("mid2", "Mid 2"),
        q("mid2_q", "Mid 2 Q"),
        hertz("high_hz", "High freq", [1000.0, 12_000.0], 5000.0),
        gain("high", "High"),
        equaliser::gain("level", "Level").advanced(),
    ],
    memory_s: Some(0.05),
    build: |context| Equaliser::boxed(design, context.rate),
    ..Kind::USUAL
};

const fn hertz(
    id: &'static str,
    name: &'static str,
    [low, high]: [f32; 2],
    default: f32,
) -> Parameter {
    Parameter::new(id, name, Range::Logarithmic(low, high), default)
        .unit("Hz")
        .role(Role::BandHertz)
}

const fn gain(id: &'static str, name: &'static str) -> Parameter {
    equaliser::gain(id, name).role(Role::BandGain)
}

const fn q(id: &'static str, name: &'static str) -> Parameter {
    Parameter::new(id, name, Range::Logarithmic(0.3, 10.0), 1.0)
        .unit("Q")
        .role(Role::BandQ)
        .advanced()
}

fn design(values: &[f32], rate: f64) -> ([Section; 4], f32) {
    let [low_hertz, low, hertz_1, mid_1, q_1, hertz_2, mid_2, q_2, high_hertz, high, level] =
        std::array::from_fn(|place| values.get(place).map_or(1.0, |&value| f64::from(value)));
    let sections = [
        Section::low_shelf(low_hertz, low, rate),
        Section::bell(hertz_1, q_1, mid_1, rate),
        Section::bell(hertz_2, q_2, mid_2, rate),
        Section::high_shelf(high_hertz, high, rate),
    ];
    (sections, level as f32)
}
