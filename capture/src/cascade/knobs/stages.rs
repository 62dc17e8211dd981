//! Fitting every take's stages, so that a spline can blend them.
//!
//! Cascades that are fitted alone cannot be interpolated. So one is fitted near the middle, each take
//! gets a copy, and all copies are refined together, at a price for how much they differ. Takes that
//! are only a filter apart share one copy.

use brasa_dsp::Random;
use brasa_dsp::measure::db_to_gain;
use brasa_dsp::model::cascade::knobs::{Spline, Taper, point_of};
use brasa_dsp::model::cascade::{Cascade, Stage};
use rayon::prelude::*;

use super::joint::{Joint, Setting};
use super::{Recorded, distance, filter_knobs, tapers};
use crate::cascade::goal::Goal;
use crate::cascade::training_data::TrainingData;
use crate::cascade::{Options, fit_stages};
use crate::take::Take;
use crate::{RATE, Watcher, frames, transfer};

/// What roughness costs before the tapers are known, and after.
const PRICES: [f64; 2] = [3e-3, 1e-3];
/// Seconds of training audio over all takes, and the least and the most from one.
const TOTAL_S: f64 = 130.0;
const TAKE_S: [f64; 2] = [6.0, 30.0];
/// A clean take fits about as well at any low gain, and must not wander off for less than this.
const NEGLIGIBLE_ESR: f64 = 3e-4;
/// For the first take, as a share of the most that any take distorts.
const ENOUGH_DISTORTION: f64 = 0.5;

/// The share of a take that no linear filter explains.
fn distortion(take: &Take) -> f64 {
    let span = take.training.start..take.training.end.min(take.training.start + frames(20.0));
    transfer::unexplained(&take.dry[span.clone()], &take.wet[span])
}

/// A long take near the middle. It must distort too: the others can be made of it by turning its gain
/// down, but a clean one says nothing of how the gear breaks up.
fn first_take(takes: &[&Take], travels: &[Vec<f32>]) -> usize {
    let distortions: Vec<f64> = takes.par_iter().map(|take| distortion(take)).collect();
    let enough = ENOUGH_DISTORTION * distortions.iter().copied().fold(0.0, f64::max);
    let cost = |index: &usize| {
        let seconds = takes[*index].training.len() as f64 / RATE;
        let cleanness = (enough / distortions[*index]).ln().max(0.0);
        distance(&travels[*index], &[0.6; 6]) - 0.7 * seconds.min(20.0).ln() + cleanness
    };
    (0..takes.len()).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
}

/// Each take starts from its nearest neighbour's first gain, and walks to its own.
fn first_settings(
    stages: &[Stage],
    first: usize,
    data: &[TrainingData],
    travels: &[Vec<f32>],
    taps: usize,
) -> Vec<Setting> {
    let mut gains_db = vec![None; data.len()];
    gains_db[first] = Some(0.0);
    let nearest = |gains_db: &[Option<f64>]| {
        let known =
            || gains_db.iter().zip(travels).filter_map(|(db, travels)| Some(((*db)?, travels)));
        let open = (0..data.len()).filter(|&index| gains_db[index].is_none());
        let pairs = open.flat_map(|index| {
            known().map(move |(db, other)| (distance(other, &travels[index]), index, db))
        });
        pairs.min_by(|a, b| a.0.total_cmp(&b.0))
    };
    while let Some((apart, index, mut db)) = nearest(&gains_db) {
        if apart == 0.0 {
            gains_db[index] = Some(db);
            continue;
        }
        let error = |db: f64| {
            Goal::new(&data[index], &Setting::new(stages, db_to_gain(db)).stages(), 1, taps).error
        };
        let mut least = error(db);
        for step_db in [6.0, -6.0, 2.0, -2.0] {
            while db.abs() < 60.0
                && let tried = error(db + step_db)
                && tried < 0.97 * least - NEGLIGIBLE_ESR
            {
                (db, least) = (db + step_db, tried);
            }
        }
        gains_db[index] = Some(db);
    }

    gains_db.into_iter().flatten().map(|db| Setting::new(stages, db_to_gain(db))).collect()
}

/// What the takes' cascades are, but for their tones.
pub struct Stages {
    /// One for each take.
    pub settings: Vec<Setting>,
    pub tapers: Vec<Taper>,
    /// The first take's output filter.
    pub taps: Vec<f32>,
}

pub fn fit(
    takes: &[Recorded],
    travels: &[Vec<f32>],
    options: &Options,
    watcher: &Watcher,
) -> Stages {
    let (is_filter, taps) = (filter_knobs::find(takes), options.effort.filter_taps());
    let stand_ins = filter_knobs::stand_ins(&is_filter, takes, travels);
    let fitted: Vec<usize> = (0..takes.len()).filter(|&at| stand_ins[at] == at).collect();
    let place_of = |take: usize| fitted.partition_point(|&other| other < stand_ins[take]);
    // At one place of the spline, two takes cannot differ but at a vast price.
    let centred = |&take: &usize| {
        let travels = travels[take].iter().zip(&is_filter);
        travels.map(|(&travel, &is_filter)| if is_filter { 0.5 } else { travel }).collect()
    };
    let fitted_travels: Vec<Vec<f32>> = fitted.iter().map(centred).collect();
    let fitted_takes: Vec<&Take> = fitted.iter().map(|&at| &takes[at].take).collect();
    let first = first_take(&fitted_takes, &fitted_travels);
    let finish = &options.effort.schedule().finish[..1];
    let (stages, _) =
        watcher.within(0.0..0.18, || fit_stages(fitted_takes[first], options, finish, watcher));

    watcher.report(0.18, "finding each take's gain");
    let seconds = (TOTAL_S / fitted.len() as f64).clamp(TAKE_S[0], TAKE_S[1]);
    let data: Vec<_> =
        fitted_takes.par_iter().map(|take| TrainingData::new(take, seconds, true)).collect();
    let settings = first_settings(&stages, first, &data, &fitted_travels, taps);
    let twins =
        fitted_travels.iter().map(|own| fitted_travels.iter().position(|other| other == own));
    let mut joint =
        Joint::new(settings, twins.flatten().collect(), &data, taps, Random::new(options.seed));
    let spline = |tapers: &[Taper]| {
        Spline::new(fitted_travels.iter().map(|travels| point_of(tapers, travels)).collect())
    };
    let [early, late] = options.effort.schedule().joint;
    // With many knobs the takes lie far apart, and more is left to the spline.
    let knobs = is_filter.iter().filter(|&&is_filter| !is_filter).count();
    let prices = PRICES.map(|price| price * (knobs.max(3) - 2) as f64);
    let straight = spline(&vec![Taper::straight(); is_filter.len()]);
    watcher.within(0.24..0.42, || joint.refine(&straight, prices[0], early, watcher));

    let cascade = |take: usize| {
        let stages = joint.settings[place_of(take)].stages();
        let taps = if stand_ins[take] == take {
            data[place_of(take)].output_filter(&stages, taps)
        } else {
            TrainingData::new(&takes[take].take, TAKE_S[0], true).output_filter(&stages, taps)
        };
        Cascade { stages, taps, rate: RATE }
    };
    let cascades: Vec<Cascade> = (0..takes.len()).into_par_iter().map(cascade).collect();
    let tapers = tapers::measure(&cascades, travels);
    watcher.within(0.45..0.94, || joint.refine(&spline(&tapers), prices[1], late, watcher));
    Stages {
        settings: (0..takes.len()).map(|take| joint.settings[place_of(take)].clone()).collect(),
        tapers,
        taps: data[first].output_filter(&joint.settings[first].stages(), taps),
    }
}
