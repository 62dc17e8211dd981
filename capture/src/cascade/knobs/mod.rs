//! Fitting one cascade with knobs to takes at several settings.
//!
//! Cascades that are fitted alone cannot be interpolated. So one is fitted near the middle, each take
//! gets a copy, and all copies are refined together, at a price for how much they differ.

mod ceilings;
mod joint;
mod score;
mod tapers;
#[cfg(test)]
mod tests;
mod tone;
mod tone_stack;

use brasa_dsp::Random;
use brasa_dsp::measure::{db_to_gain, gain_to_db, peak};
use brasa_dsp::model::cascade::knobs::{Anchor, KnobCascade, Spline, Taper, point_of};
use brasa_dsp::model::cascade::{Cascade, Stage};
use brasa_dsp::model::{Knob, Model, Provenance};
use nalgebra::DMatrix;
use rayon::prelude::*;
pub use score::TakeScore;

use super::training_data::TrainingData;
use super::{Options, fit_stages};
use crate::take::Take;
use crate::{RATE, Watcher, frames, transfer};
use joint::{Joint, Setting};

/// What roughness costs before the tapers are known, and after.
const PRICES: [f64; 2] = [3e-3, 1e-3];
/// Seconds of training audio over all takes, and the least and the most from one.
const TOTAL_S: f64 = 130.0;
const TAKE_S: [f64; 2] = [6.0, 30.0];
/// A clean take fits about as well at any low gain, and must not wander off for less than this.
const NEGLIGIBLE_ESR: f64 = 3e-4;
/// For the first take, as a share of the most that any take distorts.
const ENOUGH_DISTORTION: f64 = 0.5;

/// A take, and where each knob stood.
pub struct Recorded {
    pub values: Vec<f32>,
    pub take: Take,
}

#[non_exhaustive]
pub struct Fitted {
    pub model: Model,
    /// Its ESR is the worst take's.
    pub provenance: Provenance,
    /// In the order of the takes.
    pub scores: Vec<TakeScore>,
}

impl Fitted {
    /// `None` if no take lies between the others.
    pub fn worst_left_out_esr(&self) -> Option<f64> {
        self.scores.iter().filter_map(|take| take.left_out_esr).reduce(f64::max)
    }
}

fn distance(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>().sqrt()
}

/// Take against take. Its quadratic form says how much the spline through some values slopes and bends.
fn roughness(spline: &Spline, takes: usize) -> DMatrix<f64> {
    DMatrix::from_fn(takes, takes, |a, b| 0.5 * (spline.roughness(a, b) + spline.roughness(b, a)))
}

/// Each knob's range is what the takes cover.
fn knobs_of(names: &[String], takes: &[Recorded]) -> Vec<Knob> {
    let knob = |(index, name): (usize, &String)| {
        let values = takes.iter().map(|take| take.values[index]);
        Knob::new(name, values.clone().fold(f32::MAX, f32::min), values.fold(f32::MIN, f32::max))
    };
    names.iter().enumerate().map(knob).collect()
}

/// The share of a take that no linear filter explains.
fn distortion(take: &Take) -> f64 {
    let span = take.training.start..take.training.end.min(take.training.start + frames(20.0));
    let bins = transfer::bins(&take.dry[span.clone()], &take.wet[span]);
    let explained = bins.iter().map(|bin| bin.cross.norm_sqr() / bin.dry.max(f64::MIN_POSITIVE));
    (1.0 - explained.sum::<f64>() / bins.iter().map(|bin| bin.wet).sum::<f64>()).max(1e-6)
}

/// A long take near the middle. It must distort too: the others can be made of it by turning its gain
/// down, but a clean one says nothing of how the gear breaks up.
fn first_take(takes: &[Recorded], travels: &[Vec<f32>]) -> usize {
    let distortions: Vec<f64> = takes.par_iter().map(|take| distortion(&take.take)).collect();
    let enough = ENOUGH_DISTORTION * distortions.iter().copied().fold(0.0, f64::max);
    let cost = |index: &usize| {
        let seconds = takes[*index].take.training.len() as f64 / RATE;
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
    while let Some((_, index, mut db)) = nearest(&gains_db) {
        let error = |db: f64| {
            data[index].goal(&Setting::new(stages, db_to_gain(db)).stages(), 1, taps).error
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

/// `names` are the knobs'. Each must have two values or more among the `takes`, and no two takes the
/// same setting.
pub fn capture(
    names: &[String],
    takes: &[Recorded],
    options: &Options,
    watcher: &Watcher,
) -> Fitted {
    let (knobs, taps) = (knobs_of(names, takes), options.effort.filter_taps());
    let travels_of = |take: &Recorded| {
        knobs.iter().zip(&take.values).filter_map(|(knob, &value)| knob.travel_of(value)).collect()
    };
    let travels: Vec<Vec<f32>> = takes.iter().map(travels_of).collect();
    let first = first_take(takes, &travels);
    let (stages, _) =
        watcher.within(0.0..0.18, || fit_stages(&takes[first].take, options, 1, watcher));

    watcher.report(0.18, "finding each take's gain");
    let seconds = (TOTAL_S / takes.len() as f64).clamp(TAKE_S[0], TAKE_S[1]);
    let data: Vec<_> =
        takes.par_iter().map(|take| TrainingData::new(&take.take, seconds, true)).collect();
    let settings = first_settings(&stages, first, &data, &travels, taps);
    let mut joint = Joint::new(settings, &data, taps, Random::new(options.seed));
    let spline = |tapers: &[Taper]| {
        Spline::new(travels.iter().map(|travels| point_of(tapers, travels)).collect())
    };
    let [early, late] = options.effort.schedule().joint;
    // With many knobs the takes lie far apart, and more is left to the spline.
    let prices = PRICES.map(|price| price * (knobs.len().max(3) - 2) as f64);
    let straight = spline(&vec![Taper::straight(); knobs.len()]);
    watcher.within(0.24..0.42, || joint.refine(&straight, prices[0], early, watcher));
    let cascade = |(setting, data): (&Setting, &TrainingData)| Cascade {
        taps: data.output_filter(&setting.stages(), taps),
        stages: setting.stages(),
        rate: RATE,
    };
    let tapers = tapers::measure(
        &joint.settings.par_iter().zip(&data).map(cascade).collect::<Vec<_>>(),
        &travels,
    );

    watcher.within(0.45..0.94, || joint.refine(&spline(&tapers), prices[1], late, watcher));

    watcher.report(0.94, "matching each take's tone");
    let taps = cascade((&joint.settings[first], &data[first])).taps;
    let anchor = |((setting, take), travels): ((&Setting, &Recorded), &Vec<f32>)| Anchor {
        travels: travels.clone(),
        stages: setting.undriven.clone(),
        gains_db: setting.gains.iter().map(|&gain| gain_to_db(gain)).collect(),
        tone: tone::measure(&setting.stages(), &taps, &take.take),
        ceilings_db: [0.0; 2],
    };
    let anchors = joint.settings.par_iter().zip(takes).zip(&travels).map(anchor).collect();
    let mut model = KnobCascade { knobs, tapers, anchors, taps, tone_stack: None, rate: RATE };
    model.tone_stack = tone_stack::fit(&model);
    ceilings::measure(&mut model);

    watcher.report(0.97, "scoring");
    let scores = score::measure(&model, takes);
    let peak_db = |side: fn(&Take) -> &[f32]| {
        gain_to_db(takes.iter().map(|take| peak(side(&take.take))).fold(0.0, f32::max).into())
    };
    let provenance = Provenance {
        method: "cascade".into(),
        rate: RATE,
        input_peak_db: peak_db(|take| &take.dry),
        output_peak_db: peak_db(|take| &take.wet),
        validation_esr: scores.iter().filter_map(|take| take.score.unheard_esr()).reduce(f64::max),
    };
    watcher.report(1.0, "done");
    Fitted { model: Model::Knobs(model.into()), provenance, scores }
}
