//! Fitting one cascade with knobs to takes at several settings.

mod ceilings;
mod filter_knobs;
mod joint;
mod next_setting;
mod score;
mod stages;
mod tapers;
#[cfg(test)]
mod tests;
mod tone;
mod tone_noise;
mod tone_stack;

use brasa_dsp::measure::{gain_to_db, peak, scale};
use brasa_dsp::model::cascade::knobs::{Anchor, KnobCascade, Spline};
use brasa_dsp::model::{Knob, Model, Provenance};
use nalgebra::DMatrix;
use rayon::prelude::*;
pub use score::TakeScore;

use super::Options;
use crate::score::Rating;
use crate::take::Take;
use crate::{RATE, Watcher};
use joint::Setting;
use stages::Stages;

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
    /// A value for each knob, where the model is least sure and one more take would help most.
    pub next_setting: Vec<f32>,
}

impl Fitted {
    /// The lowest of the takes'.
    pub fn rating(&self) -> Option<Rating> {
        self.scores.iter().filter_map(|take| take.score.rating).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// `None` if no take lies between the others.
    pub fn worst_left_out_esr(&self) -> Option<f64> {
        self.scores.iter().filter_map(|take| take.left_out_esr).reduce(f64::max)
    }
}

fn distance(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>().sqrt()
}

/// A row and a column for each take. Its quadratic form says how much the spline through some
/// values slopes and bends.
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

/// With the stack that explains its tones, if there is one.
fn with_tone_stack(mut model: KnobCascade) -> KnobCascade {
    model.tone_stack = tone_stack::fit(&model);
    tone_noise::remove(&mut model);
    model
}

/// Gives the output filter the polarity of most takes. It comes with that of the one take that it
/// was fitted to, which may be the odd one.
fn follow_the_majority(taps: &mut [f32], is_inverted: &mut [bool]) {
    let inverted_takes = is_inverted.iter().filter(|&&is_inverted| is_inverted).count();
    if 2 * inverted_takes > is_inverted.len() {
        scale(taps, -1.0);
        for is_inverted in is_inverted {
            *is_inverted = !*is_inverted;
        }
    }
}

/// `names` are the knobs'. Each must have two values or more among the `takes`, and no two takes the
/// same setting.
pub fn capture(
    names: &[String],
    takes: &[Recorded],
    options: &Options,
    watcher: &Watcher,
) -> Fitted {
    let knobs = knobs_of(names, takes);
    let travels_of = |take: &Recorded| {
        knobs.iter().zip(&take.values).filter_map(|(knob, &value)| knob.travel_of(value)).collect()
    };
    let travels: Vec<Vec<f32>> = takes.iter().map(travels_of).collect();
    let Stages { settings, tapers, mut taps } = stages::fit(takes, &travels, options, watcher);

    watcher.report(0.94, "matching each take's tone");
    let tone_of = |(setting, recorded): (&Setting, &Recorded)| {
        tone::measure(&setting.stages(), &taps, &recorded.take)
    };
    let tones: Vec<tone::Measured> = settings.par_iter().zip(takes).map(tone_of).collect();
    let mut is_inverted: Vec<bool> = tones.iter().map(|take| take.is_inverted).collect();
    follow_the_majority(&mut taps, &mut is_inverted);
    let anchor = |take: usize| Anchor {
        travels: travels[take].clone(),
        stages: settings[take].undriven.clone(),
        gains_db: settings[take].gains.iter().map(|&gain| gain_to_db(gain)).collect(),
        tone: tones[take].tone,
        ceilings_db: [0.0; 2],
    };
    let anchors = (0..takes.len()).map(anchor).collect();
    let mut measured = KnobCascade { knobs, tapers, anchors, taps, tone_stack: None, rate: RATE };
    let known_db = super::ceilings::known_db(takes.iter().map(|recorded| &recorded.take));
    ceilings::measure(&mut measured, known_db);
    let model = with_tone_stack(measured.clone());

    watcher.report(0.97, "scoring");
    let scores = score::measure(&model, &measured, takes, &is_inverted);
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
    let next_setting = next_setting::least_known(&model);
    Fitted { model: Model::Knobs(model.into()), provenance, scores, next_setting }
}
