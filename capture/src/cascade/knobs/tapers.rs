//! Measuring each knob's taper: how far the sound of quiet playing moves from one value to the next.
//! Along it a logarithmic pot is even, so a spline need not swing to follow its steep end.

use brasa_dsp::Random;
use brasa_dsp::measure::rms;
use brasa_dsp::model::Model;
use brasa_dsp::model::cascade::Cascade;
use brasa_dsp::model::cascade::knobs::Taper;
use rayon::prelude::*;

use crate::RATE;
use crate::analysis::Spectrum;

/// A straight line is mixed in by this share, so that a taper rises even where little is heard.
const STRAIGHT_SHARE: f64 = 0.1;

/// The gain in octaves from 100 Hz to 6.4 kHz, for noise that is too quiet to distort.
fn quiet_gains_db(cascade: &Cascade) -> [f32; 7] {
    let noise: Vec<f32> = Random::new(1).noise(24_000).iter().map(|sample| 3e-4 * sample).collect();
    let spectrum = Spectrum::of_signal(&Model::Cascade(cascade.clone()).play(&noise, RATE), RATE);
    std::array::from_fn(|octave| spectrum.band_db(100.0 * (octave as f64).exp2(), 1.0) as f32)
}

/// From each take's own cascade, and its knobs' travels.
pub fn measure(cascades: &[Cascade], travels: &[Vec<f32>]) -> Vec<Taper> {
    let sounds: Vec<[f32; 7]> = cascades.par_iter().map(quiet_gains_db).collect();
    (0..travels[0].len())
        .map(|knob| of_knob(knob, &sounds, travels).unwrap_or_else(Taper::straight))
        .collect()
}

/// From the most takes that differ in this knob alone, if those reach both of its ends.
fn of_knob(knob: usize, sounds: &[[f32; 7]], travels: &[Vec<f32>]) -> Option<Taper> {
    let row_of = |through: &Vec<f32>| {
        let is_in_row = |at: &usize| {
            (0..through.len()).all(|other| other == knob || travels[*at][other] == through[other])
        };
        let mut row: Vec<usize> = (0..travels.len()).filter(is_in_row).collect();
        row.sort_by(|&a, &b| travels[a][knob].total_cmp(&travels[b][knob]));
        row
    };
    let is_whole =
        |row: &Vec<usize>| [travels[row[0]][knob], travels[row[row.len() - 1]][knob]] == [0.0, 1.0];
    let off_centre = |row: &Vec<usize>| super::distance(&travels[row[0]], &[0.5; 6]);
    let rows = travels.iter().map(row_of).filter(is_whole);
    let row =
        rows.max_by(|a, b| a.len().cmp(&b.len()).then(off_centre(b).total_cmp(&off_centre(a))))?;
    let mut moved_db = vec![0.0];
    for pair in row.windows(2) {
        let change: [f32; 7] =
            std::array::from_fn(|octave| sounds[pair[1]][octave] - sounds[pair[0]][octave]);
        moved_db.push(moved_db[moved_db.len() - 1] + rms(&change));
    }
    let total_db = Some(moved_db[row.len() - 1]).filter(|db| db.is_finite() && *db > 1.0)?;
    let point = |(&at, db): (&usize, f64)| {
        let travel = f64::from(travels[at][knob]);
        [travel, db / total_db + STRAIGHT_SHARE * (travel - db / total_db)]
    };
    Some(Taper(row.iter().zip(moved_db).map(point).collect()))
}
