//! A graphic equaliser with seven bands, an octave apart, as on the classic pedal.

use brasa_dsp::block::{Case, Category, Kind};
use brasa_dsp::filter::Section;

use crate::parts::equaliser::{self, Equaliser, gain};

pub static KIND: Kind = Kind {
    id: "graphic_eq",
    name: "Graphic EQ",
    purpose: "Before the amp it shapes the drive. After the cabinet it shapes the tone.",
    category: Category::Filter,
    colour: [222, 214, 190],
    case: Case::Sliders,
    emblem: &[|x| 0.8 * (0.9 * (7.0 * x).floor().min(6.0) + 0.4).cos()],
    curve: Some(|values, hertz| equaliser::curve(design, values, hertz)),
    parameters: &[
        gain("100", "100"),
        gain("200", "200"),
        gain("400", "400"),
        gain("800", "800"),
        gain("1600", "1.6k"),
        gain("3200", "3.2k"),
        gain("6400", "6.4k"),
        gain("level", "Level"),
    ],
    memory_s: Some(0.05),
    build: |context| Equaliser::boxed(design, context.rate),
    ..Kind::USUAL
};

const BANDS: usize = 7;
const LOWEST_HERTZ: f64 = 100.0;
/// An octave between the points that have half of a band's decibels, so that neighbours join evenly.
const Q: f64 = std::f64::consts::SQRT_2;

fn design(values: &[f32], rate: f64) -> ([Section; BANDS], f32) {
    let db_at = |place: usize| values.get(place).copied().unwrap_or(0.0);
    let band =
        |place| Section::bell(LOWEST_HERTZ * f64::from(1 << place), Q, db_at(place).into(), rate);
    (std::array::from_fn(band), db_at(BANDS))
}
