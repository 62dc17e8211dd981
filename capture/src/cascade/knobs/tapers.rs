//! Measuring each knob's taper: how far the sound of quiet playing moves from one value to the next.
//! Along it a logarithmic pot is even, so a spline need not swing to follow its steep end.

use brasa_dsp::Random;
use brasa_dsp::measure::{db_to_gain, gain_to_db, rms};
use brasa_dsp::model::Model;
use brasa_dsp::model::cascade::Cascade;
use brasa_dsp::model::cascade::knobs::Taper;
use rayon::prelude::*;

use crate::RATE;
use crate::analysis::Spectrum;

/// A straight line is mixed in by this share, so that a taper rises even where little is heard.
const STRAIGHT_SHARE: f64 = 0.1;
/// A taper is stored with this many points for each step between two takes, up to a file's limit.
const PARTS_OF_A_STEP: usize = 12;
const MOST_PARTS: usize = 255;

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
    let total_db = moved_db[row.len() - 1];
    let [first, last] = [row[0], row[row.len() - 1]].map(|at| sounds[at].iter().sum::<f32>());
    let direction = if last < first { -1.0 } else { 1.0 };
    let point = |(&at, db): (&usize, f64)| [travels[at][knob].into(), direction * db];
    let points: Vec<[f64; 2]> = row.iter().zip(moved_db).map(point).collect();
    (total_db.is_finite() && total_db > 1.0).then(|| like_a_pot(&points))
}

/// `points` of travel and gain in dB, with each gain as its amplitude to the power of `exponent`. Those
/// that fall are negated, since a taper must rise.
fn raised(points: &[[f64; 2]], exponent: f64) -> Vec<[f64; 2]> {
    let sign = points[points.len() - 1][1].signum();
    points.iter().map(|&[travel, db]| [travel, sign * db_to_gain(exponent * db)]).collect()
}

/// The exponent that puts the three quietest `points` most nearly in line (a Box-Cox transform). It is
/// 1 for a track that starts evenly, and near 0 for one that is truly logarithmic.
fn straightest_exponent(points: &[[f64; 2]]) -> f64 {
    let first = if points[points.len() - 1][1] > 0.0 { 0 } else { points.len() - 3 };
    let bend = |exponent: &f64| {
        let raised = &raised(points, *exponent)[first..];
        let slope =
            |at: usize| (raised[at + 1][1] - raised[at][1]) / (raised[at + 1][0] - raised[at][0]);
        (slope(1) / slope(0)).ln().abs()
    };
    let exponents = (1..=100).map(|percent| f64::from(percent) / 100.0);
    exponents.min_by(|a, b| bend(a).total_cmp(&bend(b))).unwrap_or(1.0)
}

/// The taper through `points`, each a travel and a gain in dB, from [0, 0] on.
///
/// Most pots are made of even tracks, so it is the amplitude that runs straight from one point to the
/// next. In decibels, most of such a knob's first step comes at its very start.
fn like_a_pot(points: &[[f64; 2]]) -> Taper {
    let steps = points.len() - 1;
    // Two points cannot tell a linear pot from a logarithmic one.
    if steps == 1 {
        return Taper::straight();
    }
    let (total_db, exponent) = (points[steps][1], straightest_exponent(points));
    let curve = Taper(raised(points, exponent));
    let parts = (MOST_PARTS / steps).clamp(1, PARTS_OF_A_STEP);
    let within = |pair: &[[f64; 2]]| {
        let [from, to] = [pair[0][0], pair[1][0]];
        (0..parts).map(move |part| from + (to - from) * part as f64 / parts as f64)
    };
    let point = |travel: f64| {
        let share = gain_to_db(curve.at(travel).abs()) / exponent / total_db;
        [travel, share + STRAIGHT_SHARE * (travel - share)]
    };
    let between = points.windows(2).flat_map(within).skip(1).map(point);
    Taper([[0.0; 2]].into_iter().chain(between).chain([[1.0; 2]]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The worst error in dB over the quietest third of a pot with this `gain`, which is known at
    /// `count` even settings.
    fn worst_db(count: usize, gain: impl Fn(f64) -> f64) -> f64 {
        let db = |travel: f64| gain_to_db(gain(travel) / gain(0.0));
        let travels = (0..count).map(|index| index as f64 / (count - 1) as f64);
        let taper = like_a_pot(&travels.map(|travel| [travel, db(travel)]).collect::<Vec<_>>());
        let error_db = |travel: f64| {
            let share = (taper.at(travel) - STRAIGHT_SHARE * travel) / (1.0 - STRAIGHT_SHARE);
            (share * db(1.0) - db(travel)).abs()
        };
        let percents = if db(1.0) > 0.0 { 2..=33 } else { 67..=98 };
        percents.map(|percent| error_db(f64::from(percent) / 100.0)).fold(0.0, f64::max)
    }

    #[test]
    fn a_pot_is_followed_between_its_lowest_settings() {
        let linear = |travel: f64| 0.02 + travel;
        // As logarithmic pots are made: two even tracks, with a tenth of the whole at noon.
        let two_tracks = |travel: f64| 0.005 + (0.2 * travel).max(1.8 * travel - 0.8);
        let errors_db = [
            worst_db(6, linear),
            worst_db(6, |travel| linear(1.0 - travel)),
            worst_db(6, two_tracks),
            worst_db(3, |travel| db_to_gain(30.0 * travel)),
        ];
        assert!(errors_db.iter().all(|&db| db < 0.8), "{errors_db:?}");
    }
}
