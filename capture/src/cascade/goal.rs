//! The goal that a take sets for the stages, and batches of it.
//!
//! The output filter is too long to carry every derivative through. So it is solved apart, and the
//! true residual is backpropagated through it. The stages' target is their own present output,
//! behind a short filter of about the same gain, plus that correction. This has the true gradient.

use std::f64::consts::TAU;

use brasa_dsp::Random;
use brasa_dsp::filter::anti_alias_sections;
use brasa_dsp::measure::{error_ratio, rms};
use brasa_dsp::model::cascade::Stage;
use brasa_dsp::ramp::fade_in;
use brasa_dsp::simd::{self, Aligned};
use brasa_dsp::spectrum::{self, Complex};
use rayon::prelude::*;

use super::batch::Batch;
use super::filter_slopes::filter_slopes;
use super::lane_batch::{LaneBatch, PANEL, low_share};
use super::output::{Correlations, LEAD};
use super::training_data::{TrainingData, convolved};
use super::weighting::{ROW_FRAMES, Weighting};
use crate::analysis::Spectrum;
use crate::{RATE, frames};

/// A stretch must be this long to show how the biases shift. Beyond that, more stretches keep more cores busy.
const STRETCH_S: f64 = 0.075;
const MOST_STRETCHES: usize = 128;
const WARM_UP_ROWS: usize = 20 * PANEL;
/// A stretch's first rows count less, since its derivatives start from nothing.
const FADE_IN_ROWS: usize = 96;

/// The filter that takes the drive down to the take's rate.
fn decimation(factor: usize) -> impl Fn(f64) -> Complex {
    let rate = RATE * factor as f64;
    let sections = if factor > 1 { anti_alias_sections(RATE, rate) } else { Vec::new() };
    move |hertz| sections.iter().map(|section| section.response(hertz, rate)).product()
}

/// The filter from the true residual to the rows, and how many frames early it starts. Its gain is
/// never over 1, so that the stages do not overshoot where the long filter has a peak.
fn adjoint_filter(filter: &[f32], weighting: &Weighting, factor: usize) -> (Vec<f32>, usize) {
    const RINGING_FRAMES: usize = 2048;
    let size = (filter.len() + RINGING_FRAMES).next_power_of_two();
    let (shorts, down) = (weighting.response(size), decimation(factor));
    let bin = |(index, (long, short)): (usize, (&Complex, &Complex))| {
        let turn = TAU * index as f64 / size as f64;
        let long =
            long * down(index as f64 * RATE / size as f64) * Complex::cis(turn * LEAD as f64);
        long.conj() * short / (long.norm_sqr().max(short.norm_sqr()) + 1e-30)
    };
    let mut taps = spectrum::inverse(
        spectrum::forward(filter, size).iter().zip(&shorts).enumerate().map(bin).collect(),
    );
    let advance = size - RINGING_FRAMES - LEAD;
    taps.rotate_right(advance);
    (taps, advance)
}

/// Passages with a large error count less. Otherwise a few loud ones, or ones that no cascade can
/// follow, would decide the fit, and quiet playing would not count.
fn row_weights(residual: &[f32]) -> Vec<f32> {
    const BLOCK_ROWS: usize = 256;
    let overall = rms(residual).powi(2) + 1e-30;
    let weight = |block: &[f32]| (rms(block).powi(2) / overall + 0.5).powf(-0.25) as f32;
    let blocks: Vec<f32> = residual.chunks(BLOCK_ROWS * ROW_FRAMES).map(weight).collect();
    (0..residual.len() / ROW_FRAMES).map(|row| blocks[row / BLOCK_ROWS]).collect()
}

pub struct Goal<'a> {
    data: &'a TrainingData,
    stages: Vec<Stage>,
    factor: usize,
    weighting: Weighting,
    /// What should be added to each row that `stages` give.
    corrections: Vec<f32>,
    /// About what those rows are, and at every frame.
    weighted: Vec<f32>,
    row_weights: Vec<f32>,
    /// The error-to-signal ratio, on this training data, of `stages`.
    pub error: f64,
    /// The output filter behind which they have that error.
    filter: Vec<f32>,
}

impl<'a> Goal<'a> {
    /// What `stages` should do at `factor` times the rate, behind the best output filter of `taps`.
    pub fn new(data: &'a TrainingData, stages: &[Stage], factor: usize, taps: usize) -> Self {
        let slow = data.decimated(&data.drive(stages, factor), factor, data.lowest_hertz);
        let (filter, skipped) = Correlations::new(&slow, &data.wet, taps).prompt_filter();
        let filter = [vec![0.0; skipped], filter].concat();
        let played = convolved(slow, &filter, LEAD);
        let residual: Vec<f32> =
            data.wet.iter().zip(&played).map(|(wanted, got)| wanted - got).collect();
        let error = error_ratio(&data.wet, &played);
        let row_weights = row_weights(&residual);

        let weighting = Weighting::new(&filter, decimation(factor), factor);
        let (back, advance) = adjoint_filter(&filter, &weighting, factor);
        let (correction, weighted) = rayon::join(
            || convolved(residual, &back, advance),
            || convolved(played, &back, advance),
        );
        let corrections = correction.into_iter().skip(ROW_FRAMES - 1).step_by(ROW_FRAMES).collect();
        let stages = stages.to_vec();
        Self { data, stages, factor, weighting, corrections, weighted, row_weights, error, filter }
    }

    /// In the midrange. Unlike the output's level it does not depend on the playing, which takes may
    /// not share.
    pub fn filter_gain(&self) -> f64 {
        let spectrum = Spectrum::of_response(&self.filter, RATE);
        let levels_db =
            [250.0, 500.0, 1000.0, 2000.0, 4000.0].map(|hertz| spectrum.band_db(hertz, 1.0));
        brasa_dsp::measure::db_to_gain(levels_db.iter().sum::<f64>() / levels_db.len() as f64)
    }

    /// `seconds` in all, in a stretch from each part of the training data, or the whole if it is shorter.
    pub fn batch(&self, seconds: f64, random: &mut Random) -> Batch {
        let stretches = (seconds / STRETCH_S) as usize / 32 * 32;
        self.any_batch(stretches.clamp(32, MOST_STRETCHES), seconds, true, random)
    }

    /// As `batch`, but the output filter may not change. It has this many stretches: a multiple of 16, which fills the widest vector.
    pub fn batch_for_fixed_filter(
        &self,
        stretches: usize,
        seconds: f64,
        random: &mut Random,
    ) -> Batch {
        self.any_batch(stretches, seconds, false, random)
    }

    fn any_batch(
        &self,
        stretches: usize,
        seconds: f64,
        adjusts_filter: bool,
        random: &mut Random,
    ) -> Batch {
        let share = self.corrections.len() / stretches;
        let rows = (frames(seconds) / ROW_FRAMES / stretches)
            .min(share + FADE_IN_ROWS)
            .next_multiple_of(PANEL);
        let start = |part: usize| (part * share + random.below(share + 1)).saturating_sub(rows / 2);
        let mut starts: Vec<usize> = (0..stretches).map(start).collect();
        if rows >= share {
            starts = (0..stretches).map(|part| part * share).collect();
        }
        starts.iter_mut().for_each(|start| *start = (*start).min(self.corrections.len() - rows));

        let (lanes, steps) = (simd::lanes(simd::level()), self.factor * ROW_FRAMES);
        let dry = self.data.dry(self.factor);
        let lane_batch = |starts: &[usize]| {
            let interleaved = |signal: &[f32], per_row: usize, rows_early: usize, rows: usize| {
                let mut all = Aligned::zeros(rows * per_row * lanes);
                for (time, vector) in all.chunks_exact_mut(lanes).enumerate() {
                    for (lane, start) in vector.iter_mut().zip(starts) {
                        let at = (start * per_row + time).wrapping_sub(rows_early * per_row);
                        *lane = signal.get(at).copied().unwrap_or(0.0);
                    }
                }
                all
            };
            let mut row_weights = interleaved(&self.row_weights, 1, 0, rows);
            fade_in(&mut row_weights, FADE_IN_ROWS * lanes);
            let filter_slopes = match adjusts_filter {
                true => filter_slopes(&self.weighted, starts, &row_weights),
                false => Aligned::zeros(0),
            };
            LaneBatch {
                filter_slopes,
                rate: RATE * self.factor as f64,
                weighting: self.weighting.clone(),
                low_share: low_share(self.data.lowest_hertz),
                warm_up: interleaved(dry, steps, WARM_UP_ROWS, WARM_UP_ROWS),
                input: interleaved(dry, steps, 0, rows),
                targets: interleaved(&self.corrections, 1, 0, rows),
                row_weights,
                jacobian: Aligned::zeros(0),
            }
        };
        let scale = rms(&self.data.wet).powi(2) * (rows * stretches) as f64;
        Batch::new(starts.par_chunks(lanes).map(lane_batch).collect(), &self.stages, scale)
    }
}

#[cfg(test)]
mod tests {
    use brasa_dsp::model::Model;
    use brasa_dsp::model::cascade::example;

    use super::*;
    use crate::testing::take_of;

    #[test]
    fn stages_that_are_right_are_asked_for_no_change_however_slow_their_sag() {
        let mut gear = example(2, 1, 1);
        gear.stages[0].direct[1] = 30.0;
        (gear.stages[1].sag_hertz, gear.stages[1].sag_gain) = (0.0, 1.0);
        (gear.stages[1].sag_bias, gear.stages[1].leak_hertz) = (2.0, 0.0);
        let take = take_of(|dry| Model::Cascade(gear.clone()).play(dry, RATE));
        let data = TrainingData::new(&take, 10.0, false);
        let goal = Goal::new(&data, &gear.stages, 4, 2048);
        let asked = goal.batch(2.0, &mut Random::new(1)).error(&gear.stages);
        assert!(asked < goal.error, "{asked} in a batch, and {} in the whole take", goal.error);
    }
}
