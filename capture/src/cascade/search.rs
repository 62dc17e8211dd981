//! The search for a cascade's stages: racing random starts, adding a stage, and refining.

use std::sync::atomic::{AtomicUsize, Ordering};

use brasa_dsp::Random;
use brasa_dsp::measure::rms;
use brasa_dsp::model::cascade::Stage;
use rayon::prelude::*;

use super::descent::Descent;
use super::goal::Goal;
use super::schedule::{Phase, Schedule};
use super::screening::Screen;
use super::shapes;
use super::training_data::TrainingData;
use crate::Watcher;

/// Starts spread their total gain over this range: from a clean amp to a lead channel.
const GAINS: [f64; 2] = [3.0, 3000.0];
/// An error of -40 dB needs no further stage.
pub const GOOD_ENOUGH: f64 = 1e-4;
/// In the race, a stage must lower the error by this share.
const STAGE_PRICE: f64 = 0.01;
/// A new stage is fitted if it is forecast to lower the error by this share. Fitting does several times better.
const LEAST_FORECAST: f64 = 0.003;
/// Enough for a new stage's charging to have a slope to follow.
const FIRST_CHARGE_HERTZ: f64 = 1.0;

#[derive(Clone)]
pub struct Fit {
    pub descent: Descent,
    pub error: f64,
}

impl Fit {
    fn new(stages: Vec<Stage>, damping: f64) -> Self {
        Self { descent: Descent::new(stages, damping), error: f64::MAX }
    }

    pub fn depth(&self) -> usize {
        self.descent.stages.len() - 1
    }

    fn progress_line(&self) -> String {
        let model = match self.depth() {
            0 => "a filter alone".into(),
            1 => "1 stage".into(),
            depth => format!("{depth} stages"),
        };
        format!("fitting {model}, ESR {:.4}", self.error.min(9.0))
    }
}

fn keep_best(fits: &mut Vec<Fit>, count: usize) {
    let cost = |fit: &Fit| {
        fit.error.max(GOOD_ENOUGH) * (1.0 + STAGE_PRICE * fit.depth() as f64) + 1e-3 * fit.error
    };
    fits.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    fits.truncate(count);
}

/// A seed for work on another thread, so that no result depends on the order of the threads.
fn seed_from(random: &mut Random) -> u64 {
    random.unit().to_bits()
}

pub struct Search<'a> {
    pub schedule: Schedule,
    pub taps: usize,
    pub watcher: &'a Watcher,
}

impl Search<'_> {
    /// The best that the fit has been on the whole of `data`, since a round can suit its batches at the
    /// cost of the rest.
    pub fn refine(
        &self,
        start: Fit,
        data: &TrainingData,
        phase: Phase,
        random: &mut Random,
        reports: bool,
    ) -> Fit {
        let mut latest = start.descent.clone();
        let mut best = Fit { error: f64::MAX, ..start };
        for round in 0..=phase.rounds {
            let mut goal = Goal::new(data, &latest.stages, phase.oversampling, self.taps);
            if goal.error < best.error {
                best = Fit { descent: latest.clone(), error: goal.error };
            }
            if reports {
                self.watcher.report(round as f32 / phase.rounds as f32, best.progress_line());
            }
            if round == phase.rounds || self.watcher.is_stopped() {
                break;
            }
            if goal.error > 1.2 * best.error {
                latest.stages.clone_from(&best.descent.stages);
                latest.damping *= 10.0;
                goal = Goal::new(data, &latest.stages, phase.oversampling, self.taps);
            }
            latest.damping = (3.0 * latest.damping).min(0.1);
            let mut batch = goal.batch(phase.batch_s, random);
            for iteration in (0..phase.iterations).take_while(|_| !self.watcher.is_stopped()) {
                if iteration > 0 && phase.inertia > 0.0 {
                    batch = goal.batch(phase.batch_s, random);
                }
                latest.step(&mut batch, phase.inertia);
            }
        }
        best
    }

    /// The best of the random starts, which run side by side.
    pub fn race(&self, data: &TrainingData, random: &mut Random) -> Fit {
        let mut fits = Vec::new();
        for &(depth, count) in self.schedule.starts {
            // Few stages cannot hold much gain.
            let span = (GAINS[1] / GAINS[0]).powf((depth as f64 / 5.0).min(1.0));
            let gain = |index: usize| GAINS[0] * span.powf((index as f64 + 0.5) / count as f64);
            fits.extend(
                (0..count).map(|index| Fit::new(shapes::start(depth, gain(index), random), 0.1)),
            );
        }
        let runs = fits.len() + self.schedule.finalists;
        let finished_runs = AtomicUsize::new(0);
        for (heat, kept) in self.schedule.heats.into_iter().zip([self.schedule.finalists, 1]) {
            let seed = seed_from(random);
            let run = |fit: Fit| {
                let fit = self.refine(fit, data, heat, &mut Random::new(seed), false);
                let finished = finished_runs.fetch_add(1, Ordering::Relaxed) + 1;
                self.watcher.report(finished as f32 / runs as f32, fit.progress_line());
                fit
            };
            fits = fits.into_par_iter().with_max_len(1).map(run).collect();
            keep_best(&mut fits, kept);
        }
        fits.swap_remove(0)
    }

    /// `fit` with the best of many new stages, unless none is forecast to help.
    pub fn deepen(&self, fit: &Fit, data: &TrainingData, random: &mut Random) -> Option<Fit> {
        let Phase { oversampling, batch_s, iterations, .. } = self.schedule.trial;
        let stages = &fit.descent.stages;
        let goal = Goal::new(data, stages, oversampling, self.taps);
        let seed = seed_from(random);
        let batch = || goal.batch(batch_s, &mut Random::new(seed));

        let mut screen = Screen::new(batch(), stages)?;
        let best_at = |place: usize| {
            let drive_rms = rms(&data.drive(&stages[..=place], 1));
            let forecast = |_| {
                let mut deeper = shapes::deepened(stages, place, drive_rms, random);
                let gain = screen.gain(&deeper, place);
                deeper[place].charge_hertz = [FIRST_CHARGE_HERTZ; 2];
                (gain, deeper)
            };
            (0..self.schedule.forecasts).map(forecast).max_by(|a, b| a.0.total_cmp(&b.0))
        };
        let mut hopefuls: Vec<_> = (0..stages.len()).filter_map(best_at).collect();
        hopefuls.retain(|(gain, _)| *gain > LEAST_FORECAST);
        hopefuls.sort_by(|a, b| b.0.total_cmp(&a.0));
        hopefuls.truncate(self.schedule.candidates);

        let fitted = |(_, deeper)| {
            let (mut descent, mut batch) = (Descent::new(deeper, 1e-3), batch());
            for _ in (0..iterations).take_while(|_| !self.watcher.is_stopped()) {
                descent.step(&mut batch, 0.0);
            }
            Fit { error: batch.error(&descent.stages), descent }
        };
        let mut fits: Vec<Fit> = hopefuls.into_par_iter().map(fitted).collect();
        keep_best(&mut fits, 1);
        fits.pop()
    }
}
